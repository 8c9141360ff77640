package sim_test

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// walker has the commands that let time pass, and that walk zones.
type walker struct{ *scenario }

func (s walker) start([]string) {
	s.Start()
	s.settle(nil)
}

func (s walker) run(w []string) { s.Run(s.duration(w[0])) }

func (s walker) settle([]string) {
	if !s.Settle(waitLimit) {
		s.fail("the network does not settle; it goes on sending:\n%s", sampleFlooding(s.Network))
	}
}

// sampleFlooding lists some of the LSPs and PSNPs of the next seconds.
func sampleFlooding(n *sim.Network) string {
	var lines []string
	n.Tap = func(from *sim.Port, f state.Frame) bool {
		when := fmt.Sprint(n.Elapsed(), " ", from.Router.Name, " ", from.Link.Name)
		switch p, _ := pdu.Decode(f.PDU); p := p.(type) {
		case *pdu.LSP:
			lines = append(lines, fmt.Sprint(when, " LSP ", p.LSPEntry))
		case *pdu.SNP:
			if !p.Complete {
				lines = append(lines, fmt.Sprint(when, " PSNP ", p.TLVs))
			}
		}
		return true
	}
	n.Run(11 * time.Second)
	return strings.Join(lines[:min(len(lines), 12)], "\n")
}

func (s walker) command(w []string) {
	for _, id := range w[1:] {
		z := s.zone(id)
		z.Command(z.Members[0], s.intent(w[0]))
	}
	s.Run(0)
}

func (s walker) to(intent config.Intent) command {
	return func(w []string) { s.walk(w, intent) }
}

// walk prints each phase until the zone rests, or what it is stuck on.
func (s walker) walk(w []string, intent config.Intent) {
	z := s.zone(w[0])
	on := z.Members[slices.IndexFunc(z.Members, (*sim.Router).Running)]
	until := ""
	for i := 1; i+1 < len(w); i += 2 {
		if w[i] == "on" {
			on = s.router(w[i+1])
		} else {
			until = w[i+1]
		}
	}
	if intent == config.NoIntent {
		intent = on.Status().Zone.Desired
	} else {
		z.Command(on, intent)
	}
	var phases []string
	last := on.Stored.Order
	arrived := s.RunUntil(waitLimit/3, func() bool {
		if on.Stored.Order != last {
			last = on.Stored.Order
			status := on.Status().Zone
			phase := status.Phase.String()
			if cost := status.CrossingCost.Value; cost > 0 || status.Phase == state.Ramp {
				phase += fmt.Sprintf(" %d", cost)
			}
			phases = slices.Compact(append(phases, phase))
			return status.Phase.String() == until || z.In(intent)
		}
		return z.In(intent)
	})
	if len(phases) > 0 {
		s.printf("%s", strings.Join(phases, ", "))
	}
	if !arrived {
		s.printf("stuck, waiting for %s", z.Status().WaitingFor)
	}
}
