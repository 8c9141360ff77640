package zone

import (
	"maps"
	"math"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

// The limits of a forecast of paths. Above maxPaths, which counts routers times
// prefixes, it takes an even sample of the prefixes; above maxRouters, none.
const (
	maxPaths   = 4_000_000
	maxRouters = 5000
)

// atlas is the real topology of a level: the routers that this member reaches,
// their links, and the prefixes.
type atlas struct {
	*DryRun
	part    *Part
	visible lsps

	routers []pdu.SystemID // in order; their places here stand for them
	exits   [][]exit       // by router
	targets []target
	skipped uint32 // prefixes
}

// exit is an adjacency, in one plane.
type exit struct {
	spf.FirstHop
	to int
}

// target is a prefix, and the metric of each router that announces it.
type target struct {
	prefix netip.Prefix
	ends   map[int]pdu.Metric
}

// forwarding is each router's table.
type forwarding []routerTable

// routerTable has, for each target, one of the few sets of exits that a router uses.
type routerTable struct {
	sets   [][]exit
	chosen []uint32
}

func (f forwarding) exits(router, target int) []exit {
	return f[router].sets[f[router].chosen[target]]
}

// compute gives a table the routes of a router, with each next hop's link set to its place in exits.
func (d *DryRun) compute(t *spf.Table, root pdu.SystemID, exits []exit, z *spf.Rule) {
	in := spf.Input{Root: root, MultiTopology: d.multiTopology, MaxPaths: math.MaxInt, Rule: z}
	for i, e := range exits {
		e.IPv4 = state.NextHop{Link: state.LinkIndex(i), Address: netip.IPv4Unspecified()}
		e.IPv6 = e.IPv4
		in.FirstHops = append(in.FirstHops, e.FirstHop)
	}
	t.Compute(in, func(*spf.Entry) {})
}

// adjacencies works out every router's from the links of a table.
func (d *DryRun) adjacencies(t *spf.Table) map[pdu.SystemID][]exit {
	d.compute(t, d.options.Self, nil, nil)
	all := map[pdu.SystemID][]exit{}
	for plane, w := range t.Snapshots() {
		for from, links := range w.Links {
			if w.LAN[from] {
				continue
			}
			self := t.Node(spf.Vertex(from)).System
			for _, l := range links {
				hop, beyond := spf.FirstHop{Topology: pdu.UnicastTopologies()[plane], Metric: l.Metric}, []spf.Link{l}
				if w.LAN[l.To] {
					hop.LAN, beyond = t.Node(l.To), w.Links[l.To]
				}
				for _, next := range beyond {
					if hop.Neighbor = t.Node(next.To).System; hop.Neighbor != self {
						all[self] = append(all[self], exit{FirstHop: hop})
					}
				}
			}
		}
	}
	return all
}

func (d *DryRun) newAtlas(p *Part, visible lsps) *atlas {
	a, t := &atlas{DryRun: d, part: p, visible: visible}, visible.table(p.Number)
	exits := d.adjacencies(t)
	d.compute(t, d.options.Self, exits[d.options.Self], nil)
	a.routers = slices.DeleteFunc(slices.SortedFunc(maps.Keys(exits), pdu.SystemID.Compare), func(id pdu.SystemID) bool { return !t.Reaches(id.Node()) })
	for _, id := range a.routers {
		var known []exit
		for _, e := range exits[id] {
			if e.to = a.place(e.Neighbor); e.to >= 0 {
				known = append(known, e)
			}
		}
		a.exits = append(a.exits, known)
	}

	var prefixes []netip.Prefix
	for _, plane := range t.Snapshots() {
		for _, announced := range plane.Prefixes {
			prefixes = append(prefixes, announced.Prefix)
		}
	}
	slices.SortFunc(prefixes, netip.Prefix.Compare)
	for _, prefix := range evenSample(prefixes, len(a.routers)) {
		to := target{prefix, map[int]pdu.Metric{}}
		for _, end := range t.Ends(to.prefix) {
			at := a.place(t.Node(end.Vertex).System)
			if metric, twice := to.ends[at]; !twice || end.Metric < metric {
				to.ends[at] = end.Metric
			}
		}
		a.targets = append(a.targets, to)
	}
	a.skipped = uint32(len(prefixes) - len(a.targets))
	return a
}

// evenSample returns the prefixes to which so many routers' paths can be followed.
func evenSample(prefixes []netip.Prefix, routers int) (sample []netip.Prefix) {
	if routers > maxRouters {
		return nil
	}
	count := min(len(prefixes), maxPaths/max(routers, 1))
	for i := range count {
		sample = append(sample, prefixes[i*len(prefixes)/count])
	}
	return sample
}

// place is -1 for a router that is not in the atlas.
func (a *atlas) place(id pdu.SystemID) int {
	if i, ok := slices.BinarySearchFunc(a.routers, id, pdu.SystemID.Compare); ok {
		return i
	}
	return -1
}

// route computes every router's table, with the zone visible and hidden.
func (a *atlas) route(inside, outside lsps) (before, after forwarding, err error) {
	if len(a.targets) == 0 {
		return nil, nil, nil
	}
	p := a.part
	plain, members, others := a.sample(a.visible), a.sample(inside), a.sample(outside)
	for i, id := range a.routers {
		if err := a.abandoned(); err != nil {
			return nil, nil, err
		}
		before = append(before, a.tableOf(plain, id, a.exits[i], nil))
		if p.survey.reaches(id) {
			after = append(after, a.tableOf(members, id, a.exits[i], p.Routing()))
		} else {
			after = append(after, a.tableOf(others, id, a.handedOver(a.exits[i]), nil))
		}
	}
	return before, after, nil
}

// sample is the graph of a database, with only the prefixes that are targets or stand for them.
func (a *atlas) sample(all lsps) *spf.Table {
	wanted := map[netip.Prefix]bool{}
	for _, to := range a.targets {
		summary, _ := a.part.survey.summaries.over(to.prefix)
		wanted[to.prefix], wanted[summary] = true, true
	}
	var thinned lsps
	for _, lsp := range all {
		thinned = append(thinned, withPrefixes(lsp, func(p netip.Prefix) bool { return wanted[p] }))
	}
	return thinned.table(a.part.Number)
}

// handedOver is an outside router's adjacencies once the edges speak as the
// virtual node. On a LAN only the highest of them does.
func (a *atlas) handedOver(exits []exit) (next []exit) {
	p := a.part
	for _, e := range exits {
		if !p.zone.mesh() && p.survey.reaches(e.Neighbor) {
			if e.LAN.IsPseudonode() && slices.ContainsFunc(exits, func(o exit) bool { return o.LAN == e.LAN && o.to > e.to && p.survey.reaches(o.Neighbor) }) {
				continue
			}
			e.Neighbor = p.zone.virtual
		}
		next = append(next, e)
	}
	return next
}

func (a *atlas) tableOf(t *spf.Table, root pdu.SystemID, exits []exit, z *spf.Rule) routerTable {
	a.compute(t, root, exits, z)
	table := routerTable{sets: [][]exit{nil}, chosen: make([]uint32, len(a.targets))}
	known := map[*state.NextHop]uint32{} // routes with the same next hops share a slice
	for i, to := range a.targets {
		hops := t.Route(to.prefix).NextHops
		if summary, ok := a.part.survey.summaries.over(to.prefix); ok && len(hops) == 0 {
			hops = t.Route(summary).NextHops
		}
		if len(hops) == 0 {
			continue
		}
		if known[&hops[0]] == 0 {
			var set []exit
			for _, hop := range hops {
				set = append(set, exits[hop.Link])
			}
			slices.SortStableFunc(set, func(a, b exit) int { return a.to - b.to })
			known[&hops[0]], table.sets = uint32(len(table.sets)), append(table.sets, set)
		}
		table.chosen[i] = known[&hops[0]]
	}
	return table
}

// unequalLinks finds the neighbours whose point-to-point links to the virtual node will differ in metric.
func (a *atlas) unequalLinks() map[pdu.SystemID]bool {
	type key struct {
		from pdu.SystemID
		form form
	}
	s, first, unequal := &a.part.survey, map[key]pdu.Metric{}, map[pdu.SystemID]bool{}
	a.visible.links(func(from pdu.NodeID, l link) {
		if a.part.zone.mesh() || from.IsPseudonode() || l.to.IsPseudonode() || s.reaches(from.System) || !s.reaches(l.to.System) {
			return
		}
		k := key{from.System, l.form()}
		if metric, ok := first[k]; !ok {
			first[k] = l.metric
		} else if metric != l.metric {
			unequal[from.System] = true
		}
	})
	return unequal
}
