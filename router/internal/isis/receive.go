package isis

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Receive takes a PDU from a link, and keeps its bytes.
func (r *Router) Receive(now time.Time, f state.Frame) {
	r.now = now
	c := r.byLink[f.Link]
	if c == nil || !c.active() || !r.withinRate(c, f.PDU) {
		return
	}
	if r.receiveCopy(c, f) {
		return
	}
	p, err := r.pool.Decode(f.PDU)
	if err != nil {
		r.malformed(c, f.Source, err)
		return
	}
	if instance, ok := pdu.Find[pdu.Instance](p.Content()); ok && instance.ID != 0 {
		return // another instance's (RFC 8202 section 3.6.1)
	}
	switch p := p.(type) {
	case *pdu.Hello:
		processed := r.receiveHello(c, f, p)
		for level := range c.levels.All {
			if p.Level == 0 || p.Level == level {
				count(&c.level[level.Index()].packets.Hello, processed)
			}
		}
	case *pdu.LSP:
		if len(p.Raw) < len(f.PDU) {
			p.Raw = slices.Clone(p.Raw) // or the database would keep the padding, and not count it
		}
		l := cmp.Or(r.admit(c, p.Level, f.Source), r.admitFellowSpeaker(c, p, f.Source))
		count(&c.level[p.Level.Index()].packets.LSP, l != nil && r.receiveLSP(c, l, f.Source, p))
	case *pdu.SNP:
		l, packets := r.admit(c, p.Level, f.Source), &c.level[p.Level.Index()].packets
		counters := &packets.PSNP
		if p.Complete {
			counters = &packets.CSNP
		}
		processed := l != nil && r.receiveSNP(c, l, f, p)
		if count(counters, processed); processed && p.Complete {
			r.noteCSNP(c, l, p)
		}
	}
}

func count(c *state.PacketCounters, processed bool) {
	if c.Received++; processed {
		c.Processed++
	} else {
		c.Dropped++
	}
}

// admit returns the level of an LSP or SNP, if its sender is adjacent in it (7.3.15.1 a).
func (r *Router) admit(c *circuit, level pdu.Level, from pdu.MAC) *level {
	if slices.ContainsFunc(c.adjacencies, func(a *adjacency) bool { return a.upIn(level) && (c.config.PointToPoint || a.mac == from) }) {
		return r.level(level)
	}
	return nil
}

func (r *Router) malformed(c *circuit, from pdu.MAC, err error) {
	if e, ok := errors.AsType[*pdu.Error](err); ok && e.Kind == pdu.IDLengthMismatch {
		c.counters.IDLengthMismatches++
	} else if ok && e.Kind == pdu.MaxAreasMismatch {
		c.counters.MaxAreaMismatches++
	}
	c.counters.MalformedPDUs++
	c.counters.LastMalformed = fmt.Sprintf("from %s: %v", from, err)
	r.complain(c, causeMalformed, "malformed PDU "+c.counters.LastMalformed)
}

// authentic checks a PDU, and counts a failure in one of the two counters.
func (r *Router) authentic(c *circuit, a config.Authentication, f state.Frame, what pdu.Type, fails, typeFails *uint32) bool {
	if len(a.Keys) == 0 || a.SendOnly {
		return true
	}
	name := pduName{kind: what, from: f.Source}
	if _, lsp, ok := pdu.PeekLSP(f.PDU); ok {
		name = pduName{kind: what, lsp: lsp.ID}
	}
	problem := "it has the wrong key"
	switch pdu.Verify(f.PDU, acceptedKeys(a, r.now)) {
	case pdu.Authentic:
		r.authenticated(c, name)
		return true
	case pdu.WrongType:
		problem = "it has none, or another kind"
		*typeFails++
	case pdu.WrongKey:
		*fails++
	}
	r.complain(c, causeAuthentication, fmt.Sprintf("authentication mismatch in a %s from %s: %s", what, f.Source, problem))
	c.trouble.unauthentic = name
	return false
}
