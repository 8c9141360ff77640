package fabric

import (
	"cmp"
	"net/netip"
	"slices"

	"isis-ttz/controller/internal/clab"
)

// View is one router at one moment. Only the parts that were asked for are set.
type View struct {
	Name     string
	Role     clab.Role
	Err      error // why it could not be read; the rest is then empty
	ISIS     *ISIS // nil if it runs none
	Zone     *Zone // nil if it is in none
	Database []LSP
	Listings []Listing // read with the database, on an edge
	Routes   []Route
	Table    *Table
	BFD      []BFDSession

	// DisabledZone is the zone of an entry that is turned off, as on a router that is half way out of it.
	DisabledZone ZoneID
	// Unconfigured is set for a router that is meant to route, and has no interface or protocol configured.
	Unconfigured bool
	// LastZone is the last zone in which the router was found. It is set even beside Err,
	// so that a zone keeps its name while no member answers.
	LastZone ZoneRef
}

// ISIS is a router's identity and circuits.
type ISIS struct {
	System     SystemID
	Hostname   string
	Areas      []string // only ttzd tells
	Levels     Levels   // the same
	Busy       bool     // it says that it has work left; FRR never says
	Overloaded bool     // only ttzd tells
	Interfaces []Interface
	// Unused are adjacencies that FRR 8.4 shows in a level that the link does not serve, as level 1
	// with a neighbour in another area. They are in no Interface, but the router's LSP may list them.
	Unused []Adjacency
}

// Interface is a circuit.
type Interface struct {
	Name        string         `json:"name"`
	Up          bool           `json:"up"`
	Passive     bool           `json:"passive"`
	LAN         bool           `json:"lan"`
	Metric      uint32         `json:"metric"` // of the highest level
	Addresses   []netip.Prefix `json:"addresses,omitempty"`
	ZoneRole    string         `json:"zone_role,omitempty"` // ZoneLink, or "boundary"
	SpeaksAs    SystemID       `json:"speaks_as,omitzero"`
	Problem     string         `json:"problem,omitempty"`
	Adjacencies []Adjacency    `json:"-"`
	NoLevel1    bool           `json:"-"` // its configuration turns that level off; only ttzd tells
}

// ZoneLink is the ZoneRole of a link between members.
const ZoneLink = "zone"

// Adjacency is a neighbour at one level.
type Adjacency struct {
	Interface string       `json:"interface"`
	Level     Level        `json:"level"`
	System    SystemID     `json:"system_id"`
	Hostname  string       `json:"hostname,omitempty"`
	State     string       `json:"state"` // up, init or down
	HoldTime  uint16       `json:"hold_time"`
	Areas     []string     `json:"areas,omitempty"`
	Addresses []netip.Addr `json:"addresses,omitempty"`
}

// Neighbors returns the adjacencies of the circuit that are up.
func (i *Interface) Neighbors() []Adjacency {
	return slices.DeleteFunc(slices.Clone(i.Adjacencies), func(a Adjacency) bool { return a.State != "up" })
}

// InHandshake reports whether a neighbour is heard on the circuit, and has yet to show that it hears this router.
func (i *Interface) InHandshake() bool {
	return slices.ContainsFunc(i.Adjacencies, func(a Adjacency) bool { return a.State == "init" })
}

// Neighbors returns the router's adjacencies that are up.
func (i *ISIS) Neighbors() []Adjacency {
	var all []Adjacency
	for _, circuit := range i.Interfaces {
		all = append(all, circuit.Neighbors()...)
	}
	return all
}

// LSP is an entry of a link-state database.
type LSP struct {
	Level      Level    `json:"level"`
	ID         LSPID    `json:"lsp_id"`
	Hostname   string   `json:"hostname,omitempty"`
	Sequence   uint32   `json:"sequence"`
	Checksum   uint16   `json:"checksum"`
	Length     uint16   `json:"length"`
	Lifetime   uint16   `json:"lifetime"` // 0 in a purge
	Overloaded bool     `json:"overloaded,omitempty"`
	Neighbors  []Link   `json:"neighbors,omitempty"`
	Prefixes   []Prefix `json:"prefixes,omitempty"`
	// Text is all the content, as the router shows it. Searching it finds
	// what is in TLVs that the fields above leave out.
	Text string `json:"-"`
}

// Link is a neighbour that an LSP lists.
type Link struct {
	ID       NodeID `json:"id"`
	Metric   uint32 `json:"metric"`
	Topology uint16 `json:"topology,omitempty"` // of RFC 5120
}

// IPv6Topology is where IPv6 unicast is routed, if it has a topology of its own.
const IPv6Topology = 2

// otherTopology stands for those that FRR names and the controller has no use for.
const otherTopology = 4095

// Prefix is a destination that an LSP announces.
type Prefix struct {
	Prefix netip.Prefix `json:"prefix"`
	Metric uint32       `json:"metric"`
}

// Live reports whether the LSP is not a purge.
func (l *LSP) Live() bool { return l.Lifetime > 0 }

// Mentions returns every system ID in the LSP's content.
func (l *LSP) Mentions() []SystemID {
	var all []SystemID
	for _, text := range systemPattern.FindAllString(l.Text, -1) {
		all = append(all, systemOf(text))
	}
	return all
}

// Announced returns what the live fragments of a node list at a level, as this
// router holds them. Without fragment 0 the node is not found (ISO 10589, 7.2.5).
func (v *View) Announced(level Level, node NodeID) (links []Link, prefixes []Prefix, found bool) {
	for _, lsp := range v.Database {
		if lsp.Level == level && lsp.ID.NodeID == node && lsp.Live() {
			links, prefixes = append(links, lsp.Neighbors...), append(prefixes, lsp.Prefixes...)
			found = found || lsp.ID.Fragment == 0
		}
	}
	return links, prefixes, found
}

// Overloaded reports whether the router asks to carry no transit traffic. For FRR it needs the database.
func (v *View) Overloaded() bool {
	if v.ISIS == nil {
		return false
	}
	own := LSPID{NodeID: NodeID{System: v.ISIS.System}}
	saysSo := func(l LSP) bool { return l.ID == own && l.Live() && l.Overloaded }
	return v.ISIS.Overloaded || slices.ContainsFunc(v.Database, saysSo)
}

// Adjacent returns the routers that a router's LSP lists, directly or through
// the pseudonode of a LAN.
func (v *View) Adjacent(level Level, system SystemID) map[SystemID]bool {
	routers := map[SystemID]bool{}
	links, _, _ := v.Announced(level, NodeID{System: system})
	for _, link := range links {
		beyond := []Link{link}
		if link.ID.Pseudonode != 0 {
			beyond, _, _ = v.Announced(level, link.ID)
		}
		for _, l := range beyond {
			routers[l.ID.System] = true
		}
	}
	delete(routers, system)
	return routers
}

// Route is an entry of a routing or forwarding table.
type Route struct {
	Prefix   netip.Prefix `json:"prefix"`
	Protocol string       `json:"protocol"`
	Level    Level        `json:"level,omitempty"`
	Metric   uint64       `json:"metric"`
	NextHops []NextHop    `json:"next_hops,omitempty"` // none: the route discards
}

// Equal reports whether two routes are the same in all respects.
func (r Route) Equal(o Route) bool {
	return r.Prefix == o.Prefix && r.Protocol == o.Protocol && r.Level == o.Level && r.Metric == o.Metric && slices.Equal(r.NextHops, o.NextHops)
}

// NextHop is one way out.
type NextHop struct {
	Interface string     `json:"interface"`
	Gateway   netip.Addr `json:"gateway,omitzero"` // none: the destination is on the link
}

// sort puts a view in an order that does not depend on who was asked.
func (v *View) sort() {
	if v.ISIS != nil {
		slices.SortFunc(v.ISIS.Interfaces, func(a, b Interface) int { return clab.CompareNames(a.Name, b.Name) })
		for _, i := range v.ISIS.Interfaces {
			slices.SortFunc(i.Addresses, netip.Prefix.Compare)
			slices.SortFunc(i.Adjacencies, func(a, b Adjacency) int {
				return cmp.Or(cmp.Compare(a.Level, b.Level), slices.Compare(a.System[:], b.System[:]))
			})
		}
	}
	if v.Zone != nil {
		slices.SortFunc(v.Zone.Members, func(a, b Member) int { return slices.Compare(a.System[:], b.System[:]) })
		slices.SortFunc(v.Zone.Alarms, func(a, b Alarm) int { return cmp.Compare(a.Name, b.Name) })
	}
	slices.SortFunc(v.Database, func(a, b LSP) int {
		return cmp.Or(cmp.Compare(a.Level, b.Level), a.ID.compare(b.ID.NodeID), cmp.Compare(a.ID.Fragment, b.ID.Fragment))
	})
	tidyBFD(v.BFD)
	sortRoutes(v.Routes)
	if v.Table != nil && !v.Table.FromKernel { // which comes sorted
		sortRoutes(v.Table.Routes)
	}
}

// sort is done once, when an LSP is read: views may then share its lists.
func (l *LSP) sort() {
	slices.SortFunc(l.Neighbors, func(a, b Link) int { return cmp.Or(a.ID.compare(b.ID), cmp.Compare(a.Metric, b.Metric)) })
	slices.SortFunc(l.Prefixes, func(a, b Prefix) int { return cmp.Or(a.Prefix.Compare(b.Prefix), cmp.Compare(a.Metric, b.Metric)) })
}

func sortRoutes(routes []Route) {
	slices.SortFunc(routes, func(a, b Route) int { // FRR 10 has a loopback twice, as connected and as local
		if order := a.Prefix.Compare(b.Prefix); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(a.Metric, b.Metric), cmp.Compare(a.Protocol, b.Protocol))
	})
	for _, r := range routes {
		slices.SortFunc(r.NextHops, func(a, b NextHop) int {
			return cmp.Or(clab.CompareNames(a.Interface, b.Interface), a.Gateway.Compare(b.Gateway))
		})
	}
}
