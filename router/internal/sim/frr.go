package sim

import (
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/driver"
	"isis-ttz/router/internal/isis"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

// FRR's defaults.
const (
	frrLSPDelay    = 100 * time.Millisecond
	frrHoldDown    = 30 * time.Second
	frrSPFInterval = time.Second
)

// ActLikeFRR gives a router that has not started the habits that make FRR hard
// to migrate beside: a hold-down between its LSPs; SPF for every LSP, but once a
// second; no two-way check; first hops only where its own LSP agrees; a hello
// from a new system spent on ending the old adjacency; no leaking; and no
// graceful restart.
func (r *Router) ActLikeFRR() {
	r.likeFRR = true
	r.Configure(func(c *config.Router) {
		c.ISIS.LSPGeneration = config.GenerationDelay{First: frrLSPDelay, Second: frrHoldDown, Max: frrHoldDown}
		c.ISIS.SPF = config.SPFDelay{Initial: frrSPFInterval, Short: frrSPFInterval, Long: frrSPFInterval}
		c.ISIS.Level1To2 = config.Filter{}
		c.ISIS.Restart.Levels = 0
	})
}

// frr stands between the driver and a core, which still makes adjacencies and floods. It gives the driver routes that
// it computes as FRR would, in place of the core's.
type frr struct {
	driver.ISIS
	process *process

	neighbors map[state.LinkIndex]pdu.SystemID // has the sender of the last hello on each point-to-point link
	tables    [2]*spf.Table
	own       [2]map[uint8]*pdu.LSP // has the router's own LSPs by fragment number
	usedHops  [2][]spf.FirstHop     // are the first hops of the last computation
	lastSPF   time.Time
	scheduled bool // a computation is to come
	due       bool // the next Advance is that computation

	// coreVersions has, for each version of routes that the driver was given, the newest of the core at that time.
	coreVersions []uint64
}

func newFRR(p *process, core driver.ISIS) *frr {
	f := &frr{ISIS: core, process: p, neighbors: map[state.LinkIndex]pdu.SystemID{}, coreVersions: []uint64{0}}
	for level := range pdu.BothLevels.All {
		table := spf.NewTable(level)
		table.TrustOneWay = true
		f.tables[level.Index()] = table
		f.own[level.Index()] = map[uint8]*pdu.LSP{}
	}
	return f
}

// Receive makes the first hello of a new neighbour one that starts from nothing.
func (f *frr) Receive(now time.Time, frame state.Frame) {
	if pdu.TypeOf(frame.PDU) == pdu.TypeP2PHello {
		p, _ := pdu.Decode(frame.PDU)
		if h, ok := p.(*pdu.Hello); ok {
			last, known := f.neighbors[frame.Link]
			f.neighbors[frame.Link] = h.Source
			if known && last != h.Source {
				frame.PDU = f.withStateDown(h, frame.Link)
			}
		}
	}
	f.ISIS.Receive(now, frame)
}

// withStateDown encodes a hello again, as if its sender had heard nobody yet.
func (f *frr) withStateDown(h *pdu.Hello, link state.LinkIndex) []byte {
	h.TLVs = slices.DeleteFunc(h.TLVs, func(t pdu.TLV) bool {
		return t.Code() == pdu.CodeThreeWay || t.Code() == pdu.CodeAuthentication
	})
	h.TLVs = append(h.TLVs, pdu.ThreeWay{State: pdu.Down})
	r := f.process.router
	var key *pdu.Key
	for _, c := range r.config.ISIS.Circuits {
		if keys := c.Level[1].Authentication.Keys; c.Interface == r.port(link).Link.Name && len(keys) > 0 {
			key = &keys[0].Key
		}
	}
	return h.Encode(0, key)
}

// Advance is either a computation of routes, or the core's work without its routes and labels.
func (f *frr) Advance(now time.Time) isis.Output {
	if f.due {
		f.due = false
		return isis.Output{Routes: f.compute(now), RoutesVersion: f.nextVersion(0)}
	}
	out := f.ISIS.Advance(now)
	f.learn(out.LSPs)
	if out.Changed && f.Converged() {
		f.reviewFirstHops()
	}
	out.Routes, out.Labels = nil, nil
	if out.RoutesVersion != 0 {
		out.RoutesVersion = f.nextVersion(out.RoutesVersion)
	}
	return out
}

func (f *frr) nextVersion(coreVersion uint64) uint64 {
	last := len(f.coreVersions) - 1
	f.coreVersions = append(f.coreVersions, max(coreVersion, f.coreVersions[last]))
	return uint64(last + 1)
}

// Installed tells the core of its own version.
func (f *frr) Installed(now time.Time, version uint64) {
	f.ISIS.Installed(now, f.coreVersions[version])
}

func (f *frr) learn(changes []state.LSP) {
	for _, change := range changes {
		p, _ := f.process.net.lsps.Decode(change.PDU)
		lsp, ok := p.(*pdu.LSP)
		if !ok {
			continue
		}
		f.tables[lsp.Level.Index()].Update(lsp)
		if lsp.ID.NodeID == f.process.router.SystemID().Node() {
			f.own[lsp.Level.Index()][lsp.ID.Fragment] = lsp
		}
		f.scheduleSPF()
	}
}

// reviewFirstHops covers an adjacency that went and came back within the hold-down. The
// core then has no new LSP to send, where FRR sends one anyway, and so computes.
func (f *frr) reviewFirstHops() {
	status := f.Status()
	for level := range f.process.router.config.ISIS.Levels.All {
		if !slices.Equal(f.firstHops(status, level), f.usedHops[level.Index()]) {
			f.scheduleSPF()
		}
	}
}

func (f *frr) scheduleSPF() {
	if f.scheduled {
		return
	}
	f.scheduled = true
	delay := frrSPFInterval
	if f.process.net.now.Sub(f.lastSPF) >= frrSPFInterval {
		delay = 0
	}
	f.process.after(delay, func() {
		f.due = true
		f.process.advance()
	})
}

// compute returns the routes that have changed.
func (f *frr) compute(now time.Time) []state.Route {
	f.scheduled = false
	f.lastSPF = now
	cfg := f.process.router.config
	status := f.Status()
	var changed []netip.Prefix
	for level := range cfg.ISIS.Levels.All {
		f.usedHops[level.Index()] = f.firstHops(status, level)
		f.tables[level.Index()].Compute(spf.Input{
			Root:          cfg.ISIS.SystemID,
			FirstHops:     f.usedHops[level.Index()],
			MultiTopology: cfg.ISIS.MultiTopology,
			MaxPaths:      cfg.ISIS.MaxPaths,
		}, func(e *spf.Entry) { changed = append(changed, e.Prefix) })
	}
	var routes []state.Route
	for _, prefix := range changed {
		route := f.bestRoute(prefix, status)
		if cfg.BGP != nil {
			route.Detail = &state.Detail{Outside: route.Metric}
		}
		routes = append(routes, route)
	}
	return routes
}

// bestRoute chooses between the two levels.
func (f *frr) bestRoute(prefix netip.Prefix, status *state.ISIS) state.Route {
	level, best := pdu.Level1, f.tables[0].Route(prefix)
	if other := f.tables[1].Route(prefix); best.Class == 0 || other.Class != 0 && other.Class < best.Class {
		level, best = pdu.Level2, other
	}
	if best.Class == spf.AttachedDefault && status.Attached {
		best = spf.Route{}
	}
	return state.Route{
		Prefix:   prefix,
		NextHops: best.NextHops,
		Metric:   best.Metric,
		Source:   config.FromISIS,
		Level:    level,
	}
}

// firstHops pairs each link of the router's own LSP with an adjacency, by system ID alone.
func (f *frr) firstHops(status *state.ISIS, level pdu.Level) []spf.FirstHop {
	unpaired := f.adjacencies(status, level)
	var hops []spf.FirstHop
	for _, t := range f.ownLinks(level) {
		topology := pdu.Standard
		if t.Topology == pdu.IPv6Unicast {
			topology = pdu.IPv6Unicast
		}
		for _, n := range t.Neighbors {
			matches := func(a spf.FirstHop) bool {
				return a.Topology == topology && (a.LAN == n.ID || !a.LAN.IsPseudonode() && a.Neighbor.Node() == n.ID)
			}
			var paired []spf.FirstHop
			paired, unpaired = pair(n, unpaired, matches)
			hops = append(hops, paired...)
		}
	}
	return hops
}

// pair gives a link's metric to the first adjacency that matches it, or on a LAN to all of them.
func pair(link pdu.Neighbor, all []spf.FirstHop, matches func(spf.FirstHop) bool) (paired, rest []spf.FirstHop) {
	rest = all[:0]
	for _, a := range all {
		if matches(a) && (len(paired) == 0 || link.ID.IsPseudonode()) {
			a.Metric = link.Metric
			paired = append(paired, a)
		} else {
			rest = append(rest, a)
		}
	}
	return paired, rest
}

// adjacencies lists those that are up in a level, once for each topology and with no metric.
func (f *frr) adjacencies(status *state.ISIS, level pdu.Level) []spf.FirstHop {
	var adjacencies []spf.FirstHop
	for _, c := range status.Circuits {
		for _, cl := range c.Levels {
			for _, a := range cl.Adjacencies {
				if cl.Level != level || a.State != pdu.Up {
					continue
				}
				link := f.process.router.portNamed(c.Interface).Link.Index
				hop := spf.FirstHop{Neighbor: a.SystemID, LAN: cl.DIS}
				hop.IPv4 = state.NextHop{Link: link, Address: a.IPv4}
				hop.IPv6 = state.NextHop{Link: link, Address: a.IPv6}
				inIPv6 := hop
				inIPv6.Topology = pdu.IPv6Unicast
				adjacencies = append(adjacencies, hop, inIPv6)
			}
		}
	}
	return adjacencies
}

func (f *frr) ownLinks(level pdu.Level) []pdu.ISReach {
	var links []pdu.ISReach
	for number := range pdu.MaxFragments {
		if lsp := f.own[level.Index()][uint8(number)]; lsp != nil {
			for _, t := range lsp.TLVs {
				if t, ok := t.(pdu.ISReach); ok {
					links = append(links, t)
				}
			}
		}
	}
	return links
}
