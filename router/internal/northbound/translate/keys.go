package translate

import (
	"strconv"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/yang"
)

func (t *translator) keychains() map[string][]config.Key {
	chains := map[string][]config.Key{}
	for _, chain := range byKey(orZero(t.device.Keychains).Keychain) {
		var keys []config.Key
		for _, k := range byKey(orZero(chain.Keys).Key) {
			at := t.root.To("keychains/keychain", chain.GetName()).To("keys/key", strconv.FormatUint(k.GetKeyId(), 10))
			keys = append(keys, t.key(at, k))
		}
		chains[chain.GetName()] = keys
	}
	return chains
}

func (t *translator) key(at tree.Path, k *chainKey) config.Key {
	algorithms := map[yang.E_TtzKeychain_CRYPTO_TYPE]pdu.Algorithm{
		yang.TtzKeychain_CRYPTO_TYPE_CLEARTEXT:    pdu.ClearText,
		yang.TtzKeychain_CRYPTO_TYPE_HMAC_MD5:     pdu.HMACMD5,
		yang.TtzKeychain_CRYPTO_TYPE_HMAC_SHA_1:   pdu.HMACSHA1,
		yang.TtzKeychain_CRYPTO_TYPE_HMAC_SHA_224: pdu.HMACSHA224,
		yang.TtzKeychain_CRYPTO_TYPE_HMAC_SHA_256: pdu.HMACSHA256,
		yang.TtzKeychain_CRYPTO_TYPE_HMAC_SHA_384: pdu.HMACSHA384,
		yang.TtzKeychain_CRYPTO_TYPE_HMAC_SHA_512: pdu.HMACSHA512,
	}
	send := k.GetSendLifetime().GetConfig()
	receive := k.GetReceiveLifetime().GetConfig()
	key := config.Key{
		Key: pdu.Key{
			ID:        uint16(k.GetKeyId()),
			Algorithm: algorithms[k.GetConfig().GetCryptoAlgorithm()],
			Secret:    k.GetConfig().GetSecretKey(),
		},
		Send:   t.lifetime(at.To("send-lifetime"), send.GetStartTime(), send.GetEndTime()),
		Accept: t.lifetime(at.To("receive-lifetime"), receive.GetStartTime(), receive.GetEndTime()),
	}
	if receive == nil && send.GetSendAndReceive() {
		key.Accept = key.Send
	}
	return key
}

func (t *translator) lifetime(at tree.Path, start, end uint64) config.Lifetime {
	instant := func(nanoseconds uint64) time.Time {
		if nanoseconds == 0 {
			return time.Time{}
		}
		// A time in seconds or milliseconds would fall in 1970, and silently
		// expire the key, or bring it into use early.
		when := time.Unix(0, int64(nanoseconds)).UTC()
		if when.Year() == 1970 {
			t.refuse(at, "%d is in 1970; a time is in nanoseconds since the Unix epoch, or 0", nanoseconds)
		}
		return when
	}
	if end != 0 && end <= start {
		t.refuse(at, "end-time must be after start-time")
	}
	return config.Lifetime{Start: instant(start), End: instant(end)}
}

// keyLeaves are the leaves that the three authentication containers share.
type keyLeaves interface {
	GetAuthType() yang.E_TtzIsisAuthentication_AUTH_TYPE
	GetAuthMode() yang.E_TtzIsisAuthentication_AUTH_MODE
	GetAuthPassword() string
	GetKeychain() string
}

// keys returns the keys that an authentication container selects, and nil when authentication is off.
func (t *translator) keys(at tree.Path, c keyLeaves, enabled *bool) []config.Key {
	const (
		simpleKey = yang.TtzIsisAuthentication_AUTH_TYPE_SIMPLE_KEY
		keychain  = yang.TtzIsisAuthentication_AUTH_TYPE_KEYCHAIN
	)
	password := c.GetAuthPassword()
	name := c.GetKeychain()
	kind := c.GetAuthType()
	chain, exists := t.chains[name]
	switch unset := kind != simpleKey && kind != keychain; {
	case name != "" && !exists:
		t.refuse(at.To("config/keychain"), "there is no key chain %q", name)
	case enabled != nil && !*enabled:
	case unset && password != "" && name != "":
		t.refuse(at, "auth-type must choose between auth-password and keychain")
	case password != "" && kind != keychain:
		key := pdu.Key{Algorithm: pdu.HMACMD5, Secret: password}
		if c.GetAuthMode() == yang.TtzIsisAuthentication_AUTH_MODE_TEXT {
			key.Algorithm = pdu.ClearText
		}
		return []config.Key{{Key: key}}
	case kind == simpleKey:
		t.refuse(at, "auth-password is missing")
	case len(chain) > 0:
		return chain
	case name != "":
		t.refuse(at.To("config/keychain"), "key chain %q has no key", name)
	case kind == keychain:
		t.refuse(at, "keychain is missing")
	case enabled != nil:
		t.refuse(at, "it is enabled, and has neither auth-password nor keychain")
	}
	return nil
}
