package circuit

import (
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// This file says what link a circuit is in the router's LSPs and in its SPF.

// FarEnd returns what the circuit's link leads to in a level: the neighbour, or the
// LAN's pseudonode. With ok false there is no link to advertise or to use.
func (c *Circuit) FarEnd(level pdu.Level) (_ pdu.NodeID, ok bool) {
	if c.AdjacentIn(level) && c.Config.PointToPoint {
		return c.Neighbor().System.Node(), !c.Neighbor().Restart.Suppressed
	}
	lanID := c.Election.LANID(level)
	return lanID, lanID.IsPseudonode()
}

// Topologies returns those that the circuit is in (RFC 5120).
func (c *Circuit) Topologies() []pdu.Topology {
	router := c.is.Config
	switch {
	case !router.MultiTopology || !router.IPv6 || !c.Config.IPv6:
		return []pdu.Topology{pdu.Standard}
	case router.IPv4 && !c.Config.IPv4:
		return []pdu.Topology{pdu.IPv6Unicast}
	}
	return []pdu.Topology{pdu.Standard, pdu.IPv6Unicast}
}

// Metric is what the router advertises, and counts, for the link.
func (c *Circuit) Metric(level pdu.Level, topology pdu.Topology) pdu.Metric {
	configured := c.Settings(level).Metric
	if topology == pdu.IPv6Unicast {
		configured = c.Settings(level).IPv6Metric
	}
	switch {
	case !c.set.highMetrics:
		return configured
	case c.is.Level(level).MetricStyle == config.Narrow:
		return pdu.MaxNarrowMetric
	}
	return max(configured, pdu.MaxLinkMetric-1)
}

// Carries reports whether the link to the far end works in one of the circuit's topologies.
func (c *Circuit) Carries(level pdu.Level, topology pdu.Topology) bool {
	if c.Config.PointToPoint && !c.Neighbor().InTopology(topology) {
		return false
	}
	return slices.ContainsFunc(c.Adjacencies, func(a *Adjacency) bool {
		return a.UpIn(level) && !c.BFD.Failed(a, topology)
	})
}
