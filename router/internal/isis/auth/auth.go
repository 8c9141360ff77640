// Package auth owns the choice of keys from a keychain: the one to sign with, and
// those to accept. Signing and verifying are package pdu's.
package auth

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// OfPDU returns how a level authenticates its LSPs, CSNPs or PSNPs.
func OfPDU(level *config.Level, t pdu.Type) config.Authentication {
	var exempt bool
	switch t {
	case pdu.TypeL1CSNP, pdu.TypeL2CSNP:
		exempt = level.ExemptCSNP
	case pdu.TypeL1PSNP, pdu.TypeL2PSNP:
		exempt = level.ExemptPSNP
	default:
		exempt = level.ExemptLSP
	}
	if exempt {
		return config.Authentication{}
	}
	return level.Authentication
}

// Checks reports whether received PDUs must be authentic.
func Checks(a config.Authentication) bool { return len(a.Keys) > 0 && !a.SendOnly }

// SendKey returns the key to sign with, or nil when authentication is off. When
// all keys have run out the last stays in use, as the alternative is to sign
// nothing and lose every neighbour.
func SendKey(a config.Authentication, now time.Time) *pdu.Key {
	var best *config.Key
	for i := range a.Keys {
		if key := &a.Keys[i]; best == nil || betterToSend(key, best, now) {
			best = key
		}
	}
	if best == nil {
		return nil
	}
	return &best.Key
}

func betterToSend(key, other *config.Key, now time.Time) bool {
	begun := !now.Before(key.Send.Start)
	otherBegun := !now.Before(other.Send.Start)
	switch {
	case key.Send.Covers(now) != other.Send.Covers(now):
		return key.Send.Covers(now)
	case begun != otherBegun:
		return begun
	case !key.Send.Start.Equal(other.Send.Start):
		return key.Send.Start.After(other.Send.Start) == begun // the latest to have begun, or the first that will
	}
	return key.ID > other.ID
}

// AcceptedKeys returns the keys that are in their time. If none is, it returns the key to sign with.
func AcceptedKeys(a config.Authentication, now time.Time) []pdu.Key {
	var keys []pdu.Key
	for _, key := range a.Keys {
		if key.Accept.Covers(now) {
			keys = append(keys, key.Key)
		}
	}
	if keys == nil {
		keys = append(keys, *SendKey(a, now))
	}
	return keys
}

// NextChange returns the next time at which [SendKey] may choose another key, or zero.
// The lifetimes of keys are in wall time, which can step, so the result is on the clock of now.
func NextChange(a config.Authentication, now time.Time) time.Time {
	var next time.Time
	for _, key := range a.Keys {
		for _, t := range [...]time.Time{key.Send.Start, key.Send.End} {
			if t.After(now) && (next.IsZero() || t.Before(next)) {
				next = now.Add(t.Sub(now))
			}
		}
	}
	return next
}
