package sim_test

import (
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// line is r1, r2 and r3 in a row, where a test can speak as r1.
type line struct {
	*scenario
	r1, r2, r3 *sim.Router
}

func newLine(t *testing.T, setup ...string) line {
	t.Helper()
	s := parallelScenario(t, "routers r1 r2 r3", "link r1 r2", "link r2 r3")
	s.do(setup...)
	return line{s, s.Routers[0], s.Routers[1], s.Routers[2]}
}

// inject has r1 send r2 a PDU, and lets that take effect.
func (l line) inject(raw []byte) {
	l.r1.Ports[0].Send(state.Frame{PDU: raw})
	l.Run(3 * time.Second)
}

// muteR1 keeps r1 from purging the fragments that a test sends in its name.
func (l line) muteR1() {
	l.Tap = func(from *sim.Port, f state.Frame) bool {
		return from != l.r2.Ports[0] || pdu.TypeOf(f.PDU) == pdu.TypeP2PHello
	}
}

func (l line) wantRoutes(r *sim.Router, want map[string]bool) {
	l.t.Helper()
	for prefix, want := range want {
		if _, got := r.Routes[l.prefix(prefix)]; got != want {
			l.t.Errorf("%s has a route to %s: %v, want %v", r.Name, prefix, got, want)
		}
	}
}

// logged counts the lines of a router's log that have a text.
func (l line) logged(r *sim.Router, text string) (lines int) {
	for _, line := range l.logs[r] {
		if strings.Contains(line, text) {
			lines++
		}
	}
	return lines
}
