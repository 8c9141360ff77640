package sim

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
)

// Router is a machine that runs the core, with a forwarding table and a disk.
type Router struct {
	Name     string
	Number   int
	Ports    []*Port
	Loopback state.Link
	// Routes is the forwarding table, without the connected subnets.
	Routes map[netip.Prefix]state.Route
	Labels map[pdu.Label]state.LabelRoute
	// Stored is what survives a restart.
	Stored state.Walk

	net     *Network
	config  *config.Router
	core    *isis.Router // nil while it is not running
	likeFRR bool
	frr     *frr
	bgp     *speaker
	afterlife

	inbox       *batch // of the next tick
	slowness    time.Duration
	wakeAt      time.Time
	installedAt time.Time // of the last routes on their way
	installing  int
	busy        bool
}

// MaxRouterNumber is the highest number that gives a loopback address.
const MaxRouterNumber = 1<<16 - 1

// Add makes a level-2 router that is not yet running. Number N gives it system
// ID N in decimal digits, and the loopbacks 10.255.(N/256).(N%256) and 2001:db8:ff::N.
func (n *Network) Add(name string, number int) *Router {
	cfg := config.DefaultISIS()
	area, system, _ := pdu.ParseNET(fmt.Sprintf("49.0001.%012d.00", number))
	cfg.SystemID, cfg.Areas, cfg.Levels, cfg.IPv6 = system, []pdu.Area{area}, pdu.Level2Only, !n.IPv4Only
	cfg.Circuits = []config.Circuit{config.DefaultCircuit("lo")}
	r := &Router{
		Name: name, Number: number, Routes: map[netip.Prefix]state.Route{}, Labels: map[pdu.Label]state.LabelRoute{},
		Loopback: state.Link{Index: 1, Name: "lo", Loopback: true, AdminUp: true, Up: true, MTU: 1 << 16},
		net:      n, config: &config.Router{Hostname: name, ISIS: cfg}, slowness: n.upTo(n.Slowest),
	}
	n.Routers = append(n.Routers, r)
	r.Announce(netip.PrefixFrom(r.Address(), 32))
	if !n.IPv4Only {
		r.Announce(netip.MustParsePrefix(fmt.Sprintf("2001:db8:ff::%d:%d/128", number/10000, number%10000)))
	}
	return r
}

// Address is the router's IPv4 loopback address.
func (r *Router) Address() netip.Addr {
	return netip.AddrFrom4([4]byte{10, 255, byte(r.Number >> 8), byte(r.Number)})
}

// Config is the router's configuration, which must not be changed in place.
func (r *Router) Config() *config.Router { return r.config }

// SystemID is the router's.
func (r *Router) SystemID() pdu.SystemID { return r.config.ISIS.SystemID }

// Running reports whether the router has started, and has not been killed.
func (r *Router) Running() bool { return r.core != nil }

// Announce adds prefixes to the loopback.
func (r *Router) Announce(prefixes ...netip.Prefix) {
	r.setLoopback(slices.Concat(r.Loopback.Addresses, prefixes))
}

// Withdraw takes prefixes off the loopback.
func (r *Router) Withdraw(prefixes ...netip.Prefix) {
	r.setLoopback(slices.DeleteFunc(slices.Clone(r.Loopback.Addresses), func(p netip.Prefix) bool { return slices.Contains(prefixes, p) }))
}

func (r *Router) setLoopback(addresses []netip.Prefix) {
	if r.Loopback.Addresses = addresses; r.core != nil {
		r.core.SetLink(r.net.now, r.Loopback)
		r.poke()
	}
	r.net.checker.rewire()
}

// Configure changes a copy of the configuration, and commits it. Change may
// alter the circuits and the zone in place; anything else shared it must replace.
func (r *Router) Configure(change func(*config.Router)) {
	next, protocol := *r.config, *r.config.ISIS
	next.ISIS, protocol.Circuits = &protocol, slices.Clone(protocol.Circuits)
	if protocol.Zone != nil {
		protocol.Zone = new(*protocol.Zone)
	}
	change(&next)
	if r.refuses(&next) {
		return
	}
	if r.config = &next; r.core != nil {
		r.core.Configure(r.net.now, r.effective())
		r.poke()
	}
	r.net.checker.rewire()
}

func (r *Router) refuses(next *config.Router) bool {
	if r.net.Refused == nil {
		return false
	}
	err := next.Validate()
	if err == nil && r.core != nil {
		err = r.core.Check(next)
	}
	if err != nil {
		r.net.Refused(r, err)
	}
	return err != nil
}

// effective is the configuration that the core gets. Without turns each zone
// has its own type for the TLV that carries them, and so is deaf to the others.
func (r *Router) effective() *config.Router {
	if !r.net.NoTurns || r.config.ISIS.Zone == nil {
		return r.config
	}
	deaf, protocol := *r.config, *r.config.ISIS
	deaf.ISIS = &protocol
	protocol.ZoneCodes.Virtual += pdu.Code(protocol.Zone.ID % 16)
	return &deaf
}

// Start starts every router that is not running.
func (n *Network) Start() {
	for _, r := range n.Routers {
		if r.core == nil {
			r.Start()
		}
	}
}

// Start runs a new core, with what the last one stored.
func (r *Router) Start() {
	r.core = isis.New(isis.Options{Seed: r.net.random.Uint64(), Walk: r.Stored, Memory: r.inherit()})
	if len(r.Routes)+len(r.Labels) > 0 {
		r.later(leftoverTime, r.dropLeftovers)
	}
	if r.likeFRR {
		r.frr = newFRR(r)
	}
	r.core.Configure(r.net.now, r.effective())
	r.core.SetLink(r.net.now, r.Loopback)
	for _, p := range r.Ports {
		r.core.SetLink(r.net.now, p.Link)
	}
	r.poke()
	r.net.checker.rewire()
}

// Kill stops the router without a word. Its links keep their carrier.
func (r *Router) Kill() {
	r.Crash()
	r.coasting = false
	clear(r.Routes)
	clear(r.Labels)
	r.net.checker.rewire()
}

// Core is the running protocol, for what a test wants to ask or tell it.
func (r *Router) Core() *isis.Router {
	r.poke()
	return r.core
}

// Status is the protocol's state, or nil while the router is not running.
func (r *Router) Status() *state.ISIS {
	if r.core == nil {
		return nil
	}
	return r.core.Status(r.net.now)
}

// LiveNodes counts the live LSPs with fragment number 0 that the router holds.
func (r *Router) LiveNodes(level pdu.Level) int {
	count := 0
	for _, lsp := range r.core.Database(level) {
		if lsp.ID.Fragment == 0 && !lsp.Expires.IsZero() {
			count++
		}
	}
	return count
}

// poke has the core advanced once all events of this instant are in.
func (r *Router) poke() { r.wake(r.net.now) }

func (r *Router) wake(at time.Time) {
	if r.core == nil || at.IsZero() || !r.wakeAt.IsZero() && !r.wakeAt.After(at) {
		return
	}
	r.wakeAt = at
	r.later(at.Sub(r.net.now), func() {
		if r.wakeAt.Equal(at) {
			r.wakeAt = time.Time{}
			r.advance()
		}
	})
}

// later does something after a while, unless the router has been killed by then.
func (r *Router) later(d time.Duration, do func()) {
	core := r.core
	r.net.after(max(d, 0), func() {
		if r.core == core {
			do()
		}
	})
}

func (r *Router) advance() {
	n := r.net
	r.core.RecycleFrames(n.frames)
	out := r.core.Advance(n.now)
	if n.Advanced != nil {
		n.Advanced(r, out)
	}
	n.frames = out.Frames
	for _, f := range out.Frames {
		r.port(f.Link).Send(f)
	}
	for _, e := range out.Events {
		if n.Log != nil {
			n.Log(r, e)
		}
	}
	if out.Walk != nil {
		r.Stored = *out.Walk
	}
	if r.frr != nil {
		if r.frr.learn(out.LSPs); out.Changed && r.core.Converged() {
			r.frr.review()
		}
		out.Routes, out.Labels = nil, nil
	}
	if out.RoutesVersion != 0 {
		r.install(out.Routes, out.Labels, out.RoutesVersion)
	}
	if out.Plan != nil {
		r.plan(out.Plan)
	}
	r.wake(out.Deadline)
	r.setBusy(!r.core.Converged() || r.installing > 0 || r.frr != nil && r.frr.scheduled)
	r.reconcile(&out)
}

func (r *Router) port(index state.LinkIndex) *Port {
	if i := int(index) - firstPortIndex; i >= 0 && i < len(r.Ports) && r.Ports[i].Link.Index == index {
		return r.Ports[i] // unless a test has changed its index
	}
	for _, p := range r.Ports {
		if p.Link.Index == index {
			return p
		}
	}
	return nil
}

func (r *Router) setBusy(busy bool) {
	if busy && !r.busy {
		r.net.busy++
	} else if !busy && r.busy {
		r.net.busy--
	}
	r.busy = busy
}

// install changes the forwarding table at this router's speed, and in order.
func (r *Router) install(routes []state.Route, labels []state.LabelRoute, version uint64) {
	n := r.net
	if at := n.now.Add(n.upTo(r.slowness)); at.After(r.installedAt) {
		r.installedAt = at
	}
	r.confirm(routes, labels)
	r.installing++
	r.later(r.installedAt.Sub(n.now), func() {
		for _, route := range r.tellBGP(routes) {
			if route.Withdrawn() {
				delete(r.Routes, route.Prefix)
			} else {
				r.Routes[route.Prefix] = route
			}
			n.checker.touch(r, route.Prefix)
		}
		r.installLabels(labels)
		r.installing--
		r.core.Installed(n.now, version)
		r.poke()
	})
}

func (r *Router) plan(p *zone.Plan) {
	r.cover(p)
	step := p.Jump()
	if !r.net.Jump {
		step = p.Run()
	}
	r.later(r.net.upTo(r.slowness), func() {
		r.core.Planned(r.net.now, step)
		r.poke()
	})
}
