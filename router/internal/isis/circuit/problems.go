package circuit

import (
	"errors"
	"fmt"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/isis/auth"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Problems keeps the last thing that went wrong on a circuit, for the status and the log.
type Problems struct {
	circuit *Circuit

	text  string
	cause Cause
	until time.Time // when it is forgotten, unless it happens again
	// unauthentic is the PDU that the text is about, if the cause is authentication.
	unauthentic pduName

	logged [causes]time.Time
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

// Cause is a kind of problem. Each is logged once a minute at most.
type Cause int

// The causes.
const (
	CauseMismatch Cause = iota
	CauseAuthentication
	CauseMalformed
	CauseMTU
	causeRate
	causeSilence
	causes
)

const problemLifetime = time.Minute

// Report makes a text the circuit's problem.
func (p *Problems) Report(cause Cause, text string) {
	is := p.circuit.is
	if p.text != text {
		is.Changed = true
	}
	p.text = text
	p.cause = cause
	p.until = is.Now.Add(problemLifetime)
	p.unauthentic = pduName{}
	if last := p.logged[cause]; !last.IsZero() && is.Now.Sub(last) < problemLifetime {
		return
	}
	p.logged[cause] = is.Now
	severity := config.LogWarning
	if cause == causeSilence {
		severity = config.LogDebug // a link with no router on it is nothing unusual
	}
	p.circuit.log(severity, text)
}

func (p *Problems) forget() {
	if p.text != "" {
		p.text = ""
		p.circuit.is.Changed = true
	}
}

// ReportMalformed counts and reports a PDU that cannot be decoded.
func (p *Problems) ReportMalformed(from pdu.MAC, err error) {
	counters := &p.circuit.Counters
	if e, ok := errors.AsType[*pdu.Error](err); ok {
		switch e.Kind {
		case pdu.IDLengthMismatch:
			counters.IDLengthMismatches++
		case pdu.MaxAreasMismatch:
			counters.MaxAreaMismatches++
		}
	}
	counters.MalformedPDUs++
	counters.LastMalformed = fmt.Sprintf("from %s: %v", from, err)
	p.Report(CauseMalformed, "malformed PDU "+counters.LastMalformed)
}

// AuthFailures are the counters for PDUs that are not authentic.
type AuthFailures struct{ WrongKey, WrongType *uint32 }

// Authenticate reports whether a PDU is authentic. If not, it counts and reports that.
func (p *Problems) Authenticate(a config.Authentication, f state.Frame, kind pdu.Type, failures AuthFailures) bool {
	if !auth.Checks(a) {
		return true
	}
	name := pduName{kind: kind, from: f.Source}
	if _, lsp, ok := pdu.PeekLSP(f.PDU); ok {
		name = pduName{kind: kind, lsp: lsp.ID}
	}
	reason := "it has the wrong key"
	switch pdu.Verify(f.PDU, auth.AcceptedKeys(a, p.circuit.is.Now)) {
	case pdu.Authentic:
		p.forgetUnauthentic(name)
		return true
	case pdu.WrongType:
		reason = "it has none, or another kind"
		*failures.WrongType++
	case pdu.WrongKey:
		*failures.WrongKey++
	}
	p.Report(CauseAuthentication, fmt.Sprintf("authentication mismatch in a %s from %s: %s", kind, f.Source, reason))
	p.unauthentic = name
	return false
}

// LSPAuthenticated ends a problem with the key of an LSP, which has now come with the right one by any link.
func (p *Problems) LSPAuthenticated(lsp *pdu.LSP) {
	if p.text != "" {
		p.forgetUnauthentic(pduName{kind: lsp.Type(), lsp: lsp.ID})
	}
}

func (p *Problems) forgetUnauthentic(name pduName) {
	if p.unauthentic == name {
		p.forget()
	}
}

func (p *Problems) noteP2PHello() { p.firstLANHello = time.Time{} }

// noteLANHello reports whether LAN hellos keep coming on a point-to-point circuit.
func (p *Problems) noteLANHello() (lasting bool) {
	now := p.circuit.is.Now
	if p.firstLANHello.IsZero() {
		p.firstLANHello = now
	}
	return now.Sub(p.firstLANHello) >= time.Second
}

// formingTime is how long an adjacency may take to come up before something is wrong.
func (p *Problems) formingTime() time.Duration {
	return 2 * p.circuit.Settings(PointToPointHello).HelloInterval
}

// diagnose explains what no received PDU can: a neighbour that does not hear us,
// and one that we do not hear. A frame above a link's MTU vanishes without trace.
func (p *Problems) diagnose() {
	c := p.circuit
	disproved := p.cause == causeSilence && len(c.Adjacencies) > 0
	if p.text != "" && !disproved && !c.is.Due(p.until) {
		return
	}
	p.forget()
	if len(c.Adjacencies) == 0 && c.is.Due(c.upSince.Add(p.formingTime())) {
		p.Report(causeSilence, fmt.Sprintf(
			"no hello is heard; if a neighbour is there, its padded hellos may be above this link's MTU of %d",
			c.Link.MTU))
	}
	for _, a := range c.Adjacencies {
		if a.State != pdu.Up && c.is.Due(a.Since.Add(p.formingTime())) {
			p.reportOneWay(a)
		}
	}
}

// reportOneWay gives the likely reason why a neighbour that we hear does not hear us.
func (p *Problems) reportOneWay(a *Adjacency) {
	c := p.circuit
	symptom := fmt.Sprintf("%s does not accept our hellos", a.System)
	theirMTU := a.paddedTo + pdu.LLCLen
	switch {
	case a.paddedTo > 0 && theirMTU+1 < c.Link.MTU && c.Config.Padding != config.PadNever:
		p.Report(CauseMTU, fmt.Sprintf(
			"%s; the likely cause is an MTU mismatch: its MTU is %d, and ours %d", symptom, theirMTU, c.Link.MTU))
	case a.authenticated && len(c.Settings(PointToPointHello).Authentication.Keys) == 0:
		c.Counters.AuthTypeFails++
		p.Report(CauseAuthentication,
			symptom+"; the likely cause is an authentication mismatch: it uses authentication, and we do not")
	default:
		p.Report(CauseMismatch, symptom+"; compare the MTU, area, level and authentication of both ends")
	}
}

func (p *Problems) deadline() time.Time {
	c := p.circuit
	if p.text != "" {
		return p.until
	}
	if len(c.Adjacencies) == 0 {
		return c.upSince.Add(p.formingTime())
	}
	var next time.Time
	for _, a := range c.Adjacencies {
		if a.State != pdu.Up {
			next = deadline.First(next, a.Since.Add(p.formingTime()))
		}
	}
	return next
}

// describe says why the circuit is down, or else what went wrong last.
func (p *Problems) describe() (problem string) {
	c := p.circuit
	switch {
	case c.Link.Index == 0:
		return "the interface does not exist"
	case c.refusal != "":
		return "IS-IS cannot use the link: " + c.refusal
	case !c.Link.Up:
		return "the link is down"
	case c.Levels == 0:
		return "it has no level in common with the router"
	case !c.up && c.awaitsAddress():
		return "it does not have its configured IPv4 address yet"
	case c.Identity.Silent:
		return problemSilent
	case len(c.BFD.failed) > 0:
		return fmt.Sprintf("BFD to %s has failed, so its topology does without the link", c.BFD.failed[0])
	}
	return p.text
}
