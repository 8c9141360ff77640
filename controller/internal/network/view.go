package network

import (
	"cmp"
	"net/netip"
	"slices"
)

// View is one router at one moment. Only the parts that were asked for are set.
type View struct {
	Name string
	Role Role
	// Err says why the router could not be read. The parts below are then empty.
	Err error
	// ISIS is nil if the router runs no IS-IS.
	ISIS *ISIS
	// Zone is nil if the router is in no zone.
	Zone     *Zone
	Database []LSP
	// NeighborDatabases are read with the database. Only an edge has any.
	NeighborDatabases []NeighborDatabase
	Routes            []Route
	Table             *Table
	BFD               []BFDSession

	// DisabledZone is the zone of an entry that is turned off, as on a router that is half way out of it.
	DisabledZone ZoneID
	// Unconfigured is set for a router that is meant to route, and has no interface or protocol configured.
	Unconfigured bool
	// LastZone is the last zone in which the router was found. It is set even beside Err,
	// so that a zone keeps its name while no member answers.
	LastZone ZoneRef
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

// Sort puts a view in an order that does not depend on which software was asked.
func (v *View) Sort() {
	if v.ISIS != nil {
		slices.SortFunc(v.ISIS.Interfaces, func(a, b Interface) int { return CompareNames(a.Name, b.Name) })
		for _, i := range v.ISIS.Interfaces {
			slices.SortFunc(i.Addresses, netip.Prefix.Compare)
			slices.SortFunc(i.Adjacencies, func(a, b Adjacency) int {
				return cmp.Or(cmp.Compare(a.Level, b.Level), a.System.Compare(b.System))
			})
		}
	}
	if v.Zone != nil {
		slices.SortFunc(v.Zone.Members, func(a, b Member) int { return a.System.Compare(b.System) })
		slices.SortFunc(v.Zone.Alarms, func(a, b Alarm) int { return cmp.Compare(a.Name, b.Name) })
	}
	slices.SortFunc(v.Database, func(a, b LSP) int {
		return cmp.Or(cmp.Compare(a.Level, b.Level), a.ID.Compare(b.ID.NodeID),
			cmp.Compare(a.ID.Fragment, b.ID.Fragment))
	})
	tidyBFD(v.BFD)
	SortRoutes(v.Routes)
	// A kernel's table comes sorted.
	if v.Table != nil && !v.Table.FromKernel {
		SortRoutes(v.Table.Routes)
	}
}
