package sim_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

const drainTime = 8 * time.Second

func (s *scenario) restartSetting(r *config.Restart, key, value string) {
	if key == "restart-time" {
		r.Time = [2]time.Duration{s.duration(value), s.duration(value)}
		return
	}
	r.Levels = pick(s, value, map[string]pdu.Levels{"no": 0, "helper-only": pdu.BothLevels, "unplanned-only": pdu.BothLevels})
	r.HelperOnly, r.UnplannedOnly = value == "helper-only", value == "unplanned-only"
}

// stopping prints how long a router takes to stop.
func (s *scenario) stopping(stop func(*sim.Router, time.Duration)) func([]string) {
	return func(w []string) {
		r, limit, began := s.router(w[0]), drainTime, s.Now()
		if len(w) > 1 {
			limit = s.duration(w[1])
		}
		stop(r, limit)
		s.RunUntil(waitLimit, func() bool { return !r.Running() })
		s.printf("stopped after %v", s.Now().Sub(began).Round(time.Second))
	}
}

type version struct {
	level    pdu.Level
	id       pdu.LSPID
	sequence uint32
	purge    bool
}

// versions returns what each running router holds.
func versions(n *sim.Network) map[*sim.Router]map[version]bool {
	all := map[*sim.Router]map[version]bool{}
	for _, r := range n.Routers {
		if !r.Running() {
			continue
		}
		all[r] = map[version]bool{}
		for level := range pdu.BothLevels.All {
			for _, held := range r.Protocol().Database(level) {
				if p, _ := pdu.Decode(held.PDU); p != nil {
					all[r][version{level, held.ID, p.(*pdu.LSP).Sequence, held.Expires.IsZero()}] = true
				}
			}
		}
	}
	return all
}

// news returns the versions that one router, or with nil any, has got since.
func news(n *sim.Network, before map[*sim.Router]map[version]bool, only *sim.Router) (list []version) {
	for r, held := range versions(n) {
		for v := range held {
			if (only == nil || r == only) && before[r] != nil && !before[r][v] {
				list = append(list, v)
			}
		}
	}
	return list
}

func (s *scenario) renewed(w []string) {
	var only *sim.Router
	if len(w) > 0 {
		only = s.router(w[0])
	}
	names := map[string]bool{}
	for _, v := range news(s.Network, s.versions, only) {
		names[s.name(v.id.NodeID)] = true
	}
	if len(names) == 0 {
		names["none"] = true
	}
	s.printf("new LSPs: %s", strings.Join(slices.Sorted(maps.Keys(names)), " "))
}

func (s *scenario) signals(w []string) {
	port := s.port(w[0], w[1])
	var list []string
	for _, f := range s.sent {
		p, _ := pdu.Decode(f.raw)
		if h, ok := p.(*pdu.Hello); ok && f.from == port {
			text := "no TLV"
			if t, ok := pdu.Find[pdu.Restart](h.TLVs); ok {
				text = map[pdu.RestartFlags]string{0: "normal", 1: "RR", 2: "RA", 4: "SA", 5: "RR+SA", 8: "PR", 16: "PA"}[t.Flags]
				if t.Flags == pdu.RestartPlanned {
					text += fmt.Sprintf(" %d s", t.Remaining)
				}
			}
			list = append(list, text)
		}
	}
	s.printf("%s", strings.Join(slices.Compact(list), ", "))
}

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
		whole := !slices.ContainsFunc(z.Members, func(m *sim.Router) bool { return m != r && m.Status().Zone.Phase != state.Hidden })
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
			// A refresh changes the number and nothing else, but at a known time.
			before, began := versions(w.Network), w.Now()
			routes, refreshes := maps.Clone(r.Routes), w.refreshes()
			w.restart(r)
			w.settle(t)
			if life := r.Status().Life; life != state.Running {
				t.Fatalf("%s is %s", r.Name, life)
			}
			for _, v := range news(w.Network, before, nil) {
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
			for _, f := range checker.Faults {
				t.Fatalf("the restart of %s: %v", r.Name, f)
			}
		}
	})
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
			if due[level][r.SystemID()] = m.Refresh; m.Virtual {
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
			for round := 0; !w.RunUntil(time.Duration(1+w.random.Int64N(int64(20+round)*int64(time.Second))), func() bool { return z.In(intent) }); round++ {
				if round == 200 {
					t.Fatalf("the zone does not get %s: %+v", intent, z.Status())
				}
				r := z.Members[w.random.IntN(len(z.Members))]
				w.restart(r)
				w.RunUntil(time.Minute, func() bool { return r.Status().Life == state.Running })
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
