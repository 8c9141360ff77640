package sim_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

func eachModel(t *testing.T, test func(*testing.T, *world)) {
	t.Helper()
	eachSeed(t, 12, 600, func(t *testing.T, seed uint64) {
		w := newWorld(t, sim.Options{Seed: seed}, 1+int(seed/3%2))
		w.models[0] = []pdu.ZoneModel{pdu.NodeModel, pdu.MeshModel, pdu.ProxyModel}[seed%3]
		w.start(t)
		test(t, w)
	})
}

// restart has a router away for less than any holding time.
func (w *world) restart(r *sim.Router) {
	if w.random.IntN(2) == 0 {
		r.Crash()
	} else {
		r.Pause(drainTime)
		w.RunUntil(time.Minute, func() bool { return !r.Running() })
	}
	w.Run(time.Duration(w.random.Int64N(int64(5 * time.Second))))
	r.Start()
}

// A member drains or crashes, and comes back about when its neighbours give it up.
func TestAMemberThatIsGoneForLongNamesNoMemberOutside(t *testing.T) {
	eachModel(t, func(t *testing.T, w *world) {
		z := w.zones[0]
		w.walk(t, config.Hidden)
		w.Run(2 * time.Minute)
		// Without some members a zone falls in two, and one half shows itself.
		r := z.Members[w.random.IntN(len(z.Members))]
		if w.random.IntN(3) == 0 {
			r.Drain(drainTime)
		} else {
			r.Crash()
		}
		w.Run(time.Duration(20+w.random.IntN(30)) * time.Second)
		shown := func(m *sim.Router) bool { return m != r && m.Status().Zone.Phase != state.Hidden }
		whole := !slices.ContainsFunc(z.Members, shown)
		w.Tap = func(from *sim.Port, f state.Frame) bool {
			if whole && from.Router == r && !z.Inside(from.Wire) && leaks(z, f.PDU) {
				t.Fatalf("%s names a member on %s", r.Name, from.Link.Name)
			}
			return true
		}
		r.Start()
		w.Run(3 * time.Minute)
		w.Tap = nil
		w.recover(t, "after the restart of "+r.Name)
	})
}

// Every ttzd restarts in turn, in a zone or not.
func TestARestartChangesNoLSPAndLosesNothing(t *testing.T) {
	eachModel(t, func(t *testing.T, w *world) {
		w.walk(t, config.Hidden)
		w.Run(2 * time.Minute)
		checker := w.Watch()
		for _, r := range w.Routers {
			if !r.Config().ISIS.Restarts() {
				continue
			}
			w.wantUnnoticedRestart(t, r)
			for _, f := range checker.Faults {
				t.Fatalf("the restart of %s: %v", r.Name, f)
			}
		}
	})
}

// wantUnnoticedRestart restarts a router, and wants no new LSP and the same routes.
func (w *world) wantUnnoticedRestart(t *testing.T, r *sim.Router) {
	t.Helper()
	// A refresh changes the number and nothing else, but at a known time.
	before := versions(w.Network)
	began := w.Now()
	routes := maps.Clone(r.Routes)
	refreshes := w.refreshes()
	w.restart(r)
	w.settle(t)
	if life := r.Status().Lifecycle; life != state.Running {
		t.Fatalf("%s is %s", r.Name, life)
	}
	for _, v := range newVersions(w.Network, before, nil) {
		if w.alone(r) && (v.id.System == r.SystemID() || v.id.System == r.Config().ISIS.Zone.VirtualID()) {
			continue
		}
		if due := refreshes[v.level][v.id.System]; due.Before(began) || due.After(w.Now()) {
			t.Fatalf("the restart of %s renewed %s LSP %s", r.Name, v.level, v.id)
		}
	}
	if fmt.Sprint(routes) != fmt.Sprint(r.Routes) {
		t.Fatalf("the routes of %s went from\n%v\nto\n%v", r.Name, routes, r.Routes)
	}
}

// alone reports whether a router is all of its zone. Nobody holds its LSP then,
// so it writes that anew, and takes the virtual node over as any new leader does.
func (w *world) alone(r *sim.Router) bool {
	return slices.ContainsFunc(w.zones, func(z *sim.Zone) bool { return len(z.Members) == 1 && z.Has(r) })
}

// refreshes returns when the LSPs of each system are due. FRR remembers nothing,
// and its own are taken to be due now.
func (w *world) refreshes() map[pdu.Level]map[pdu.SystemID]time.Time {
	due := map[pdu.Level]map[pdu.SystemID]time.Time{pdu.Level1: {}, pdu.Level2: {}}
	for _, r := range w.Routers {
		for level := range pdu.BothLevels.All {
			m := r.Memory.Levels[level.Index()]
			due[level][r.SystemID()] = m.Refresh
			if m.WritesAlias {
				due[level][r.Config().ISIS.Zone.VirtualID()] = m.Refresh
			}
		}
	}
	return due
}

// A member restarts every few seconds, so in all phases, there and back. The
// gaps grow, as a restart begins the wait for a neighbour's hold-down again.
func TestRestartsOnTheWalkLoseNothing(t *testing.T) {
	eachModel(t, func(t *testing.T, w *world) {
		checker := w.Watch()
		for _, intent := range []config.Intent{config.Hidden, config.Visible} {
			z := w.zones[0]
			z.Command(z.Members[0], intent)
			for round := 0; ; round++ {
				gap := time.Duration(1 + w.random.Int64N(int64(20+round)*int64(time.Second)))
				if w.RunUntil(gap, func() bool { return z.In(intent) }) {
					break
				}
				if round == 200 {
					t.Fatalf("the zone does not get %s: %+v", intent, z.Status())
				}
				r := z.Members[w.random.IntN(len(z.Members))]
				w.restart(r)
				w.RunUntil(time.Minute, func() bool { return r.Status().Lifecycle == state.Running })
			}
			w.settle(t)
		}
		for _, f := range checker.Faults {
			if !f.Optional {
				t.Fatal(f)
			}
		}
	})
}
