// Package circuit owns the router's circuits and their adjacencies: hellos, the
// three-way handshake, the election of a LAN's DIS, BFD's verdicts, and the help
// for a neighbour that restarts. It knows no LSP and no route, and tells a
// [Listener] what has changed. Section numbers are those of ISO 10589.
package circuit

import (
	"maps"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Set is all circuits of a router, and the links that the kernel has.
type Set struct {
	// All are the circuits in the order of the configuration. Other packages only read it.
	All []*Circuit

	is        *instance.Instance
	listener  Listener
	restarter Restarter
	seam      Seam

	links       map[state.LinkIndex]state.Link
	open        map[state.LinkIndex]*Circuit
	routerID    netip.Addr
	highMetrics bool
	frames      []state.Frame // sent, and not yet given out
}

// NewSet returns a set with no circuit. It must be connected before it is used.
func NewSet(is *instance.Instance) *Set {
	return &Set{is: is, links: map[state.LinkIndex]state.Link{}, open: map[state.LinkIndex]*Circuit{}}
}

// Connect gives the set the parts that it calls.
func (s *Set) Connect(listener Listener, restarter Restarter, seam Seam) {
	s.listener = listener
	s.restarter = restarter
	s.seam = seam
}

// Configure follows the instance's configuration. It ends only the adjacencies that the change makes
// wrong. Every circuit sends a hello, and tells the listener that its adjacencies may have changed.
func (s *Set) Configure() {
	removed := map[config.InterfaceName]*Circuit{}
	for _, c := range s.All {
		removed[c.Config.Interface] = c
	}
	var all []*Circuit
	for _, cfg := range s.is.Config.Circuits {
		c := removed[cfg.Interface]
		delete(removed, cfg.Interface)
		if c == nil {
			c = newCircuit(s)
		}
		c.configure(cfg)
		all = append(all, c)
	}
	for _, c := range s.All {
		if removed[c.Config.Interface] != nil {
			c.close("IS-IS was turned off on the interface")
		}
	}
	s.All = all
	s.listener.CircuitsChanged()
	for _, c := range s.All {
		c.follow(s.linkNamed(c.Config.Interface))
		c.reviewAdjacencies()
	}
}

// DropLevel forgets what the circuits have in a level that the router no longer runs.
func (s *Set) DropLevel(level pdu.Level) {
	for _, c := range s.All {
		c.adjacent[level.Index()] = false
		c.packets[level.Index()] = state.Packets{}
		c.Election.dropLevel(level)
		c.Hellos.lanAt[level.Index()] = time.Time{}
	}
}

// Close says farewell on every circuit, and leaves the set with none.
func (s *Set) Close() {
	for _, c := range s.All {
		c.close("IS-IS is stopping")
	}
	s.All = nil
	s.routerID = netip.Addr{}
	s.highMetrics = false
}

// SetLink takes a new link, or a change of one.
func (s *Set) SetLink(link state.Link) {
	s.links[link.Index] = link
	for _, c := range s.All {
		if c.Link.Index == link.Index && c.Config.Interface != link.Name {
			c.follow(state.Link{})
		}
	}
	for _, c := range s.All {
		if c.Config.Interface == link.Name {
			c.follow(link)
		}
	}
}

// RemoveLink takes the end of a link.
func (s *Set) RemoveLink(index state.LinkIndex) {
	delete(s.links, index)
	for _, c := range s.All {
		if c.Link.Index == index {
			c.follow(state.Link{})
		}
	}
}

// LinksRefused says on which links the kernel cannot send or receive PDUs, and why.
func (s *Set) LinksRefused(reasons map[state.LinkIndex]string) {
	for _, c := range s.All {
		if reason := reasons[c.Link.Index]; reason != c.refusal {
			c.refusal = reason
			s.is.Changed = true
			c.DropAdjacencies(reason)
		}
	}
}

// Link returns one of the kernel's links, whether or not IS-IS runs on it.
func (s *Set) Link(index state.LinkIndex) state.Link { return s.links[index] }

// Links returns all of the kernel's links in order.
func (s *Set) Links() []state.Link {
	return slices.SortedFunc(maps.Values(s.links), func(a, b state.Link) int { return int(a.Index - b.Index) })
}

// On returns the circuit that is open on a link, or nil.
func (s *Set) On(index state.LinkIndex) *Circuit { return s.open[index] }

func (s *Set) linkNamed(name config.InterfaceName) state.Link {
	var found state.Link
	for _, link := range s.links {
		if link.Name == name && link.Index > found.Index {
			found = link
		}
	}
	return found
}

// Adjacent reports whether any circuit has an adjacency that is up.
func (s *Set) Adjacent() bool { return slices.ContainsFunc(s.All, (*Circuit).Adjacent) }

// RouterID is the highest IPv4 address of a loopback, or else of any circuit.
func (s *Set) RouterID() netip.Addr { return s.routerID }

// ChooseRouterID brings the router ID up to date. Hellos on unnumbered links carry it.
func (s *Set) ChooseRouterID() {
	var best netip.Addr
	var bestOfLoopback bool
	for _, c := range s.All {
		for _, p := range c.Link.Addresses {
			usable := c.up && p.Addr().Is4() && p.Addr().IsGlobalUnicast()
			better := c.Link.Loopback
			if c.Link.Loopback == bestOfLoopback {
				better = p.Addr().Compare(best) > 0
			}
			if usable && better {
				best, bestOfLoopback = p.Addr(), c.Link.Loopback
			}
		}
	}
	if best != s.routerID {
		s.routerID = best
		s.HastenHellos()
	}
}

// SetHighMetrics has every circuit take the highest usable metric, or its configured one again.
func (s *Set) SetHighMetrics(high bool) { s.highMetrics = high }

// HastenHellos has all neighbours told of a change at once.
func (s *Set) HastenHellos() {
	for _, c := range s.All {
		c.Hellos.Hasten(0)
	}
}

// Advance ends the adjacencies whose time is up, and sends the hellos that are due.
func (s *Set) Advance() {
	for _, c := range s.All {
		c.advance()
	}
}

// Deadline is when the set must next be advanced.
func (s *Set) Deadline() time.Time {
	var next time.Time
	for _, c := range s.All {
		next = deadline.First(next, c.deadline())
	}
	return next
}

// TakeFrames gives out the frames that have been sent.
func (s *Set) TakeFrames() []state.Frame {
	frames := s.frames
	s.frames = nil
	return frames
}

// HasFrames reports whether any frame is yet to be given out.
func (s *Set) HasFrames() bool { return len(s.frames) > 0 }

// RecycleFrames takes frames that were given out, as room for the next ones.
func (s *Set) RecycleFrames(used []state.Frame) { s.frames = append(used[:0], s.frames...) }
