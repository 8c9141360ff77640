package circuit

import (
	"fmt"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// receivedHello is an authentic hello on its way through a circuit.
type receivedHello struct {
	*pdu.Hello
	circuit *Circuit
	from    pdu.MAC
	fields  HelloFields
	// levels are those that its adjacency can have. They are set once it is admitted.
	levels pdu.Levels
}

// ReceiveHello takes a hello of any kind.
func (c *Circuit) ReceiveHello(f state.Frame, hello *pdu.Hello) {
	processed := c.receiveHello(f, hello)
	for level := range (c.Levels & c.HelloLevels(hello.Level)).All {
		Count(&c.Packets(level).Hello, processed)
	}
}

func (c *Circuit) receiveHello(f state.Frame, hello *pdu.Hello) (processed bool) {
	failures := AuthFailures{WrongKey: &c.Counters.AuthFails, WrongType: &c.Counters.AuthTypeFails}
	if !c.Problems.Authenticate(c.Settings(hello.Level).Authentication, f, hello.Type(), failures) {
		return false
	}
	if c.set.seam.IgnoresHello(c, hello.Source) {
		return false
	}
	interpret(c.is.Config, hello.TLVs)
	h := &receivedHello{Hello: hello, circuit: c, from: f.Source, fields: readHelloFields(hello, len(f.PDU))}
	if !h.admit() {
		return false
	}
	processed = h.process()
	c.HearFlooding(f.Source, hello.TLVs)
	return processed
}

// admit makes the checks that all kinds of hello share (8.2.5.2 and 8.4.2.1).
func (h *receivedHello) admit() bool {
	c := h.circuit
	offered := h.CircuitType
	if h.Level == PointToPointHello {
		c.Problems.noteP2PHello()
	} else {
		offered &= h.Level.Set()
	}
	if h.isForOthers() {
		return false
	}
	levels, problem := c.usableLevels(offered, &h.fields)
	switch {
	case h.Source == c.is.Config.SystemID || h.Source == c.Identity.System:
		problem = "duplicate system ID: it has this router's"
	case c.Config.PointToPoint && h.Level != PointToPointHello:
		problem = "circuit type mismatch: it treats the link as a LAN, and this interface is point-to-point"
	case !c.Config.PointToPoint && h.Level == PointToPointHello:
		problem = "circuit type mismatch: it treats the link as point-to-point, and this interface is a LAN"
	case levels == 0 && h.Level == pdu.Level1 && (h.CircuitType & c.Levels).Has(pdu.Level2):
		// Two areas meet on this LAN, in level 2, and nothing is wrong.
		c.dropAdjacencies(problem, func(a *Adjacency) bool { return a.MAC == h.from && a.Levels == pdu.Level1Only })
		return false
	}
	if problem != "" {
		h.reject(problem)
		return false
	}
	h.levels = levels
	return true
}

// isForOthers reports whether a LAN hello is of a level that the circuit does not run, and
// yet no mismatch: the sender runs our level too, or the LAN has routers of either level.
func (h *receivedHello) isForOthers() bool {
	c := h.circuit
	if c.Config.PointToPoint || h.Level == PointToPointHello || c.Levels.Has(h.Level) {
		return false
	}
	return h.CircuitType&c.Levels != 0 || c.Adjacent()
}

// reject refuses the hello, and ends an adjacency that its sender had.
func (h *receivedHello) reject(problem string) {
	c := h.circuit
	c.Counters.RejectedAdjacencies++
	c.dropAdjacencies(problem, func(a *Adjacency) bool {
		sameLevel := c.Config.PointToPoint || h.Level == PointToPointHello || a.Levels.Has(h.Level)
		return a.System == h.Source && a.MAC == h.from && sameLevel
	})
	mayBeStray := c.Config.PointToPoint && h.Level != PointToPointHello && h.fields.Traits.SendsStrayLANHello
	if mayBeStray && !c.Problems.noteLANHello() {
		return
	}
	c.Problems.Report(CauseMismatch, fmt.Sprintf("no adjacency to %s: %s", h.Source, problem))
}

// adjacency returns the one that the hello belongs to, or nil.
func (h *receivedHello) adjacency() *Adjacency {
	for _, a := range h.circuit.Adjacencies {
		if a.System == h.Source && a.Levels == h.levels && (h.circuit.Config.PointToPoint || a.MAC == h.from) {
			return a
		}
	}
	return nil
}

// updateAdjacency runs the state machine of the circuit's type, and reports whether the hello was for it.
func (h *receivedHello) updateAdjacency() bool {
	if h.circuit.Config.PointToPoint {
		return h.shakeHands()
	}
	return h.joinLAN()
}

// enter renews an adjacency, and puts it in a state. The reason is logged if it leaves Up.
func (h *receivedHello) enter(a *Adjacency, next pdu.AdjacencyState, reason string) {
	c := h.circuit
	if news := a.renew(c.is.Now, h); news || next != a.State {
		c.setState(a, next, reason)
		c.adjacenciesChanged()
	}
}
