package sim_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// A fault breaks something, and returns its repair.
type fault struct {
	name   string
	inject func(w *world, z *sim.Zone) (repair func())
}

func crash(choose func(*sim.Zone, *sim.Router) bool) func(*world, *sim.Zone) func() {
	return func(w *world, z *sim.Zone) func() {
		victims := slices.DeleteFunc(slices.Clone(z.Members), func(r *sim.Router) bool { return !choose(z, r) })
		if len(victims) == 0 || len(z.Members) == 1 {
			return func() {}
		}
		victim := victims[w.random.IntN(len(victims))]
		victim.Kill()
		return victim.Start
	}
}

func leads(z *sim.Zone, r *sim.Router) bool { return r.Running() && r.SystemID() == z.Status().Leader }

func cut(wires []*sim.Wire) (repair func()) {
	for _, wire := range wires {
		wire.SetUp(false)
	}
	return func() {
		for _, wire := range wires {
			wire.SetUp(true)
		}
	}
}

func faults() []fault {
	return []fault{
		{"leader crash", crash(leads)},
		{"edge crash", crash(func(_ *sim.Zone, r *sim.Router) bool { return r.Status().Zone.Edge })},
		{"internal crash", crash(func(_ *sim.Zone, r *sim.Router) bool { return !r.Status().Zone.Edge })},
		{"graceful restart", func(w *world, z *sim.Zone) func() {
			w.restart(z.Members[w.random.IntN(len(z.Members))])
			return func() {}
		}},
		{"link failure", func(w *world, z *sim.Zone) func() {
			ports := z.Members[w.random.IntN(len(z.Members))].Ports
			return cut([]*sim.Wire{ports[w.random.IntN(len(ports))].Wire})
		}},
		{"packet loss", func(w *world, _ *sim.Zone) func() {
			// It ends by itself: a network never settles under loss.
			before := map[*sim.Wire]uint32{}
			for _, wire := range w.Wires {
				wire.Loss = 0.2
				before[wire] = adjacencyChanges(wire)
			}
			w.Run(time.Minute)
			for _, wire := range w.Wires {
				wire.Loss = 0
				if adjacencyChanges(wire) != before[wire] {
					w.lapsed = append(w.lapsed, wire)
				}
			}
			return func() {}
		}},
		{"partition", func(w *world, z *sim.Zone) func() {
			half := z.Members[:len(z.Members)/2]
			return cut(slices.DeleteFunc(slices.Clone(w.Wires), func(wire *sim.Wire) bool {
				return !z.Inside(wire) || !slices.ContainsFunc(wire.Ports, func(p *sim.Port) bool {
					return slices.Contains(half, p.Router) != slices.Contains(half, wire.Ports[0].Router)
				})
			}))
		}},
	}
}

func adjacencyChanges(wire *sim.Wire) (sum uint32) {
	for _, p := range wire.Ports {
		for _, c := range p.Router.Status().Circuits {
			if c.Interface == p.Link.Name {
				sum += c.AdjacencyChanges
			}
		}
	}
	return sum
}

// whole reports whether zone links have joined all running members throughout,
// or would have without some of them.
func (w *world) whole(z *sim.Zone, without ...*sim.Router) bool {
	absent := func(r *sim.Router) bool { return !r.Running() || slices.Contains(without, r) }
	running := slices.DeleteFunc(slices.Clone(z.Members), absent)
	reached := slices.Clone(running[:min(1, len(running))])
	for i := 0; i < len(reached); i++ {
		for _, port := range reached[i].Ports {
			for _, far := range port.Wire.Ports {
				if port.Link.Up && !slices.Contains(w.lapsed, port.Wire) && z.Inside(port.Wire) &&
					slices.Contains(running, far.Router) && !slices.Contains(reached, far.Router) {
					reached = append(reached, far.Router)
				}
			}
		}
	}
	return len(reached) == len(running)
}

// recover lets the network come to rest, and wants all that is wired to be
// reachable, and every member where it was told to be or saying why not.
func (w *world) recover(t *testing.T, when string) {
	t.Helper()
	orders := func() (list []state.Walk) {
		for _, r := range w.Routers {
			list = append(list, r.Stored)
		}
		return list
	}
	resting := func(r *sim.Router) bool {
		if !r.Running() || r.Config().ISIS.Zone == nil {
			return true
		}
		s := r.Status().Zone
		return s.Phase.String() == s.Desired.String() || len(s.Alarms) > 0
	}
	restless := func(r *sim.Router) bool { return !resting(r) }
	var last []state.Walk
	for round := 0; !slices.Equal(last, orders()) || slices.ContainsFunc(w.Routers, restless); round++ {
		if round == 40 {
			for _, r := range w.Routers {
				if !resting(r) {
					t.Errorf("%s: %s is at no rest that its status explains: %+v", when, r.Name, r.Status().Zone)
				}
			}
			t.Fatalf("%s: the zones do not come to rest", when)
		}
		last = orders()
		w.Run(70 * time.Second) // a holding time, and then a hold-down
	}
	w.settle(t)
	for _, f := range w.Watch().Faults {
		t.Fatalf("%s: %v", when, f)
	}
	w.Unwatch()
}

func TestAFaultInAnyPhaseIsSurvived(t *testing.T) {
	eachSeed(t, 70, 280, func(t *testing.T, seed uint64) {
		w := newWorld(t, sim.Options{Seed: seed}, 1+int(seed/70%2))
		if w.random.IntN(4) == 0 {
			w.models[0] = pdu.MeshModel
		}
		w.survive(t)
	})
}

func TestAProxySurvivesAFaultInAnyPhase(t *testing.T) {
	eachSeed(t, 70, 280, func(t *testing.T, seed uint64) {
		w := newWorld(t, sim.Options{Seed: seed}, 1+int(seed/70%2))
		w.models[0] = pdu.ProxyModel
		w.survive(t)
	})
}

// survive injects one fault in one phase of the first zone. Seventy seeds cover all pairs.
func (w *world) survive(t *testing.T) {
	t.Helper()
	w.start(t)
	z := w.zones[0]
	f := faults()[w.Seed%7]
	phase := state.Phase(w.Seed / 7 % 10)
	name := fmt.Sprintf("%s in phase %s of a %s zone", f.name, phase, z.Model())

	intent := config.Hidden
	if phase > state.Hidden {
		w.walk(t, config.Hidden)
		intent = config.Visible
	}
	for _, each := range w.zones {
		each.Command(each.Members[0], intent)
	}
	w.RunUntil(waitLimit, func() bool { return z.Members[0].Status().Zone.Phase >= phase || z.In(intent) })
	leaked := false
	if phase == state.Hidden {
		w.await(t, config.Hidden)
		w.Run(2 * time.Minute) // the purges are forgotten
		w.Tap = func(from *sim.Port, frame state.Frame) bool {
			leaked = leaked || z.Has(from.Router) && !z.Inside(from.Wire) && leaks(z, frame.PDU)
			return true
		}
	}
	w.Run(time.Duration(w.random.Int64N(int64(3 * time.Second))))

	repair := f.inject(w, z)
	stayedWhole := w.whole(z)
	w.recover(t, "after "+name)
	repair()
	w.recover(t, "after the repair of "+name)
	if leaked && stayedWhole {
		t.Errorf("%s: the zone leaked", name)
	}
	// A command that only the victim knew of may have died with it.
	if desired := z.Status().Desired; !z.In(desired) {
		t.Errorf("%s: the repaired zone is not %s: %+v", name, desired, z.Status())
	}
}
