package spf

import (
	"encoding/binary"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// FirstHop is an adjacency of the computing router, in one topology. Paths start
// from these and not from the router's own LSP, which may be older.
type FirstHop struct {
	Neighbor pdu.SystemID
	LAN      pdu.NodeID // The LAN ID is zero on a point-to-point circuit.
	Topology pdu.Topology
	Metric   pdu.Metric
	// A next hop with no address does not carry that family.
	IPv4, IPv6 state.NextHop
}

// hopSet names a set of first hops.
type hopSet int32

// noHops is the empty set.
const noHops hopSet = 0

// onlyHop is the set of the one first hop with an index.
func onlyHop(index int) hopSet { return hopSet(index + 1) }

// hopSets numbers the sets that a computation meets. They are few, so that
// joining and comparing them costs next to nothing for each prefix.
type hopSets struct {
	first    []FirstHop
	maxPaths int
	sets     []hopList // This is indexed by hopSet.
	byKey    map[string]hopSet
	unions   map[[2]hopSet]hopSet
}

// hopList is the content of a set.
type hopList struct {
	// indexes points into [hopSets.first], in rising order.
	indexes []uint32
	// resolved is set once the next hops of both families have been worked out.
	resolved   bool
	ipv4, ipv6 []state.NextHop
}

// newHopSets starts with the empty set, and then each first hop by itself.
func newHopSets(first []FirstHop, maxPaths int) *hopSets {
	s := &hopSets{first: first, maxPaths: maxPaths, byKey: map[string]hopSet{}, unions: map[[2]hopSet]hopSet{}}
	s.intern(nil)
	for i := range first {
		s.intern([]uint32{uint32(i)})
	}
	return s
}

func (s *hopSets) intern(indexes []uint32) hopSet {
	var key []byte
	for _, i := range indexes {
		key = binary.BigEndian.AppendUint32(key, i)
	}
	set, known := s.byKey[string(key)]
	if !known {
		set = hopSet(len(s.sets))
		s.byKey[string(key)] = set
		s.sets = append(s.sets, hopList{indexes: indexes})
	}
	return set
}

// union joins two sets. If they are the same, as all are in a tree without first hops, s may be nil.
func (s *hopSets) union(a, b hopSet) hopSet {
	if a == b {
		return a
	}
	pair := [2]hopSet{min(a, b), max(a, b)}
	set, known := s.unions[pair]
	if !known {
		indexes := slices.Concat(s.sets[a].indexes, s.sets[b].indexes)
		slices.Sort(indexes)
		set = s.intern(slices.Compact(indexes))
		s.unions[pair] = set
	}
	return set
}

// nextHops returns a slice that all routes with this set share.
func (s *hopSets) nextHops(set hopSet, ipv6 bool) []state.NextHop {
	l := &s.sets[set]
	if !l.resolved {
		for _, i := range l.indexes {
			l.ipv4 = append(l.ipv4, s.first[i].IPv4)
			l.ipv6 = append(l.ipv6, s.first[i].IPv6)
		}
		l.ipv4 = s.installable(l.ipv4)
		l.ipv6 = s.installable(l.ipv6)
		l.resolved = true
	}
	if ipv6 {
		return l.ipv6
	}
	return l.ipv4
}

// installable returns the next hops that have an address, in order, and no more than a route may have.
func (s *hopSets) installable(hops []state.NextHop) []state.NextHop {
	hops = slices.DeleteFunc(hops, func(h state.NextHop) bool { return !h.Address.IsValid() })
	slices.SortFunc(hops, state.NextHop.Compare)
	hops = slices.Compact(hops)
	return slices.Clip(hops[:min(len(hops), s.maxPaths)])
}
