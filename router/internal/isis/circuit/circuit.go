package circuit

import (
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Circuit is IS-IS on one configured interface, whether or not that exists.
// Other packages only read its fields, but for the counters.
type Circuit struct {
	Config config.Circuit
	// Levels are those that both the circuit and the router run.
	Levels pdu.Levels
	// Link is zero while the kernel has no such interface.
	Link state.Link
	// Adjacencies has one at most on a point-to-point circuit. On a LAN each level has its own.
	Adjacencies []*Adjacency

	Hellos     HelloSender
	Election   Election
	Identity   Identity
	Resumption Resumption
	BFD        BFDPaths
	Problems   Problems
	Counters   state.CircuitCounters

	is  *instance.Instance
	set *Set

	up         bool
	upSince    time.Time
	refusal    string  // why the kernel cannot send or receive PDUs on the link
	adjacent   [2]bool // by level: an adjacency is up
	packets    [2]state.Packets
	ipv4, ipv6 helloAddresses
	arrivals   arrivals
	// pausedUntil keeps the circuit quiet while the neighbour forgets its adjacency.
	pausedUntil time.Time
	// signsOfLife counts the hellos and SNPs that were taken.
	signsOfLife uint64
}

func newCircuit(s *Set) *Circuit {
	c := &Circuit{is: s.is, set: s}
	c.Hellos.circuit = c
	c.Identity = Identity{circuit: c, System: s.is.Config.SystemID}
	c.Election.circuit = c
	c.Resumption.circuit = c
	c.BFD.circuit = c
	c.Problems.circuit = c
	return c
}

func (c *Circuit) configure(next config.Circuit) {
	levels := next.Levels & c.is.Config.Levels
	otherType := next.PointToPoint != c.Config.PointToPoint || next.Passive != c.Config.Passive
	if otherType || next.ResetGeneration != c.Config.ResetGeneration || levels == 0 {
		c.close("its configuration was changed or reset")
	}
	c.Config = next
	c.Levels = levels
}

// follow brings the circuit into line with its link.
func (c *Circuit) follow(link state.Link) {
	switch {
	case !link.Up || link.Index != c.Link.Index:
		c.Link.Up = false // so no farewell is sent
		c.close("the link went down")
	case link.MAC != c.Link.MAC && !c.Config.PointToPoint:
		c.close("the link's MAC address changed")
	}
	if link.MTU != c.Link.MTU {
		c.Problems.forget() // the MTU may have been the cause
	}
	c.Link = link
	if link.Up && !c.up && c.Levels != 0 && !c.awaitsAddress() {
		c.open()
	}
	c.Hellos.Hasten(0)
	c.adjacenciesChanged()
}

func (c *Circuit) open() {
	c.up = true
	c.upSince = c.is.Now
	c.Problems.forget()
	c.set.open[c.Link.Index] = c
	if c.set.restarter.Resume(c) {
		return
	}
	if !c.Config.PointToPoint && !c.Passive() {
		c.Election.choosePseudonode()
	}
	c.set.seam.Identify(c)
}

func (c *Circuit) close(reason string) {
	if !c.up {
		return
	}
	if c.Active() && c.Link.Up {
		c.Hellos.sayFarewell()
	}
	c.DropAdjacencies(reason)
	c.up = false
	c.Election.pseudonode = 0
	c.Resumption.End()
	c.BFD.forget()
	delete(c.set.open, c.Link.Index)
	c.set.listener.Closed(c)
}

func (c *Circuit) advance() {
	if c.is.Due(c.pausedUntil) {
		c.pausedUntil = time.Time{}
	}
	if !c.Active() {
		return
	}
	c.dropAdjacencies("its holding time ran out", func(a *Adjacency) bool { return c.is.Due(a.expires) })
	c.Problems.diagnose()
	c.BFD.review()
	c.Hellos.sendDue()
}

func (c *Circuit) deadline() time.Time {
	if !c.Active() {
		return c.pausedUntil
	}
	next := deadline.First(c.Hellos.deadline(), c.Problems.deadline())
	for _, a := range c.Adjacencies {
		next = deadline.First(next, a.expires)
	}
	return next
}

// Up reports whether the circuit has a link that is up.
func (c *Circuit) Up() bool { return c.up }

// Passive reports whether the circuit only has its subnets announced.
func (c *Circuit) Passive() bool { return c.Config.Passive || c.Link.Loopback }

// Active reports whether the circuit sends and receives.
func (c *Circuit) Active() bool {
	return c.up && !c.Passive() && !c.Identity.Silent && c.pausedUntil.IsZero() && c.refusal == ""
}

// Settings returns the circuit's settings for a level. Those of [PointToPointHello] are of its lowest.
func (c *Circuit) Settings(level pdu.Level) *config.CircuitLevel {
	if level == PointToPointHello {
		level = c.Levels.Lowest()
	}
	return &c.Config.Level[level.Index()]
}

// Packets returns a level's counters, for those who send or receive to add to.
func (c *Circuit) Packets(level pdu.Level) *state.Packets { return &c.packets[level.Index()] }

// MaxPDU is the size of the largest PDU that the link carries.
func (c *Circuit) MaxPDU() int { return min(c.Link.MTU, 1<<16) - pdu.LLCLen }

// ConfiguredAddresses returns those that the link should have, and may lack.
func (c *Circuit) ConfiguredAddresses() []netip.Prefix {
	for _, i := range c.is.RouterConfig.Interfaces {
		if i.Name == c.Config.Interface {
			return i.Addresses
		}
	}
	return nil
}

// awaitsAddress reports whether the kernel has yet to give the link its first IPv4 address.
// Hellos would have the router ID in its place, and a neighbour might keep BFD on that.
func (c *Circuit) awaitsAddress() bool {
	ipv4 := func(p netip.Prefix) bool { return p.Addr().Is4() }
	return !slices.ContainsFunc(c.Link.Addresses, ipv4) && slices.ContainsFunc(c.ConfiguredAddresses(), ipv4)
}

// Send puts an LSP or SNP on the wire.
func (c *Circuit) Send(level pdu.Level, raw []byte) {
	_, from := c.Identity.Source()
	c.sendFrom(from, level, raw)
}

// sendFrom takes a zero address for the link's own.
func (c *Circuit) sendFrom(from pdu.MAC, level pdu.Level, raw []byte) {
	frame := state.Frame{Link: c.Link.Index, Source: from, PDU: raw}
	switch {
	case c.Config.PointToPoint:
		frame.Destination = pdu.AllISs()
	case level == pdu.Level2:
		frame.Destination = pdu.AllL2ISs()
	default:
		frame.Destination = pdu.AllL1ISs()
	}
	c.set.frames = append(c.set.frames, frame)
}

func (c *Circuit) log(severity config.LogLevel, message string) {
	c.is.Events = append(c.is.Events, state.Event{Severity: severity, Interface: c.Config.Interface, Message: message})
}
