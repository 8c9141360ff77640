package isis

import (
	"fmt"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// trouble is the last thing that went wrong on a circuit.
type trouble struct {
	text   string
	cause  cause
	until  time.Time // it is forgotten, unless it happens again
	logged [causes]time.Time
	// unauthentic is the PDU that the text is about, if the cause is authentication.
	unauthentic pduName
	// firstLANHello is when a point-to-point circuit got its first LAN hello since one of the right kind.
	firstLANHello time.Time
}

// pduName tells PDUs apart as far as one can take the place of another: an LSP
// by its ID, and any other by its sender.
type pduName struct {
	kind pdu.Type
	lsp  pdu.LSPID
	from pdu.MAC
}

// cause is a kind of trouble. Each is logged at most once in troubleMemory.
type cause int

const (
	causeMismatch cause = iota
	causeAuthentication
	causeMalformed
	causeMTU
	causeRate
	causeSilence
	causes
)

const troubleMemory = time.Minute

func (r *Router) complain(c *circuit, why cause, text string) {
	t := &c.trouble
	if t.text != text {
		r.out.Changed = true
	}
	t.text, t.cause, t.until, t.unauthentic = text, why, r.now.Add(troubleMemory), pduName{}
	if last := t.logged[why]; last.IsZero() || r.now.Sub(last) >= troubleMemory {
		t.logged[why] = r.now
		severity := config.LogWarning
		if why == causeSilence {
			severity = config.LogDebug // a link with no router on it is nothing unusual
		}
		r.log(severity, c, text)
	}
}

// authenticated ends the trouble about a PDU when one that takes its place has the right key.
// FRR sends its first LSP before it has read its password.
func (r *Router) authenticated(c *circuit, name pduName) {
	if t := &c.trouble; t.text != "" && t.unauthentic == name {
		t.text, r.out.Changed = "", true
	}
}

// reject refuses a hello, and ends an adjacency that its sender had.
func (r *Router) reject(c *circuit, h *pdu.Hello, from pdu.MAC, problem string) {
	c.counters.RejectedAdjacencies++
	r.dropAdjacencies(c, problem, func(a *adjacency) bool {
		return a.system == h.Source && a.mac == from && (c.config.PointToPoint || h.Level == 0 || a.levels.Has(h.Level))
	})
	if c.config.PointToPoint && h.Level != 0 && !c.trouble.noteLANHello(r.now) {
		return
	}
	r.complain(c, causeMismatch, fmt.Sprintf("no adjacency to %s: %s", h.Source, problem))
}

// noteLANHello reports whether LAN hellos keep coming on a point-to-point circuit.
// One is no mismatch: FRR 10 sends it as it reads its configuration, before the circuit's type.
func (t *trouble) noteLANHello(now time.Time) (lasting bool) {
	if t.firstLANHello.IsZero() {
		t.firstLANHello = now
	}
	return now.Sub(t.firstLANHello) >= time.Second
}

// diagnose explains what no received PDU can: a neighbour that does not hear us,
// and one that we do not hear. A frame above a link's MTU vanishes without trace.
func (r *Router) diagnose(c *circuit) {
	if c.trouble.text != "" {
		disproved := c.trouble.cause == causeSilence && len(c.adjacencies) > 0
		if !disproved && !r.due(c.trouble.until) {
			return
		}
		c.trouble.text, r.out.Changed = "", true
	}
	patience := 2 * c.helloSettings().HelloInterval
	if len(c.adjacencies) == 0 && r.due(c.upSince.Add(patience)) {
		r.complain(c, causeSilence, fmt.Sprintf(
			"no hello is heard; if a neighbour is there, its padded hellos may be above this link's MTU of %d", c.link.MTU))
	}
	for _, a := range c.adjacencies {
		if a.state == pdu.Up || !r.due(a.since.Add(patience)) {
			continue
		}
		deaf := fmt.Sprintf("%s does not accept our hellos", a.system)
		switch mtu := a.paddedTo + pdu.LLCLen; {
		case a.paddedTo > 0 && mtu+1 < c.link.MTU && c.config.Padding != config.PadNever:
			r.complain(c, causeMTU, fmt.Sprintf("%s; the likely cause is an MTU mismatch: its MTU is %d, and ours %d", deaf, mtu, c.link.MTU))
		case a.authenticated && len(c.helloSettings().Authentication.Keys) == 0:
			c.counters.AuthTypeFails++
			r.complain(c, causeAuthentication, deaf+"; the likely cause is an authentication mismatch: it uses authentication, and we do not")
		default:
			r.complain(c, causeMismatch, deaf+"; compare the MTU, area, level and authentication of both ends")
		}
	}
}

// problem is why a circuit is down, or else its trouble.
func (r *Router) problem(c *circuit) string {
	switch {
	case c.link.Index == 0:
		return "the interface does not exist"
	case c.refusal != "":
		return "IS-IS cannot use the link: " + c.refusal
	case !c.link.Up:
		return "the link is down"
	case c.levels == 0:
		return "it has no level in common with the router"
	case !c.up && r.awaitsAddress(c):
		return "it does not have its configured IPv4 address yet"
	case c.silent:
		return "silent, so that the zone stays hidden"
	case len(c.bfd.failed) > 0:
		return fmt.Sprintf("BFD to %s has failed, so its topology does without the link", c.bfd.failed[0])
	}
	return c.trouble.text
}
