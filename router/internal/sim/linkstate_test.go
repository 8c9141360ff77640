package sim_test

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/bgp/linkstate"
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/driver"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// collect returns what a collector holds of a router's view: attributes by NLRI.
func collect(r *sim.Router, view config.TopologyView) map[string]string {
	held := map[string]string{}
	for _, c := range linkstate.New(linkstate.Options{}).Update(r.Protocol().Topology(view)) {
		held[string(c.NLRI)] = string(c.Attribute)
	}
	return held
}

// The real view is the network as it was before it had a zone, and the exported one what r15 holds.
func TestTheViewsOfLinkState(t *testing.T) {
	for model, outside := range map[string]int{"node": 7, "mesh": 10, "area-proxy": 7} {
		t.Run(model, func(t *testing.T) {
			s := parallelScenario(t, "include ttz600.net\nzone 600 r61 r63 r65 r67 r71 r73 model="+model+"\nstart")
			members := s.routers(strings.Fields("r61 r73"))
			r15 := s.router("r15")
			before := collect(members[0], config.RealView)
			expect := func(when string, r *sim.Router, view config.TopologyView, want map[string]string, nodes int) {
				t.Helper()
				inLevel1 := func(n state.TopologyNode) bool { return n.Level != pdu.Level2 }
				inLevel2 := slices.DeleteFunc(r.Protocol().Topology(view).Nodes, inLevel1)
				if got := collect(r, view); !maps.Equal(got, want) || len(inLevel2) != nodes {
					t.Errorf("%s, view %d of %s has %d nodes and %d objects, want %d and %d; they are equal: %t",
						when, view, r.Name, len(inLevel2), len(got), nodes, len(want), maps.Equal(got, want))
				}
			}

			s.do("migrate 600", "run 2m")
			for _, r := range members {
				expect("hidden", r, config.RealView, before, 12)
				expect("hidden", r, config.ExportedView, collect(r15, config.RealView), outside)
			}
			s.do("rollback 600", "run 2m")
			for _, r := range members {
				expect("visible", r, config.RealView, before, 12)
				expect("visible", r, config.ExportedView, collect(r15, config.RealView), 12)
			}
		})
	}
}

func TestAnUnreachableNodeLeavesTheLinkState(t *testing.T) {
	l := newLine(t, "start", "down r2 r3")
	l.Run(5 * time.Second)
	for _, view := range []config.TopologyView{config.RealView, config.ExportedView} {
		if nodes := l.r1.Protocol().Topology(view).Nodes; len(nodes) != 2 || l.r1.LiveNodes(pdu.Level2) != 3 {
			t.Errorf("view %d has %d nodes of the database's %d, want 2 of 3",
				view, len(nodes), l.r1.LiveNodes(pdu.Level2))
		}
	}
}

// r3 has no route of its own, and r1 cannot converge, as r2 acknowledges nothing.
// So the computation that loses r3 is the only sign of it.
func TestCollectorsLookAgainAfterAComputationThatChangesNoRoute(t *testing.T) {
	l := newLine(t, "announce r2 10.255.0.3/32", "announce r2 2001:db8:ff::3/128", "start")
	l.r1.Configure(func(c *config.Router) { c.ISIS.SPF.Initial = time.Second }) // so that it is a step of its own
	l.Run(time.Minute)
	l.Tap = func(from *sim.Port, f state.Frame) bool {
		kind := pdu.TypeOf(f.PDU)
		return from != l.r2.Ports[0] || kind != pdu.TypeL2PSNP && kind != pdu.TypeL2CSNP
	}
	l.do("announce r1 192.0.2.0/24", "run 5s")
	held := collect(l.r1, config.RealView)
	unmarked := 0
	l.Advanced = func(r *sim.Router, out driver.Output) {
		if r != l.r1 || !out.TopologyChanged() {
			return
		}
		now := collect(r, config.RealView)
		if !maps.Equal(now, held) && !out.Changed && len(out.LSPs)+len(out.Routes) == 0 {
			unmarked++
		}
		held = now
	}
	l.Wires[1].Loss = 1
	l.Run(time.Minute)
	if current := maps.Equal(held, collect(l.r1, config.RealView)); !current || unmarked == 0 {
		t.Errorf("the collector is up to date: %t, after %d changes that only a computation has marked",
			current, unmarked)
	}
}
