// Package ramp plans the steps by which a zone's crossing cost can change without
// a transient loop. A step is safe if, for every destination, all routers' next
// hops before and after it have no cycle together: then the routers may follow it
// in any order.
//
// The package works on snapshots of topologies. It knows nothing of the zone's
// members, its stages or time.
package ramp

import (
	"encoding/binary"
	"math"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/spf"
)

// Network is all that decides where routers send their packets, but for the crossing cost.
type Network struct {
	// Topologies has each topology of each level of the zone.
	Topologies []Topology
	// Exits has sets of prefixes among which BGP chooses the nearest.
	Exits [][]netip.Prefix
}

// Topology is one topology of one level, and how the virtual node lists its prefixes.
type Topology struct {
	// The snapshot is a member's, and comes from a computation with the zone's [spf.Rule].
	spf.Snapshot
	// Omits reports whether the virtual node leaves out a prefix, so that the outside
	// knows it only through the edges. Any goroutine may call it.
	Omits func(netip.Prefix) bool
	// CheaperInLevel1 has the prefixes that an area proxy takes from level 1 at a lower
	// metric than any member gives them in level 2, each with that lower metric.
	CheaperInLevel1 map[netip.Prefix]uint64
}

// destination is a prefix, or a set of exits: traffic for the nearest of those flows as to an anycast prefix.
type destination struct {
	announcers []spf.Root
	// listed is set if the virtual node announces the destination.
	listed bool
	// level1Metric is its entry in [Topology.CheaperInLevel1], or noMetric.
	level1Metric uint64
}

const noMetric = math.MaxUint64

// routing is what the planner reads of a [Topology], in a form that can be compared.
type routing struct {
	topology     *spf.Topology
	virtual      spf.Vertex
	destinations []destination
}

// routings leaves out the topologies without a virtual node, in which the crossing cost changes nothing.
func (n Network) routings() (all []routing) {
	for _, t := range n.Topologies {
		if t.Virtual != spf.NoVertex {
			all = append(all, routing{t.Topology, t.Virtual, t.destinations(n.Exits)})
		}
	}
	return all
}

// destinations returns one for each prefix, and then one for each set of exits.
func (t Topology) destinations(exits [][]netip.Prefix) []destination {
	all := make([]destination, len(t.Prefixes), len(t.Prefixes)+len(exits))
	for i, announced := range t.Prefixes {
		all[i] = t.destination(announced)
	}
	for _, set := range exits {
		joint := destination{listed: true, level1Metric: noMetric}
		for i, announced := range t.Prefixes {
			if slices.Contains(set, announced.Prefix) {
				joint.announcers = append(joint.announcers, all[i].announcers...)
				joint.listed = joint.listed && all[i].listed
				joint.level1Metric = min(joint.level1Metric, all[i].level1Metric)
			}
		}
		if len(joint.announcers) > 1 {
			all = append(all, joint)
		}
	}
	return all
}

func (t Topology) destination(announced spf.Announced) destination {
	// The attached bit and an external metric have no room for a crossing cost, so
	// the virtual node does without them until the ramp is over.
	listed := announced.Class.InternalMetric() && !t.Omits(announced.Prefix)
	d := destination{announcers: announced.By, listed: listed, level1Metric: noMetric}
	if metric, cheaper := t.CheaperInLevel1[announced.Prefix]; cheaper && listed {
		d.level1Metric = metric
	}
	return d
}

// pathsKey is the same for destinations that take the same paths. Only the
// differences between their metrics count.
func (d destination) pathsKey() string {
	base := d.announcers[0].Metric
	key := []byte{0, 0}
	if d.listed {
		key[0] = 1
	}
	if d.level1Metric != noMetric {
		key[1] = 1
		key = binary.BigEndian.AppendUint32(key, uint32(d.level1Metric)-uint32(base))
	}
	for _, a := range d.announcers {
		key = binary.BigEndian.AppendUint32(key, uint32(a.Vertex))
		key = binary.BigEndian.AppendUint32(key, uint32(a.Metric-base))
	}
	return string(key)
}
