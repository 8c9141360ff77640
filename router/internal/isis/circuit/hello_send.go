package circuit

import (
	"math"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/isis/auth"
	"isis-ttz/router/internal/neighbor"
	"isis-ttz/router/internal/pdu"
)

// PointToPointHello stands for the level of a point-to-point hello, which is for all levels of its circuit.
const PointToPointHello pdu.Level = 0

// HelloLevels returns the levels that the circuit's hellos of a level are for.
func (c *Circuit) HelloLevels(level pdu.Level) pdu.Levels {
	if level == PointToPointHello {
		return c.Levels
	}
	return level.Set()
}

// HelloSender sends a circuit's hellos.
type HelloSender struct {
	circuit *Circuit

	p2pAt time.Time
	lanAt [2]time.Time // by level
	// padNext is set when an adjacency has changed its state, which makes the next hellos test the MTU.
	padNext bool
	// repeatUntil is how long LAN hellos are repeated fast.
	repeatUntil time.Time
	// acknowledgement is the Restart TLV for the hello that answers a restarting neighbour, while that is built.
	acknowledgement *pdu.Restart
}

// Hasten has the next hellos of all levels sent within a given time.
func (s *HelloSender) Hasten(within time.Duration) {
	s.HastenLevel(pdu.Level1, within)
	s.HastenLevel(pdu.Level2, within)
}

// HastenLevel has the next hello that is for a level sent within a given time.
func (s *HelloSender) HastenLevel(level pdu.Level, within time.Duration) {
	s.circuit.is.Hasten(&s.p2pAt, within)
	s.circuit.is.Hasten(&s.lanAt[level.Index()], within)
}

func (s *HelloSender) sendDue() {
	c := s.circuit
	if c.Config.PointToPoint && c.is.Due(s.p2pAt) {
		s.sendP2P()
	}
	for level := range c.Levels.All {
		if !c.Config.PointToPoint && c.is.Due(s.lanAt[level.Index()]) {
			s.sendLAN(level)
		}
	}
	s.padNext = false
}

func (s *HelloSender) deadline() time.Time {
	if s.circuit.Config.PointToPoint {
		return s.p2pAt
	}
	var next time.Time
	for level := range s.circuit.Levels.All {
		next = deadline.First(next, s.lanAt[level.Index()])
	}
	return next
}

// acknowledgeRestart sends a hello at once, with a Restart TLV for one neighbour.
func (s *HelloSender) acknowledgeRestart(level pdu.Level, acknowledgement pdu.Restart) {
	s.acknowledgement = &acknowledgement
	if level == PointToPointHello {
		s.sendP2P()
	} else {
		s.sendLAN(level)
	}
	s.acknowledgement = nil
}

func (s *HelloSender) sendP2P() {
	c := s.circuit
	interval := c.Settings(PointToPointHello).HelloInterval
	h := s.build(PointToPointHello, interval)
	h.LocalCircuit = uint8(c.Link.Index)
	threeWay := c.threeWay(c.Neighbor())
	pause := c.is.Jitter(interval)
	if c.Identity.AwaitsAnswer() {
		threeWay.State = pdu.Initializing
		pause = min(pause, handOverRepeat)
	}
	h.TLVs = append(h.TLVs, threeWay)
	s.send(h, pdu.MAC{})
	s.p2pAt = c.is.Now.Add(pause)
}

func (s *HelloSender) sendLAN(level pdu.Level) {
	c := s.circuit
	interval := c.Settings(level).HelloInterval
	if c.Election.IsDIS(level) {
		interval = min(interval, max(interval/3, time.Second)) // the loss of the DIS costs more (8.4.4)
	}
	h := s.build(level, interval)
	h.Priority = c.Election.priority(level)
	h.LANID = c.Election.advertisedLANID(level)
	var heard pdu.LANNeighbors
	for _, a := range c.Adjacencies {
		if a.Levels.Has(level) {
			heard = append(heard, a.MAC)
		}
	}
	h.TLVs = append(h.TLVs, heard)
	s.sendOnLAN(h, c.Identity.Alias)

	pause := c.is.Jitter(interval)
	if c.is.Now.Before(s.repeatUntil) {
		pause = min(pause, handOverRepeat)
	}
	s.lanAt[level.Index()] = c.is.Now.Add(pause)
}

// sayFarewell sends hellos that name no neighbour and hold for one second.
func (s *HelloSender) sayFarewell() {
	c := s.circuit
	if c.Config.PointToPoint {
		s.sayP2PFarewell(c.Levels)
	} else {
		s.sayLANFarewell(c.Identity.Alias)
	}
}

func (s *HelloSender) sayP2PFarewell(levels pdu.Levels) {
	h := s.build(PointToPointHello, 0)
	h.CircuitType = levels
	h.HoldingTime = 1
	h.TLVs = append(h.TLVs, s.circuit.threeWay(nil))
	s.send(h, pdu.MAC{})
}

func (s *HelloSender) sayLANFarewell(as Alias) {
	for level := range s.circuit.Levels.All {
		h := s.build(level, 0)
		h.HoldingTime = 1
		s.sendOnLAN(h, as)
	}
}

// build returns what all kinds of hello have in common.
func (s *HelloSender) build(level pdu.Level, interval time.Duration) *pdu.Hello {
	c := s.circuit
	holdingTime := interval * time.Duration(c.Settings(level).HelloMultiplier)
	h := &pdu.Hello{
		Level:       level,
		CircuitType: c.set.seam.OfferedLevels(c),
		Source:      c.Identity.System,
		HoldingTime: WholeSeconds(holdingTime + time.Second - 1),
	}
	ipv4, ipv6 := c.Families()
	h.TLVs = []pdu.TLV{Protocols(ipv4, ipv6), pdu.Areas(c.is.Config.Areas)}
	if topologies := c.Topologies(); slices.Contains(topologies, pdu.IPv6Unicast) {
		var t pdu.Topologies
		for _, id := range topologies {
			t = append(t, pdu.TopologyEntry{ID: id})
		}
		h.TLVs = append(h.TLVs, t)
	}
	h.TLVs = append(h.TLVs, c.set.seam.HelloTLVs(c)...)
	if ipv4 {
		list := c.ipv4.addresses()
		if len(list) == 0 && c.set.routerID.IsValid() {
			list = append(list, c.set.routerID) // Linux answers ARP for it on any link
		}
		h.TLVs = append(h.TLVs, pdu.Addresses{Type: pdu.CodeIPv4Addresses, List: list})
	}
	if ipv6 {
		h.TLVs = append(h.TLVs, pdu.Addresses{Type: pdu.CodeIPv6Addresses, List: c.ipv6.addresses()})
	}
	if c.signalsRestart(level) {
		h.TLVs = append(h.TLVs, s.restartTLV(h))
	}
	if !typeIsTaken(c.is.Config, pdu.CodeFlooding) {
		h.TLVs = append(h.TLVs, neighbor.OwnFlooding())
	}
	return h
}

func (s *HelloSender) restartTLV(h *pdu.Hello) pdu.Restart {
	if s.acknowledgement != nil {
		return *s.acknowledgement
	}
	return s.circuit.set.restarter.Signal(s.circuit, h)
}

// sendOnLAN sends a hello as the router itself, as its alias, or as both.
func (s *HelloSender) sendOnLAN(h *pdu.Hello, as Alias) {
	if !as.Only {
		s.send(h, pdu.MAC{})
	}
	if as.Speaks {
		system, mac := s.circuit.set.seam.Alias()
		aliased := *h
		aliased.Source = system
		if as.Only && h.LANID.System == h.Source {
			aliased.LANID.System = system
		}
		s.send(&aliased, mac)
	}
}

func (s *HelloSender) send(h *pdu.Hello, from pdu.MAC) {
	c := s.circuit
	if c.set.restarter.WithholdsHellos(c) {
		return
	}
	size := 0
	if s.pads() {
		size = c.MaxPDU()
	}
	key := auth.SendKey(c.Settings(h.Level).Authentication, c.is.Now)
	c.sendFrom(from, h.Level, h.Encode(size, key))
	for level := range (c.Levels & c.HelloLevels(h.Level)).All {
		c.Packets(level).Hello.Sent++
	}
}

// pads reports whether the next hello fills the MTU, so that no adjacency forms
// over a link that would lose large LSPs (8.2.3).
func (s *HelloSender) pads() bool {
	c := s.circuit
	unheard := len(c.Adjacencies) == 0 || s.padNext
	forming := func(a *Adjacency) bool { return a.State != pdu.Up || a.ThreeWay.State != pdu.Up }
	switch c.Config.Padding {
	case config.PadNever:
		return false
	case config.PadUntilHeard:
		return unheard
	case config.PadUntilUp:
		return unheard || slices.ContainsFunc(c.Adjacencies, forming)
	default:
		return true
	}
}

// Families reports which address families both the circuit and the router run.
func (c *Circuit) Families() (ipv4, ipv6 bool) {
	return c.is.Config.IPv4 && c.Config.IPv4, c.is.Config.IPv6 && c.Config.IPv6
}

// Protocols returns the Protocols Supported TLV for some address families.
func Protocols(ipv4, ipv6 bool) pdu.Protocols {
	var list pdu.Protocols
	if ipv4 {
		list = append(list, pdu.IPv4)
	}
	if ipv6 {
		list = append(list, pdu.IPv6)
	}
	return list
}

// WholeSeconds rounds a time down to what a field of 16 bits can hold.
func WholeSeconds(d time.Duration) uint16 { return uint16(min(max(d/time.Second, 0), math.MaxUint16)) }
