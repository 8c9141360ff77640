package isis

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// sendKey is the key to sign with, or nil when authentication is off. When all
// have run out the last stays in use, as the alternative is to sign nothing and
// lose every neighbour.
func sendKey(a config.Authentication, now time.Time) *pdu.Key {
	var best *config.Key
	for i := range a.Keys {
		if k := &a.Keys[i]; best == nil || betterToSend(k, best, now) {
			best = k
		}
	}
	if best == nil {
		return nil
	}
	return &best.Key
}

func betterToSend(k, o *config.Key, now time.Time) bool {
	switch begun := !now.Before(k.Send.Start); {
	case k.Send.Covers(now) != o.Send.Covers(now):
		return k.Send.Covers(now)
	case begun != !now.Before(o.Send.Start):
		return begun
	case !k.Send.Start.Equal(o.Send.Start):
		return k.Send.Start.After(o.Send.Start) == begun // the latest to have begun, or the first that will
	}
	return k.ID > o.ID
}

// acceptedKeys is those in their time; with none, the one that we sign with.
func acceptedKeys(a config.Authentication, now time.Time) []pdu.Key {
	var keys []pdu.Key
	for _, k := range a.Keys {
		if k.Accept.Covers(now) {
			keys = append(keys, k.Key)
		}
	}
	if keys == nil {
		keys = append(keys, *sendKey(a, now))
	}
	return keys
}

// watchKeys has the LSPs signed again when the key changes, since the old one
// may stop being accepted long before they are refreshed. Lifetimes are in wall
// time, which can step, so it keeps no timer and looks each time.
func (r *Router) watchKeys(l *level) {
	if key := r.lspKey(l); key != l.key {
		l.key = key
		r.scheduleGeneration(l)
	}
	for _, k := range l.config.Authentication.Keys {
		for _, t := range [...]time.Time{k.Send.Start, k.Send.End} {
			if t.After(r.now) {
				r.after(t.Sub(r.now))
			}
		}
	}
}

// authentication is how a level's PDUs of one type are authenticated.
func (l *level) authentication(t pdu.Type) config.Authentication {
	var exempt bool
	switch t {
	case pdu.TypeL1CSNP, pdu.TypeL2CSNP:
		exempt = l.config.ExemptCSNP
	case pdu.TypeL1PSNP, pdu.TypeL2PSNP:
		exempt = l.config.ExemptPSNP
	default:
		exempt = l.config.ExemptLSP
	}
	if exempt {
		return config.Authentication{}
	}
	return l.config.Authentication
}

func (r *Router) lspKey(l *level) *pdu.Key { return sendKey(l.authentication(pdu.TypeL2LSP), r.now) }
