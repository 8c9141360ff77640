package sim

import (
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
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
		c.ISIS.Up, c.ISIS.Restart.Levels = config.Filter{}, 0
	})
}

// frr computes a router's routes in place of its core, which still floods.
type frr struct {
	*Router
	tables    [2]*spf.Table
	own       [2]map[uint8]*pdu.LSP
	used      [2][]spf.FirstHop // by the last computation
	heard     map[state.LinkIndex]pdu.SystemID
	lastSPF   time.Time
	scheduled bool
}

func newFRR(r *Router) *frr {
	f := &frr{Router: r, heard: map[state.LinkIndex]pdu.SystemID{}}
	for level := range pdu.BothLevels.All {
		table := spf.NewTable(level)
		table.TrustOneWay = true
		f.tables[level.Index()], f.own[level.Index()] = table, map[uint8]*pdu.LSP{}
	}
	return f
}

// receive makes the first hello of a new neighbour one that starts from nothing.
func (f *frr) receive(frame state.Frame) state.Frame {
	if pdu.TypeOf(frame.PDU) != pdu.TypeP2PHello {
		return frame
	}
	p, _ := pdu.Decode(frame.PDU)
	h, ok := p.(*pdu.Hello)
	if !ok {
		return frame
	}
	last, known := f.heard[frame.Link]
	if f.heard[frame.Link] = h.Source; !known || last == h.Source {
		return frame
	}
	h.TLVs = slices.DeleteFunc(h.TLVs, func(t pdu.TLV) bool { return t.Code() == pdu.CodeThreeWay || t.Code() == pdu.CodeAuthentication })
	h.TLVs = append(h.TLVs, pdu.ThreeWay{State: pdu.Down})
	var key *pdu.Key
	for _, c := range f.config.ISIS.Circuits {
		if keys := c.Level[1].Authentication.Keys; c.Interface == f.port(frame.Link).Link.Name && len(keys) > 0 {
			key = &keys[0].Key
		}
	}
	frame.PDU = h.Encode(0, key)
	return frame
}

func (f *frr) learn(changes []state.LSP) {
	for _, change := range changes {
		p, _ := pdu.Decode(change.PDU)
		lsp, ok := p.(*pdu.LSP)
		if !ok {
			continue
		}
		f.tables[lsp.Level.Index()].Update(lsp)
		if lsp.ID.NodeID == f.SystemID().Node() {
			f.own[lsp.Level.Index()][lsp.ID.Fragment] = lsp
		}
		f.schedule()
	}
}

// review covers an adjacency that went and came back within the hold-down. The
// core then has no new LSP to send, where FRR sends one anyway, and so computes.
func (f *frr) review() {
	status := f.Status()
	for level := range f.config.ISIS.Levels.All {
		if !slices.Equal(f.firstHops(status, level), f.used[level.Index()]) {
			f.schedule()
		}
	}
}

func (f *frr) schedule() {
	if f.scheduled {
		return
	}
	f.scheduled = true
	delay := frrSPFInterval
	if f.net.now.Sub(f.lastSPF) >= frrSPFInterval {
		delay = 0
	}
	f.later(delay, f.compute)
}

func (f *frr) compute() {
	f.scheduled, f.lastSPF = false, f.net.now
	var changed []netip.Prefix
	status := f.Status()
	for level := range f.config.ISIS.Levels.All {
		f.used[level.Index()] = f.firstHops(status, level)
		f.tables[level.Index()].Compute(spf.Input{
			Root: f.SystemID(), FirstHops: f.used[level.Index()],
			MultiTopology: f.config.ISIS.MultiTopology, MaxPaths: f.config.ISIS.MaxPaths,
		}, func(e *spf.Entry) { changed = append(changed, e.Prefix) })
	}
	var routes []state.Route
	for _, prefix := range changed {
		level, best := pdu.Level1, f.tables[0].Route(prefix)
		if other := f.tables[1].Route(prefix); best.Class == 0 || other.Class != 0 && other.Class < best.Class {
			level, best = pdu.Level2, other
		}
		if best.Class == spf.AttachedDefault && status.Attached {
			best = spf.Route{}
		}
		routes = append(routes, state.Route{Prefix: prefix, NextHops: best.NextHops, Metric: best.Metric, Source: config.FromISIS, Level: level})
	}
	f.install(routes, nil, 0)
}

// firstHops pairs each link of the router's own LSP with an adjacency, by system ID alone.
func (f *frr) firstHops(status *state.ISIS, level pdu.Level) []spf.FirstHop {
	var adjacencies, hops []spf.FirstHop
	for i, c := range status.Circuits {
		for _, cl := range c.Levels {
			for _, a := range cl.Adjacencies {
				if cl.Level == level && a.State == pdu.Up {
					link := f.portNamed(status.Circuits[i].Interface).Link.Index
					hop := spf.FirstHop{Neighbor: a.SystemID, LAN: cl.DIS}
					hop.IPv4, hop.IPv6 = state.NextHop{Link: link, Address: a.IPv4}, state.NextHop{Link: link, Address: a.IPv6}
					inIPv6 := hop
					inIPv6.Topology = pdu.IPv6Unicast
					adjacencies = append(adjacencies, hop, inIPv6)
				}
			}
		}
	}
	for _, t := range f.ownLinks(level) {
		topology := pdu.Standard
		if t.Topology == pdu.IPv6Unicast {
			topology = pdu.IPv6Unicast
		}
		for _, n := range t.Neighbors {
			matches := func(a spf.FirstHop) bool {
				return a.Topology == topology && (a.LAN == n.ID || !a.LAN.IsPseudonode() && a.Neighbor.Node() == n.ID)
			}
			for more := true; more; more = more && n.ID.IsPseudonode() {
				i := slices.IndexFunc(adjacencies, matches)
				if more = i >= 0; more {
					adjacencies[i].Metric = n.Metric
					hops = append(hops, adjacencies[i])
					adjacencies = slices.Delete(adjacencies, i, i+1)
				}
			}
		}
	}
	return hops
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

func (r *Router) portNamed(name config.InterfaceName) *Port {
	return r.Ports[slices.IndexFunc(r.Ports, func(p *Port) bool { return p.Link.Name == name })]
}
