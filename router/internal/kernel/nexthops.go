package kernel

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/state"
)

// firstNexthopID is far from the IDs that the kernel and FRR hand out.
const firstNexthopID = 187_000_001

// nexthops are our next-hop objects, shared by all routes with the same hops.
type nexthops struct {
	writer *writer
	// inline is for a kernel without such objects (before Linux 5.3). They
	// then exist only here, and each route spells its hops out.
	inline bool

	byID    map[uint32]*nexthop
	singles map[hop]*nexthop
	groups  map[groupKey]*nexthop
	foreign map[uint32]bool
	nextID  uint32
}

// A groupKey is the IDs of a group's members.
type groupKey string

// keyOf returns the key of a group. It sorts members in place.
func keyOf(members []*nexthop) groupKey {
	slices.SortFunc(members, func(a, b *nexthop) int { return cmp.Compare(a.id, b.id) })
	key := make([]byte, 0, 4*len(members))
	for _, m := range members {
		key = binary.BigEndian.AppendUint32(key, m.id)
	}
	return groupKey(key)
}

// adopt forgets every object, and takes over those that the kernel lists.
func (s *nexthops) adopt(found []foundNexthop) {
	s.byID = map[uint32]*nexthop{}
	s.foreign = map[uint32]bool{}
	s.singles = map[hop]*nexthop{}
	s.groups = map[groupKey]*nexthop{}
	for _, f := range found {
		if !f.ours {
			s.foreign[f.id] = true
		} else if f.members == nil {
			s.add(&nexthop{id: f.id, hop: f.hop})
		}
	}
	for _, f := range found {
		if f.ours && f.members != nil {
			group := &nexthop{id: f.id}
			for _, id := range f.members {
				group.members = append(group.members, cmp.Or(s.byID[id], &nexthop{id: id}))
			}
			s.add(group)
		}
	}
}

func (s *nexthops) add(n *nexthop) *nexthop {
	s.byID[n.id] = n
	if n.members == nil {
		s.singles[n.hop] = n
	} else {
		s.groups[keyOf(n.members)] = n
	}
	for _, m := range n.members {
		m.users++
	}
	return n
}

// forget undoes add. The kernel may have held a twin of n, which stays.
func (s *nexthops) forget(n *nexthop) {
	delete(s.byID, n.id)
	if s.singles[n.hop] == n {
		delete(s.singles, n.hop)
	}
	if key := keyOf(n.members); s.groups[key] == n {
		delete(s.groups, key)
	}
	for _, m := range n.members {
		m.users--
	}
}

func (s *nexthops) freeID() uint32 {
	for {
		id := max(s.nextID, firstNexthopID)
		s.nextID = id + 1
		if s.byID[id] == nil && !s.foreign[id] {
			return id
		}
	}
}

// A path is the next hops that some routes want, and the object that has them.
type path struct {
	hops   []state.NextHop
	family uint8
	// via lacks the hops that the kernel refused, and is nil if it refused all.
	via *nexthop
	err error
}

// resolve gives each path its object, and makes the objects that are missing.
func (s *nexthops) resolve(paths []*path) {
	refused := s.createSingles(paths)
	var fresh []*nexthop
	for _, p := range paths {
		members := s.membersOf(p, refused)
		if len(members) == 1 {
			p.via = members[0]
			continue
		}
		p.via = s.groups[keyOf(members)]
		if p.via == nil && len(members) > 1 {
			p.via = s.add(&nexthop{id: s.freeID(), members: members})
			fresh = append(fresh, p.via)
		}
	}
	s.create(fresh, func(n *nexthop, err error) {
		for _, p := range paths {
			if p.via == n {
				p.via = nil
				p.err = fmt.Errorf("next-hop group: %w", err)
			}
		}
	})
}

// createSingles makes an object for each hop that has none, and returns why the kernel refused any.
func (s *nexthops) createSingles(paths []*path) map[hop]error {
	var fresh []*nexthop
	for _, p := range paths {
		for _, h := range p.hops {
			if h := newHop(h, p.family); s.singles[h] == nil {
				fresh = append(fresh, s.add(&nexthop{id: s.freeID(), hop: h}))
			}
		}
	}
	refused := map[hop]error{}
	s.create(fresh, func(n *nexthop, err error) { refused[n.hop] = fmt.Errorf("next hop %s: %w", n.hop, err) })
	return refused
}

// membersOf returns the objects of a path's hops. A hop that was refused becomes the path's error.
func (s *nexthops) membersOf(p *path, refused map[hop]error) (members []*nexthop) {
	for _, h := range p.hops {
		if h := newHop(h, p.family); refused[h] != nil {
			p.err = refused[h]
		} else if !slices.Contains(members, s.singles[h]) {
			members = append(members, s.singles[h])
		}
	}
	return members
}

func (s *nexthops) create(fresh []*nexthop, refused func(*nexthop, error)) {
	if s.inline {
		return
	}
	write(s.writer, fresh, (*nexthop).encodeAdd, func(n *nexthop, err error) {
		if err != nil {
			s.forget(n)
			refused(n, err)
		}
	})
}

// sweep deletes the objects that nothing uses: groups, and then their members.
func (s *nexthops) sweep() (err error) {
	for _, groups := range []bool{true, false} {
		var unused []*nexthop
		for _, n := range s.byID {
			if n.users == 0 && (n.members != nil) == groups {
				unused = append(unused, n)
				s.forget(n)
			}
		}
		if s.inline {
			continue
		}
		write(s.writer, unused, (*nexthop).encodeDelete, func(n *nexthop, failure error) {
			if failure != nil && !errors.Is(failure, unix.ENOENT) {
				err = fmt.Errorf("delete next hop %d: %w", n.id, failure)
			}
		})
	}
	return err
}
