package load_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis"
	"isis-ttz/router/internal/load"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// rig joins the neighbours to the protocol's core, with no kernel between them.
// A link's index is its neighbour's Via.
type rig struct {
	*load.Network
	core      *isis.Router
	now       time.Time
	neighbors map[load.Via]*load.Neighbor
	changes   [][]state.Route
}

func newRig(routers int) *rig {
	r := &rig{
		Network:   load.NewNetwork(routers),
		core:      isis.New(isis.Options{}),
		now:       time.Unix(1e9, 0),
		neighbors: map[load.Via]*load.Neighbor{},
	}
	protocol := config.DefaultISIS()
	area, _, _ := pdu.ParseNET("49.0001.0000.0000.0001.00")
	protocol.SystemID = load.Subject()
	protocol.Areas = []pdu.Area{area}
	protocol.Levels = pdu.Level2Only
	protocol.SPF = config.SPFDelay{}
	for _, via := range []load.Via{load.Left, load.Right, load.Late} {
		circuit := config.DefaultCircuit(config.InterfaceName(fmt.Sprint("eth", via)))
		circuit.PointToPoint = true
		protocol.Circuits = append(protocol.Circuits, circuit)
		r.core.SetLink(r.now, state.Link{Index: state.LinkIndex(via), Name: circuit.Interface, MTU: 1500, Up: true})
		r.neighbors[via] = load.NewNeighbor(via, netip.AddrFrom4([4]byte{192, 0, 2, byte(via)}), r.LSPs())
	}
	r.core.Configure(r.now, &config.Router{ISIS: protocol})
	r.run()
	r.neighbors[load.Right].Join()
	r.run()
	return r
}

// run goes on until neither side has more to say for a while.
func (r *rig) run() {
	for quiet := 0; quiet < 50; quiet++ {
		r.now = r.now.Add(time.Millisecond)
		for via, n := range r.neighbors {
			for _, raw := range n.Take() {
				r.core.Receive(r.now, state.Frame{Link: state.LinkIndex(via), PDU: raw})
			}
		}
		out := r.core.Advance(r.now)
		r.changes = append(r.changes, out.Routes)
		for _, f := range out.Frames {
			r.neighbors[load.Via(f.Link)].Receive(f.PDU)
			quiet = 0
		}
	}
}

func (r *rig) flood(lsps ...*pdu.LSP) {
	r.neighbors[load.Left].Flood(lsps...)
	r.run()
}

func (r *rig) coldStart(database []*pdu.LSP) {
	r.neighbors[load.Left].Join()
	r.flood(database...)
}

// apply returns the routes after the changes that the core has given out, and the number of those.
func (r *rig) apply(routes []load.Via) (_ []load.Via, changes int) {
	for _, route := range slices.Concat(r.changes...) {
		number, _ := load.Number(route.Prefix)
		routes = append(routes, make([]load.Via, max(0, number+1-len(routes)))...)
		routes[number] = 0
		for _, hop := range route.NextHops {
			routes[number] |= load.Via(hop.Link)
		}
		changes++
	}
	r.changes = nil
	return routes, changes
}

func (r *rig) computations() uint32 { return r.core.Status().Levels[0].SPFRuns }

func TestEachChangeGivesTheRoutesThatTheNetworkExpectsForTheLeastWork(t *testing.T) {
	const (
		routers  = 1000
		prefixes = 1000 * load.PrefixesPerRouter
	)
	r := newRig(routers)
	var routes []load.Via
	for _, step := range []struct {
		name            string
		do              func()
		changes, atMost int
	}{
		{"cold start", func() { r.coldStart(r.Database()) }, prefixes, 4},
		{"a prefix", func() { r.flood(r.AddPrefix()) }, 1, 0},
		{"every distance", func() { r.flood(r.Lengthen()) }, prefixes - load.PrefixesPerRouter, 1},
		{"the shortcut", func() { r.flood(r.SetShortcut(true)) }, prefixes / 10, 1},
		{"its end", func() { r.flood(r.SetShortcut(false)) }, prefixes / 10, 1},
	} {
		var changes int
		before := r.computations()
		step.do()
		routes, changes = r.apply(routes)
		if !slices.Equal(routes, r.Routes()) {
			t.Errorf("%s: the routes differ", step.name)
		}
		if runs := int(r.computations() - before); changes != step.changes || runs > step.atMost {
			t.Errorf("%s: %d changes in %d computations, want %d in at most %d",
				step.name, changes, runs, step.changes, step.atMost)
		}
	}
	late := r.neighbors[load.Late]
	before := r.computations()
	late.Join()
	r.run()
	if late.Received() != routers+3 || r.computations() != before {
		t.Errorf("a late neighbour got %d LSPs, and cost %d computations", late.Received(), r.computations()-before)
	}
}

// BenchmarkCore is for profiles: it has the work of "make bench" that needs no kernel.
func BenchmarkCore(b *testing.B) {
	for _, routers := range []int{1000, 10_000} {
		b.Run(fmt.Sprint("cold_start/", routers), func(b *testing.B) {
			for b.Loop() {
				b.StopTimer()
				r := newRig(routers)
				database := r.Database()
				b.StartTimer()
				r.coldStart(database)
			}
		})
		b.Run(fmt.Sprint("full_computation/", routers), func(b *testing.B) {
			r := newRig(routers)
			r.coldStart(r.Database())
			for b.Loop() {
				largest := slices.MaxFunc(r.changes, func(a, b []state.Route) int { return len(a) - len(b) })
				r.core.Recycle(isis.Output{Routes: largest})
				r.changes = nil
				r.flood(r.Lengthen())
			}
		})
	}
}
