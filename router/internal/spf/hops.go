package spf

import (
	"encoding/binary"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// FirstHop is an adjacency of the computing router, in one plane. Paths start
// from these and not from the router's own LSP, which may be older.
type FirstHop struct {
	Neighbor pdu.SystemID
	LAN      pdu.NodeID // zero on a point-to-point circuit
	Topology pdu.Topology
	Metric   pdu.Metric
	// A next hop with no address does not carry that family.
	IPv4, IPv6 state.NextHop
}

// hopSet names a set of first hops. Zero is the empty set.
type hopSet int32

// hopSets numbers the sets that a computation meets. They are few, so that
// joining and comparing them costs next to nothing for each prefix.
type hopSets struct {
	first    []FirstHop
	maxPaths int
	sets     []hopList
	byKey    map[string]hopSet
	unions   map[[2]hopSet]hopSet
}

type hopList struct {
	members    []uint32 // indexes into first, sorted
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

func single(index int) hopSet { return hopSet(index + 1) }

func (s *hopSets) intern(members []uint32) hopSet {
	var key []byte
	for _, m := range members {
		key = binary.BigEndian.AppendUint32(key, m)
	}
	set, ok := s.byKey[string(key)]
	if !ok {
		set = hopSet(len(s.sets))
		s.byKey[string(key)], s.sets = set, append(s.sets, hopList{members: members})
	}
	return set
}

func (s *hopSets) union(a, b hopSet) hopSet {
	if a == b {
		return a
	}
	pair := [2]hopSet{min(a, b), max(a, b)}
	set, ok := s.unions[pair]
	if !ok {
		members := slices.Concat(s.sets[a].members, s.sets[b].members)
		slices.Sort(members)
		set = s.intern(slices.Compact(members))
		s.unions[pair] = set
	}
	return set
}

// nextHops returns a slice that all routes with this set share.
func (s *hopSets) nextHops(set hopSet, ipv6 bool) []state.NextHop {
	l := &s.sets[set]
	if !l.resolved {
		for _, i := range l.members {
			l.ipv4, l.ipv6 = append(l.ipv4, s.first[i].IPv4), append(l.ipv6, s.first[i].IPv6)
		}
		l.ipv4, l.ipv6, l.resolved = s.tidy(l.ipv4), s.tidy(l.ipv6), true
	}
	if ipv6 {
		return l.ipv6
	}
	return l.ipv4
}

func (s *hopSets) tidy(hops []state.NextHop) []state.NextHop {
	hops = slices.DeleteFunc(hops, func(h state.NextHop) bool { return !h.Address.IsValid() })
	slices.SortFunc(hops, state.NextHop.Compare)
	hops = slices.Compact(hops)
	return slices.Clip(hops[:min(len(hops), s.maxPaths)])
}
