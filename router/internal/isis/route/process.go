// Package route is the decision process: it owns each level's shortest paths, chooses
// between the levels, and passes every choice through one [Queue] on its way to the
// kernel. It knows LSPs only as they are handed to it, and nothing of flooding.
// Section numbers are those of ISO 10589 unless they name an RFC.
package route

import (
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/isis/reach"
	"isis-ttz/router/internal/isis/segment"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

// Process decides the routes of a router.
type Process struct {
	// Levels are those in use, level 1 first. Other packages only read it.
	Levels []*Level
	Queue  Queue

	is       *instance.Instance
	circuits *circuit.Set
	reach    *reach.Table
	segments *segment.Process
	listener Listener
	seam     Seam

	// attached says, by topology, whether the router is a way out of its area.
	attached [2]bool
	// lastChoice is the room for the result of choose.
	lastChoice choice
}

// Listener is told at once of what the routes mean for the router's own LSPs.
type Listener interface {
	// AttachmentChanged says that the router has become a way out of its area, or has ceased to be one.
	AttachmentChanged()
}

// New returns a process with no level. It must be connected before it is used.
func New(is *instance.Instance, circuits *circuit.Set, reach *reach.Table, segments *segment.Process) *Process {
	return &Process{is: is, circuits: circuits, reach: reach, segments: segments}
}

// Connect gives the process the parts that it calls.
func (p *Process) Connect(listener Listener, seam Seam) {
	p.listener = listener
	p.seam = seam
}

// SetLevels gives each new level an empty graph, and withdraws the routes of the levels that are left out.
func (p *Process) SetLevels(levels pdu.Levels) {
	old := p.Levels
	var all []*Level
	for number := range levels.All {
		l := p.Level(number)
		if l == nil {
			l = newLevel(p, number)
		}
		all = append(all, l)
	}
	p.Levels = all
	for _, l := range old {
		if levels.Has(l.Number) {
			continue
		}
		p.reach.DropLevel(l.Number)
		for prefix := range l.Table.Routes {
			p.Reselect(prefix)
		}
		l.SetDiscards(nil)
		p.releaseStranded()
	}
	if levels == 0 {
		p.attached = [2]bool{}
	}
}

// Level returns a level, or nil if it is not in use.
func (p *Process) Level(number pdu.Level) *Level {
	for _, l := range p.Levels {
		if l.Number == number {
			return l
		}
	}
	return nil
}

// Pending reports whether any level is yet to compute.
func (p *Process) Pending() bool {
	return slices.ContainsFunc(p.Levels, func(l *Level) bool { return l.delay.pending() })
}

// Reselect chooses the route to a prefix again, after a change of anything but the shortest paths.
func (p *Process) Reselect(prefix netip.Prefix) {
	c := p.choose(prefix, nil, nil)
	p.follow(c, p.Queue.put(c))
}

// ReselectAll follows a change of the configuration.
func (p *Process) ReselectAll() {
	discarded := p.reach.Aggregates()
	for _, sid := range p.segments.AreaSIDs() {
		discarded = append(discarded, sid.Prefix)
	}
	for _, l := range p.Levels {
		for prefix := range l.Table.Routes {
			p.Reselect(prefix)
		}
		discarded = slices.AppendSeq(discarded, maps.Keys(l.discards))
	}
	slices.SortFunc(discarded, netip.Prefix.Compare)
	for _, prefix := range discarded {
		p.Reselect(prefix)
	}
}

// SetAreaSIDs has the router pop these SIDs, and discard what else comes for their prefixes.
func (p *Process) SetAreaSIDs(sids []pdu.AreaSID) {
	old := p.segments.AreaSIDs()
	if slices.Equal(sids, old) {
		return
	}
	p.segments.SetAreaSIDs(sids)
	for _, sid := range slices.Concat(old, sids) {
		p.Reselect(sid.Prefix)
	}
}

// ReleaseDue lets the routes go whose turn has come.
func (p *Process) ReleaseDue() {
	if p.is.Due(p.Queue.Deadline()) {
		p.release(func(w *waitingRoute) bool { return p.is.Due(w.turn) })
	}
}

// releaseCancelled lets the routes go that have lost their turn.
func (p *Process) releaseCancelled() {
	p.release(func(w *waitingRoute) bool { return w.turn.IsZero() })
}

// releaseStranded lets those routes go ahead of their turn whose installed version has lost a next hop.
func (p *Process) releaseStranded() {
	if len(p.Queue.waiting) == 0 {
		return
	}
	usable := map[state.NextHop]bool{}
	for _, l := range p.Levels {
		for _, hop := range l.firstHops() {
			usable[hop.IPv4] = true
			usable[hop.IPv6] = true
		}
	}
	p.release(func(w *waitingRoute) bool {
		return slices.ContainsFunc(w.installed, func(hop state.NextHop) bool { return !usable[hop] })
	})
}

func (p *Process) release(ready func(*waitingRoute) bool) {
	for _, c := range p.Queue.release(ready) {
		p.follow(c, true)
	}
}

// follow makes the label and the other level's announcement go with a choice that has
// passed the queue. Of a choice that waits, only BGP hears.
func (p *Process) follow(c *choice, passed bool) {
	if !passed {
		p.Queue.showPending(c)
		return
	}
	var segment *spf.Segment
	if c.path != nil {
		segment = c.path.Segment
	}
	p.segments.FollowRoute(c.route.Prefix, segment)
	if len(p.Levels) > 1 {
		p.reach.FollowRoute(c.route.Prefix, c.from, c.path)
	}
}

// Attached reports whether the router is a way out of its area in a topology.
func (p *Process) Attached(topology pdu.Topology) bool { return p.attached[topology.Index()] }

// reviewAttachment finds whether level 2 reaches a router that level 1 does
// not: one of another area (7.2.9.2), or one of ours that runs level 2 alone.
func (p *Process) reviewAttachment() {
	var attached [2]bool
	if area, backbone := p.Level(pdu.Level1), p.Level(pdu.Level2); area != nil && backbone != nil {
		for i, topology := range pdu.UnicastTopologies() {
			attached[i] = reachesBeyond(backbone.Table, area.Table, topology)
		}
	}
	if attached == p.attached {
		return
	}
	p.attached = attached
	p.is.Changed = true
	p.listener.AttachmentChanged()
	p.Reselect(reach.DefaultRoute(false))
	p.Reselect(reach.DefaultRoute(true))
}

func reachesBeyond(backbone, area *spf.Table, topology pdu.Topology) bool {
	for router := range backbone.Routers(topology) {
		if !area.Reaches(router.ID.Node()) {
			return true
		}
	}
	return false
}
