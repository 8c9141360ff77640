package isis

import (
	"maps"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// circuit is IS-IS on one configured interface, whether or not that exists.
type circuit struct {
	config config.Circuit
	levels pdu.Levels // that both it and the router run
	link   state.Link // zero while there is none

	ipv4, ipv6 helloAddresses
	bfd        bfdPaths
	refusal    string // why the kernel cannot send or receive PDUs on the link

	up         bool
	upSince    time.Time
	pseudonode uint8 // of a LAN, for when this router is its DIS

	adjacencies []*adjacency // at most one on a point-to-point circuit
	level       [2]circuitLevel
	helloAt     time.Time // point to point; a LAN has a hello for each level
	padOnce     bool
	pausedUntil time.Time // while the neighbour forgets its adjacency

	identity     pdu.SystemID // the source of its hellos and SNPs
	silent       bool         // a boundary link that must not be heard yet
	handOver     *handOver
	voices       voices
	excusedUntil time.Time // while a neighbour may drop a sound BFD session
	insistUntil  time.Time // LAN hellos are repeated fast until then
	restart      circuitRestart

	arrivals arrivals
	counters state.CircuitCounters
	trouble  trouble
}

// circuitLevel is one level's flooding on a circuit, and its election on a LAN.
type circuitLevel struct {
	flooding bool // it has an adjacency that is up
	exchange

	helloAt time.Time
	lanID   pdu.NodeID // zero until there is a DIS
	dis     bool

	packets  state.Packets
	listings listings
}

// exchange is what is forgotten with the last adjacency.
type exchange struct {
	outbox lsdb.Outbox
	flow   flow

	acks   map[pdu.LSPID]pdu.Summary // the SSN flags: acknowledgements and requests
	psnpAt time.Time
	csnpAt time.Time
	// A long description goes in parts. The next starts here, and at that time.
	describeFrom pdu.LSPID
	describeAt   time.Time
	supplying    bool // one is under way for a neighbour that restarts

	floodAllAt time.Time // unless a CSNP says first what the neighbour lacks
	heardCSNP  bool
	wanted     map[pdu.LSPID]bool // requested, and not yet received

	purges map[pdu.LSPID]*boundaryPurge
}

// listenOnly drops what there is to send.
func (cl *circuitLevel) listenOnly() { cl.exchange = exchange{heardCSNP: cl.heardCSNP} }

func (c *circuit) in(l *level) *circuitLevel { return &c.level[l.number.Index()] }

func (c *circuit) settings(l pdu.Level) *config.CircuitLevel { return &c.config.Level[l.Index()] }

func (c *circuit) passive() bool { return c.config.Passive || c.link.Loopback }

// active reports whether the circuit sends and receives.
func (c *circuit) active() bool {
	return c.up && !c.passive() && !c.silent && c.pausedUntil.IsZero() && c.refusal == ""
}

// room is the size of the largest PDU that the link carries.
func (c *circuit) room() int { return min(c.link.MTU, 1<<16) - pdu.LLCLen }

// SetLink takes a new link, or a change of one.
func (r *Router) SetLink(now time.Time, link state.Link) {
	r.now, r.links[link.Index], r.sources.stale = now, link, true
	for _, c := range r.circuits {
		if c.link.Index == link.Index && c.config.Interface != link.Name {
			r.follow(c, state.Link{})
		}
	}
	for _, c := range r.circuits {
		if c.config.Interface == link.Name {
			r.follow(c, link)
		}
	}
}

// RemoveLink takes the end of a link.
func (r *Router) RemoveLink(now time.Time, index state.LinkIndex) {
	r.now, r.sources.stale = now, true
	delete(r.links, index)
	for _, c := range r.circuits {
		if c.link.Index == index {
			r.follow(c, state.Link{})
		}
	}
}

// LinksRefused says on which links the kernel cannot send or receive PDUs, and why.
func (r *Router) LinksRefused(reasons map[state.LinkIndex]string) {
	for _, c := range r.circuits {
		if reason := reasons[c.link.Index]; reason != c.refusal {
			c.refusal, r.out.Changed = reason, true
			r.dropAdjacencies(c, reason, func(*adjacency) bool { return true })
		}
	}
}

func (r *Router) sortedLinks() []state.Link {
	return slices.SortedFunc(maps.Values(r.links), func(a, b state.Link) int { return int(a.Index - b.Index) })
}

func (r *Router) linkNamed(name config.InterfaceName) state.Link {
	var found state.Link
	for _, link := range r.links {
		if link.Name == name && link.Index > found.Index {
			found = link
		}
	}
	return found
}

// configuredAddresses are those that a circuit's link should have, and may lack.
func (r *Router) configuredAddresses(c *circuit) []netip.Prefix {
	for _, i := range r.host.Interfaces {
		if i.Name == c.config.Interface {
			return i.Addresses
		}
	}
	return nil
}

// awaitsAddress reports whether the kernel has yet to give a circuit's link its first IPv4
// address. Hellos would have the router ID in its place, and FRR would keep BFD on that.
func (r *Router) awaitsAddress(c *circuit) bool {
	ipv4 := func(p netip.Prefix) bool { return p.Addr().Is4() }
	return !slices.ContainsFunc(c.link.Addresses, ipv4) && slices.ContainsFunc(r.configuredAddresses(c), ipv4)
}

// follow brings a circuit into line with its link.
func (r *Router) follow(c *circuit, link state.Link) {
	switch {
	case !link.Up || link.Index != c.link.Index:
		c.link.Up = false // so no farewell is sent
		r.close(c, "the link went down")
	case link.MAC != c.link.MAC && !c.config.PointToPoint:
		r.close(c, "the link's MAC address changed")
	}
	if link.MTU != c.link.MTU {
		c.trouble.text = "" // it may have been the cause
	}
	c.link, r.out.Changed = link, true
	if link.Up && !c.up && c.levels != 0 && !r.awaitsAddress(c) {
		r.open(c)
	}
	r.hastenHellos(c)
	r.adjacenciesChanged(c)
}

func (r *Router) open(c *circuit) {
	c.up, c.upSince, c.trouble.text, r.byLink[c.link.Index] = true, r.now, "", c
	if r.resume(c) {
		return
	}
	if !c.config.PointToPoint && !c.passive() {
		for taken := true; taken; {
			c.pseudonode++
			taken = slices.ContainsFunc(r.circuits, func(o *circuit) bool { return o != c && r.pseudonodeOf(o) == c.pseudonode })
		}
	}
	r.placeInZone(c)
}

func (r *Router) close(c *circuit, reason string) {
	if !c.up {
		return
	}
	if c.active() && c.link.Up {
		r.sayFarewell(c)
	}
	r.dropAdjacencies(c, reason, func(*adjacency) bool { return true })
	c.up, c.pseudonode, c.restart, r.sources.stale = false, 0, circuitRestart{}, true
	c.bfd = bfdPaths{}
	delete(r.byLink, c.link.Index)
}

// send puts a PDU of a level on the wire; level 0 is a point-to-point hello.
func (r *Router) send(c *circuit, level pdu.Level, raw []byte) {
	_, from, _ := r.source(c)
	r.sendFrom(c, from, level, raw)
}

// RecycleFrames gives back the Frames of an [Output], as room for the next ones.
// Unlike with [Router.Recycle], their PDUs may be kept.
func (r *Router) RecycleFrames(frames []state.Frame) {
	r.out.Frames = append(frames[:0], r.out.Frames...)
}

func (r *Router) sendFrom(c *circuit, from pdu.MAC, level pdu.Level, raw []byte) {
	to := pdu.AllISs()
	if !c.config.PointToPoint {
		if to = pdu.AllL1ISs(); level == pdu.Level2 {
			to = pdu.AllL2ISs()
		}
	}
	r.out.Frames = append(r.out.Frames, state.Frame{Link: c.link.Index, Source: from, Destination: to, PDU: raw})
}
