package isis

import (
	"math"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/stage"
)

// helloSettings are those of the circuit's lowest level.
func (c *circuit) helloSettings() *config.CircuitLevel {
	return c.settings(c.levels.Lowest())
}

// hastenHellos has the neighbours told at once of a change.
func (r *Router) hastenHellos(c *circuit) {
	r.hasten(&c.helloAt, 0)
	for i := range c.level {
		r.hasten(&c.level[i].helloAt, 0)
	}
}

func (r *Router) sendHellos(c *circuit) {
	if c.config.PointToPoint {
		if r.due(c.helloAt) {
			r.sendP2PHello(c)
		}
	} else {
		for _, l := range r.levels {
			if c.levels.Has(l.number) && r.due(c.in(l).helloAt) {
				r.sendLANHello(c, l)
			}
		}
	}
	c.padOnce = false
}

// hello is what all kinds have in common; level 0 is point to point.
func (r *Router) hello(c *circuit, level pdu.Level, interval time.Duration) *pdu.Hello {
	holding := (interval*time.Duration(c.helloSettingsOf(level).HelloMultiplier) + time.Second - 1) / time.Second
	h := &pdu.Hello{Level: level, CircuitType: r.offeredLevels(c), Source: c.identity, HoldingTime: uint16(min(holding, math.MaxUint16))}
	ipv4, ipv6 := r.config.IPv4 && c.config.IPv4, r.config.IPv6 && c.config.IPv6
	h.TLVs = []pdu.TLV{protocols(ipv4, ipv6), pdu.Areas(r.config.Areas)}
	if planes := r.planes(c); slices.Contains(planes, pdu.IPv6Unicast) {
		h.TLVs = append(h.TLVs, pdu.Topologies{{ID: pdu.Standard}, {ID: pdu.IPv6Unicast}}[2-len(planes):])
	}
	if r.role(c) == state.ZoneLink {
		h.TLVs = append(h.TLVs, r.member.HelloTLVs()...)
	}
	if ipv4 {
		list := c.ipv4.addresses()
		if id := r.sources.routerID; len(list) == 0 && id.IsValid() {
			list = append(list, id) // Linux answers ARP for it on any link
		}
		h.TLVs = append(h.TLVs, pdu.Addresses{Type: pdu.CodeIPv4Addresses, List: list})
	}
	if ipv6 {
		h.TLVs = append(h.TLVs, pdu.Addresses{Type: pdu.CodeIPv6Addresses, List: c.ipv6.addresses()})
	}
	r.signalRestart(c, h)
	r.advertiseFlow(h)
	return h
}

func (c *circuit) helloSettingsOf(level pdu.Level) *config.CircuitLevel {
	if level == 0 {
		return c.helloSettings()
	}
	return c.settings(level)
}

func protocols(ipv4, ipv6 bool) pdu.Protocols {
	var list pdu.Protocols
	if ipv4 {
		list = append(list, pdu.IPv4)
	}
	if ipv6 {
		list = append(list, pdu.IPv6)
	}
	return list
}

func (r *Router) sendHello(c *circuit, h *pdu.Hello, from pdu.MAC) {
	if r.hushed(c) {
		return
	}
	size := 0
	if c.pads() {
		size = c.room()
	}
	r.sendFrom(c, from, h.Level, h.Encode(size, sendKey(c.helloSettingsOf(h.Level).Authentication, r.now)))
	for level := range c.levels.All {
		if h.Level == 0 || h.Level == level {
			c.level[level.Index()].packets.Hello.Sent++
		}
	}
}

// pads reports whether the next hello fills the MTU, so that no adjacency forms
// over a link that would lose large LSPs (8.2.3).
func (c *circuit) pads() bool {
	switch c.config.Padding {
	case config.PadNever:
		return false
	case config.PadUntilHeard:
		return len(c.adjacencies) == 0 || c.padOnce
	case config.PadUntilUp:
		return len(c.adjacencies) == 0 || c.padOnce ||
			slices.ContainsFunc(c.adjacencies, func(a *adjacency) bool { return a.state != pdu.Up || a.threeWay.State != pdu.Up })
	default:
		return true
	}
}

// sayFarewell sends hellos that name no neighbour and hold for one second.
func (r *Router) sayFarewell(c *circuit) {
	if c.config.PointToPoint {
		r.sayP2PFarewell(c, c.levels)
		return
	}
	for level := range c.levels.All {
		h := r.hello(c, level, 0)
		h.HoldingTime = 1
		r.sendAsEach(c, h)
	}
}

// receiveHello makes the checks that all kinds of hello share.
func (r *Router) receiveHello(c *circuit, f state.Frame, h *pdu.Hello) bool {
	if !r.authentic(c, c.helloSettingsOf(h.Level).Authentication, f, h.Type(), &c.counters.AuthFails, &c.counters.AuthTypeFails) {
		return false
	}
	if r.boundaryLAN(c) && h.Source == r.member.VirtualID() && stage.Of(r.member.order).Offered() {
		return false // another edge is speaking for us
	}
	g := readGreeting(h, len(f.PDU), r.config.ZoneCodes)
	offered := h.CircuitType
	if h.Level == 0 {
		c.trouble.firstLANHello = time.Time{}
	} else {
		offered &= h.Level.Set()
		// Its hellos of the other level are for us, or the LAN has routers of either level.
		inUse := c.level[0].flooding || c.level[1].flooding
		if !c.config.PointToPoint && !c.levels.Has(h.Level) && (h.CircuitType&c.levels != 0 || inUse) {
			return false
		}
	}
	levels, problem := r.usableLevels(c, offered, &g)
	switch {
	case h.Source == r.config.SystemID || h.Source == c.identity:
		problem = "duplicate system ID: it has this router's"
	case c.config.PointToPoint && h.Level != 0:
		problem = "circuit type mismatch: it treats the link as a LAN, and this interface is point-to-point"
	case !c.config.PointToPoint && h.Level == 0:
		problem = "circuit type mismatch: it treats the link as point-to-point, and this interface is a LAN"
	case levels == 0 && h.Level == pdu.Level1 && (h.CircuitType & c.levels).Has(pdu.Level2):
		// Two areas meet on this LAN, in level 2; nothing is wrong.
		r.dropAdjacencies(c, problem, func(a *adjacency) bool { return a.mac == f.Source && a.levels == pdu.Level1Only })
		return false
	}
	if problem != "" {
		r.reject(c, h, f.Source, problem)
		return false
	}
	defer r.hearFlow(c, f.Source, h.TLVs) // once there is an adjacency
	return r.greet(c, f.Source, h, g, levels)
}
