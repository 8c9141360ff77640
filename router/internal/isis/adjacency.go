package isis

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// adjacency is a neighbour on a circuit. On a LAN each level has its own.
type adjacency struct {
	system  pdu.SystemID
	mac     pdu.MAC
	levels  pdu.Levels // in use
	state   pdu.AdjacencyState
	since   time.Time // in that state
	expires time.Time

	greeting
	grace
	threeWay pdu.ThreeWay // as last received
	intake   pdu.Flooding // likewise

	holdingTime time.Duration // of its last hello
}

// greeting is what a neighbour's hellos say of it.
type greeting struct {
	offered    pdu.Levels
	priority   uint8
	lanID      pdu.NodeID
	areas      pdu.Areas
	protocols  pdu.Protocols
	topologies []pdu.Topology
	addresses  []netip.Addr

	paddedTo      int // 0 if they are not padded
	authenticated bool
	zone          pdu.ZoneID // 0 unless it has this link as a zone link
	zoneKind      pdu.ZoneKind
}

func readGreeting(h *pdu.Hello, size int, codes pdu.ZoneCodes) greeting {
	g := greeting{offered: h.CircuitType, priority: h.Priority, lanID: h.LANID}
	for _, t := range h.TLVs {
		switch t := codes.Interpret(t).(type) {
		case pdu.Zone:
			g.zone, g.zoneKind = t.ID, t.Kind
		case pdu.Areas:
			g.areas = append(g.areas, t...)
		case pdu.Protocols:
			g.protocols = append(g.protocols, t...)
		case pdu.Topologies:
			for _, e := range t {
				g.topologies = append(g.topologies, e.ID)
			}
		case pdu.Addresses:
			g.addresses = append(g.addresses, t.List...)
		case pdu.Padding:
			g.paddedTo = size
		case pdu.Authentication:
			g.authenticated = true
		}
	}
	return g
}

// hear takes in a hello, and reports whether it says anything new.
func (a *adjacency) hear(now time.Time, h *pdu.Hello, g greeting) (news bool) {
	news = g.zone != a.zone || g.offered != a.offered || g.priority != a.priority || g.lanID != a.lanID || !slices.Equal(g.areas, a.areas) ||
		!slices.Equal(g.protocols, a.protocols) || !slices.Equal(g.topologies, a.topologies) || !slices.Equal(g.addresses, a.addresses)
	a.greeting, a.holdingTime = g, time.Duration(h.HoldingTime)*time.Second
	a.expires = now.Add(a.holdingTime)
	return news
}

func (a *adjacency) upIn(l pdu.Level) bool { return a.state == pdu.Up && a.levels.Has(l) }

// inPlane reports whether the neighbour is in a topology. One that names none
// is in the standard one (RFC 5120 section 2.1).
func (g *greeting) inPlane(p pdu.Topology) bool {
	if p == pdu.IPv6Unicast {
		return slices.Contains(g.topologies, pdu.IPv6Unicast)
	}
	return len(g.topologies) == 0 || slices.Contains(g.topologies, pdu.Standard)
}

// usableLevels is the levels that an adjacency can have, of those that a hello
// is for (8.2.5.2 and 8.4.2). With none, problem says why.
func (r *Router) usableLevels(c *circuit, offered pdu.Levels, g *greeting) (_ pdu.Levels, problem string) {
	levels := offered & c.levels
	if levels == 0 {
		return 0, fmt.Sprintf("level mismatch: it runs %s, and this interface %s", offered, c.levels)
	}
	if !r.sharesArea(g.areas) {
		if levels &= pdu.Level2Only; levels == 0 {
			return 0, r.areaMismatch(g)
		}
	}
	if narrower := levels & r.offeredLevels(c); narrower != 0 {
		levels = narrower
	}
	if c.config.PointToPoint && !slices.ContainsFunc(r.planes(c), g.inPlane) {
		return 0, "topology mismatch: it is in none of this interface's topologies"
	}
	if problem := r.checkZone(c, g); problem != "" {
		return 0, problem
	}
	return levels, ""
}

func (r *Router) areaMismatch(g *greeting) string {
	return fmt.Sprintf("area mismatch: it is in %s, and this router in %s", g.areas, pdu.Areas(r.config.Areas))
}

func (r *Router) sharesArea(areas pdu.Areas) bool { return areas.Shares(r.config.Areas) }

// planes returns the topologies that a circuit is in.
func (r *Router) planes(c *circuit) []pdu.Topology {
	switch {
	case !r.config.MultiTopology || !r.config.IPv6 || !c.config.IPv6:
		return []pdu.Topology{pdu.Standard}
	case !c.config.IPv4 && r.config.IPv4:
		return []pdu.Topology{pdu.IPv6Unicast}
	}
	return []pdu.Topology{pdu.Standard, pdu.IPv6Unicast}
}

// reviewAdjacencies follows a change of the router's levels or areas.
func (r *Router) reviewAdjacencies(c *circuit) {
	r.dropAdjacencies(c, "its levels, areas or zone no longer match", func(a *adjacency) bool {
		offered := a.levels
		if c.config.PointToPoint {
			offered = a.offered
		}
		levels, _ := r.usableLevels(c, offered, &a.greeting)
		if c.config.PointToPoint && levels&^a.levels != 0 {
			r.startAfresh(c, a.levels)
		}
		return levels != a.levels
	})
}

func (r *Router) expireAdjacencies(c *circuit) {
	r.dropAdjacencies(c, "its holding time ran out", func(a *adjacency) bool { return r.due(a.expires) })
	r.diagnose(c)
}

func (r *Router) dropAdjacencies(c *circuit, reason string, drop func(*adjacency) bool) {
	var dropped []*adjacency
	for _, a := range c.adjacencies {
		if drop(a) {
			r.setState(c, a, pdu.Down, reason)
			dropped = append(dropped, a)
		}
	}
	if len(dropped) > 0 {
		c.adjacencies = slices.DeleteFunc(c.adjacencies, func(a *adjacency) bool { return slices.Contains(dropped, a) })
		r.adjacenciesChanged(c)
	}
}

// setState must be followed by adjacenciesChanged. The reason is for leaving Up.
func (r *Router) setState(c *circuit, a *adjacency, next pdu.AdjacencyState, reason string) {
	switch {
	case next == a.state:
		return
	case next == pdu.Up:
		c.counters.AdjacencyChanges++
		c.trouble.text = ""
		r.log(config.LogInfo, c, fmt.Sprintf("%s adjacency to %s is up", a.levels, a.system))
	case a.state == pdu.Up:
		c.counters.AdjacencyChanges++
		c.handOver = nil
		r.log(config.LogInfo, c, fmt.Sprintf("%s adjacency to %s is down: %s", a.levels, a.system, reason))
	}
	for level := range a.levels.All {
		r.stopWaitingForDIS(c, level)
	}
	a.state, a.since, c.padOnce = next, r.now, true
	r.hastenHellos(c)
}

// adjacenciesChanged brings flooding, the election, LSPs and routes into line
// with a circuit's adjacencies.
func (r *Router) adjacenciesChanged(c *circuit) {
	r.out.Changed, r.segments.stale = true, true
	r.reviewAddresses(c)
	for _, l := range r.levels {
		cl := c.in(l)
		flooding := slices.ContainsFunc(c.adjacencies, func(a *adjacency) bool { return a.upIn(l.number) })
		if !flooding && !cl.flooding {
			continue
		}
		if flooding != cl.flooding {
			cl.flooding, cl.exchange = flooding, exchange{}
			if flooding && c.config.PointToPoint {
				cl.csnpAt, cl.floodAllAt = r.now, r.after(csnpPatience)
			}
		}
		if !c.config.PointToPoint {
			r.elect(c, l)
		} else if l.zone != nil && flooding {
			r.hasten(&cl.csnpAt, 0) // what the filter lets through may have changed
		}
		r.topologyChanged(l)
	}
}
