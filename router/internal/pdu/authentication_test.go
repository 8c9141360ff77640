package pdu

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
)

// The vectors are test case 2 of RFC 2202 and RFC 4231, and case 6 of the latter.
func TestDigestsMatchThePublishedVectors(t *testing.T) {
	for algorithm, want := range map[Algorithm]string{
		HMACMD5:    "750c783e6ab0b503eaa86e310a5db738",
		HMACSHA1:   "effcdf6ae5eb2fa2d27416d5f184df9c259a7c79",
		HMACSHA224: "a30e01098bc6dbbf45690f3a7e9e6d0f8bbea2a39e6148008fd05e44",
		HMACSHA256: "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843",
		HMACSHA384: "af45d2e376484031617f78d2b58a6b1b9c7ef464f5a01b47e42ec3736322445e8e2240ca5e69e2c78b3239ecfab21649",
		HMACSHA512: "164b7a7bfcf819e2e395fbe73b56e0a387bd64222e831fd610270cd7ea250554" +
			"9758bf75c05a994a6d034f65f8f0e6fdcaeab1a34d4a6b4b636e070a38bce737",
	} {
		key := Key{Algorithm: algorithm, Secret: "Jefe"}
		if got := hex.EncodeToString(key.digest([]byte("what do ya want for nothing?"))); got != want {
			t.Errorf("algorithm %d gives %s, want %s", algorithm, got, want)
		}
	}
	long := Key{Algorithm: HMACSHA256, Secret: strings.Repeat("\xaa", 131)}
	got := hex.EncodeToString(long.digest([]byte("Test Using Larger Than Block-Size Key - Hash Key First")))
	if got != "60e431591ee0b67f0d8a26aacbf5b77f8e0bc6213728c5140546040f0ee37f54" {
		t.Errorf("a long key gives %s", got)
	}
}

// This follows RFC 5310 section 3.3 step by step, with none of the package's code.
func TestAnLSPIsSignedAsRFC5310Says(t *testing.T) {
	secret := strings.Repeat("k", 40) // longer than the digest, and shorter than a block
	raw := NewLSP(Level2, LSPEntry{Sequence: 1, Lifetime: 1200}, 3, EncodeTLVs(Hostname("r1")),
		&Key{7, HMACSHA256, secret}).Raw
	if head := raw[27:32]; !bytes.Equal(head, []byte{10, 35, 3, 0, 7}) {
		t.Fatalf("the TLV begins %x", head)
	}
	message := bytes.Clone(raw)
	message[10] = 0
	message[11] = 0
	message[24] = 0
	message[25] = 0
	copy(message[32:], bytes.Repeat([]byte{0x87, 0x8F, 0xE1, 0xF3}, 8))
	prepared := sha256.Sum256([]byte(secret))
	mac := hmac.New(sha256.New, prepared[:])
	mac.Write(message)
	if want := mac.Sum(nil); !bytes.Equal(raw[32:64], want) {
		t.Errorf("the digest is %x, want %x", raw[32:64], want)
	}
}

func TestVerify(t *testing.T) {
	for algorithm := ClearText; algorithm <= HMACSHA512; algorithm++ {
		key := Key{1, algorithm, "secret"}
		wrong := Key{1, algorithm, "terces"}
		lsp := NewLSP(Level1, LSPEntry{Sequence: 1, Lifetime: 1200}, 1, EncodeTLVs(Hostname("r1")), &key)
		for _, raw := range [][]byte{
			WithLifetime(lsp.Raw, 7),
			(&Hello{CircuitType: 1}).Encode(1497, &key),
			(&SNP{Level: 1, TLVs: []TLV{LSPEntries{{}}}}).Encode(&key),
		} {
			check := func(what string, want Verdict, keys ...Key) {
				if got := Verify(raw, keys); got != want {
					t.Errorf("algorithm %d, %s, %s: verdict %d, want %d", algorithm, TypeOf(raw), what, got, want)
				}
			}
			check("its key among others", Authentic, wrong, key)
			check("another secret", WrongKey, wrong)
			if algorithm == ClearText {
				check("another kind", WrongType, Key{1, HMACMD5, "secret"})
				continue
			}
			if algorithm != HMACMD5 {
				check("another key ID", WrongKey, Key{2, algorithm, "secret"})
			}
			raw[len(raw)-1]++
			check("changed", WrongKey, key)
		}
	}
	if got := Verify((&Hello{}).Encode(0, nil), []Key{{1, HMACMD5, "x"}}); got != WrongType {
		t.Errorf("no authentication: verdict %d", got)
	}
}

func TestAKeyPrintsWithoutItsSecret(t *testing.T) {
	if got := fmt.Sprintf("%v %+v", Key{1, HMACMD5, "secret"}, &Key{2, HMACMD5, "secret"}); got != "key 1 key 2" {
		t.Errorf("got %q", got)
	}
}
