package pdu

import (
	"bytes"
	"crypto/hmac"
	"crypto/md5"  // RFC 5304 prescribes it
	"crypto/sha1" // RFC 5310 prescribes it
	"crypto/sha256"
	"crypto/sha512"
	"encoding/binary"
	"fmt"
	"hash"
	"slices"
)

// Algorithm is a way to authenticate a PDU.
type Algorithm uint8

// The algorithms: ISO 10589's password, RFC 5304's, and RFC 5310's.
const (
	ClearText Algorithm = iota + 1
	HMACMD5
	HMACSHA1
	HMACSHA224
	HMACSHA256
	HMACSHA384
	HMACSHA512
)

// MaxSecret is the longest secret, which is what a clear-text TLV can hold.
const MaxSecret = maxTLVValue - 1

// Key is a secret and its use. It prints without the secret.
type Key struct {
	ID        uint16 // only RFC 5310 puts it on the wire
	Algorithm Algorithm
	Secret    string
}

func (k Key) String() string { return fmt.Sprintf("key %d", k.ID) }

// AuthenticationType is the first byte of the authentication TLV.
type AuthenticationType uint8

// The authentication types.
const (
	AuthClearText AuthenticationType = 1
	AuthGeneric   AuthenticationType = 3
	AuthHMACMD5   AuthenticationType = 54
)

func (t AuthenticationType) String() string {
	switch t {
	case AuthClearText:
		return "clear-text"
	case AuthGeneric:
		return "hmac-sha"
	case AuthHMACMD5:
		return "hmac-md5"
	}
	return fmt.Sprintf("type-%d", uint8(t))
}

// Authentication is the TLV as it was received. To send one, give a [Key] to an encoder.
type Authentication struct {
	Type  AuthenticationType
	KeyID uint16 // only AuthGeneric has one
	Value []byte // the digest, or the password itself
}

// Code implements [TLV].
func (Authentication) Code() Code { return CodeAuthentication }

func (a Authentication) items(list []item) []item {
	b := []byte{byte(a.Type)}
	if a.Type == AuthGeneric {
		b = binary.BigEndian.AppendUint16(b, a.KeyID)
	}
	return whole(list, CodeAuthentication, append(b, a.Value...))
}

func decodeAuthentication(_ Code, r *reader) TLV {
	a := Authentication{Type: AuthenticationType(r.byte())}
	if a.Type == AuthGeneric {
		a.KeyID = r.uint16()
	}
	a.Value = r.rest()
	return a
}

func (k *Key) hash() func() hash.Hash {
	return [...]func() hash.Hash{
		HMACMD5:    md5.New,
		HMACSHA1:   sha1.New,
		HMACSHA224: sha256.New224,
		HMACSHA256: sha256.New,
		HMACSHA384: sha512.New384,
		HMACSHA512: sha512.New,
	}[k.Algorithm]
}

// blank is the TLV as it stands while its digest is computed: zeros for
// RFC 5304, and Apad for RFC 5310.
func (k *Key) blank() Authentication {
	switch k.Algorithm {
	case ClearText:
		return Authentication{Type: AuthClearText, Value: []byte(k.Secret)}
	case HMACMD5:
		return Authentication{Type: AuthHMACMD5, Value: make([]byte, md5.Size)}
	default:
		apad := bytes.Repeat([]byte{0x87, 0x8F, 0xE1, 0xF3}, k.hash()().Size()/4)
		return Authentication{Type: AuthGeneric, KeyID: k.ID, Value: apad}
	}
}

// Size is what the key adds to a PDU. A nil key adds nothing.
func (k *Key) Size() int { return len(k.appendTLV(nil)) }

func (k *Key) appendTLV(b []byte) []byte {
	if k == nil {
		return b
	}
	return appendItems(b, k.blank().items(nil))
}

func (k *Key) digest(message []byte) []byte {
	secret := []byte(k.Secret)
	if h := k.hash()(); k.Algorithm != HMACMD5 && len(secret) > h.Size() {
		// RFC 5310 section 3.3 shortens a key that plain HMAC would still take whole.
		h.Write(secret)
		secret = h.Sum(nil)
	}
	mac := hmac.New(k.hash(), secret)
	mac.Write(message)
	return mac.Sum(nil)
}

// sign fills in the blank TLV at offset.
func (k *Key) sign(raw []byte, offset int) {
	if k != nil && k.Algorithm != ClearText {
		sum := k.digest(raw)
		end := offset + 2 + int(raw[offset+1])
		copy(raw[end-len(sum):], sum)
	}
}

// Verdict is the result of checking a PDU's authentication.
type Verdict uint8

// The verdicts.
const (
	Authentic Verdict = iota
	WrongType         // it has no authentication, or a kind that no key has
	WrongKey
)

// Verify checks a PDU that [Decode] has accepted against the keys.
func Verify(raw []byte, keys []Key) Verdict {
	raw, l, err := frame(raw)
	if err != nil {
		return WrongType
	}
	got, end, ok := findAuthentication(raw, l.headerLen)
	verdict := WrongType
	for _, k := range keys {
		blank := k.blank()
		if !ok || got.Type != blank.Type {
			continue
		}
		verdict = WrongKey
		if got.KeyID != blank.KeyID || len(got.Value) != len(blank.Value) {
			continue
		}
		want := blank.Value
		if k.Algorithm != ClearText {
			want = k.digest(asSigned(raw, end, blank.Value))
		}
		if hmac.Equal(got.Value, want) {
			return Authentic
		}
	}
	return verdict
}

// findAuthentication returns the first authentication TLV, and where it ends.
func findAuthentication(raw []byte, offset int) (a Authentication, end int, ok bool) {
	for ; offset+2 <= len(raw); offset = end {
		end = offset + 2 + int(raw[offset+1])
		if Code(raw[offset]) == CodeAuthentication && end <= len(raw) {
			a, ok = new(reader).decode(CodeAuthentication, raw[offset+2:end], decodeAuthentication).(Authentication)
			return a, end, ok
		}
	}
	return a, 0, false
}

// asSigned returns a copy of the PDU as it stood when its digest was computed.
func asSigned(raw []byte, digestEnd int, blank []byte) []byte {
	raw = slices.Clone(raw)
	copy(raw[digestEnd-len(blank):], blank)
	if t := TypeOf(raw); t == TypeL1LSP || t == TypeL2LSP {
		clear(raw[lifetimeOffset : lifetimeOffset+2])
		clear(raw[checksumOffset : checksumOffset+2])
	}
	return raw
}
