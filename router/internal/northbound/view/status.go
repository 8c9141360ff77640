package view

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Status is the state of IS-IS, less its databases.
func (p Paths) Status(q *tree.Query, status *state.ISIS, now time.Time) *tree.Node {
	if status == nil {
		return nil
	}
	root := p.newRoot()
	isis := root.Reach(p.ISIS)
	s := isis.At("global/state")
	s.Set("system-id", status.SystemID.String())
	s.Set("converged", boolean(status.Converged))
	s.Set("overloaded", boolean(status.Overloaded))
	s.Set("attached", boolean(status.Attached))
	isis.Set("global/graceful-restart/state/status", status.Lifecycle.String())
	for _, l := range status.Levels {
		if at := p.ISIS.To("levels/level", number(l.Level)).To("system-level-counters/state"); q.Overlaps(at) {
			levelCounters(root.Reach(at), l.LevelCounters)
		}
	}
	for _, c := range status.Circuits {
		if at := p.ISIS.To("interfaces/interface", string(c.Interface)); q.Overlaps(at) {
			circuit(root.Reach(at), c, now)
		}
	}
	p.segments(root, q, status.Segments)
	p.bfdSessions(root, q, status.BFD)
	if z := status.Zone; z != nil && q.Overlaps(p.ISIS.To("zones")) {
		n := entry(isis, "zones/zone", number(z.ID))
		at := p.ISIS.To("zones/zone", number(z.ID))
		zone(n, z)
		if q.Reaches(at.To("members/member")) || q.Reaches(at.To("boundary/link")) {
			membersAndBoundary(n, z)
		}
	}
	if q.Overlaps(p.ISIS.To("neighbor-databases")) {
		listings(isis, status.Listings, now)
	}
	return root
}

func levelCounters(s *tree.Node, c state.LevelCounters) {
	s.Set("total-lsps", number(c.LSPs))
	s.Set("spf-runs", number(c.SPFRuns))
	s.Set("corrupted-lsps", number(c.CorruptedLSPs))
	s.Set("lsp-errors", number(c.LSPErrors))
	s.Set("seq-num-skips", number(c.SequenceSkips))
	s.Set("exceed-max-seq-nums", number(c.SequenceExhausted))
	s.Set("own-lsp-purges", number(c.OwnLSPPurges))
	s.Set("auth-fails", number(c.AuthFails))
	s.Set("auth-type-fails", number(c.AuthTypeFails))
}

func circuit(n *tree.Node, c state.Circuit, now time.Time) {
	n.Set("state/up", boolean(c.Up))
	n.Set("state/problem", text(c.Problem)...)
	n.Set("zone/state/role", when(c.Role != state.PlainLink, either(c.Role == state.ZoneLink, "zone", "boundary"))...)
	n.Set("zone/state/speaks-as", systemID(c.SpeaksAs)...)

	var up uint32
	for _, l := range c.Levels {
		level := n.At("levels/level", number(l.Level))
		level.Set("state/dis", when(l.DIS != pdu.NodeID{}, nodeID(l.DIS))...)
		packets(level.At("packet-counters/iih/state"), l.Hello)
		packets(level.At("packet-counters/lsp/state"), l.LSP)
		packets(level.At("packet-counters/csnp/state"), l.CSNP)
		packets(level.At("packet-counters/psnp/state"), l.PSNP)
		for _, a := range l.Neighbors() {
			adjacency(entry(level, "adjacencies/adjacency", a.SystemID.String()).At("state"), a, l.DIS, now)
		}
		for _, a := range l.Adjacencies {
			if a.State == pdu.Up {
				up++
			}
		}
	}

	s := n.At("circuit-counters/state")
	s.Set("adj-number", number(up))
	s.Set("adj-changes", number(c.AdjacencyChanges))
	s.Set("rejected-adj", number(c.RejectedAdjacencies))
	s.Set("id-field-len-mismatches", number(c.IDLengthMismatches))
	s.Set("max-area-address-mismatches", number(c.MaxAreaMismatches))
	s.Set("auth-fails", number(c.AuthFails))
	s.Set("auth-type-fails", number(c.AuthTypeFails))
	s.Set("lan-dis-changes", number(c.DISChanges))
	s.Set("malformed-pdus", number(c.MalformedPDUs))
	s.Set("last-malformed", text(c.LastMalformed)...)
}

func packets(s *tree.Node, c state.PacketCounters) {
	s.Set("received", number(c.Received))
	s.Set("processed", number(c.Processed))
	s.Set("dropped", number(c.Dropped))
	s.Set("sent", number(c.Sent))
	s.Set("retransmit", number(c.Retransmitted))
}

func adjacency(s *tree.Node, a state.Adjacency, dis pdu.NodeID, now time.Time) {
	states := map[pdu.AdjacencyState]string{pdu.Up: "UP", pdu.Initializing: "INIT", pdu.Down: "DOWN"}
	// RFC 5120 section 7.5.
	topologies := map[pdu.Topology]string{
		pdu.Standard: "IPV4_UNICAST", pdu.IPv6Unicast: "IPV6_UNICAST", 3: "IPV4_MULTICAST", 4: "IPV6_MULTICAST",
	}
	s.Set("hostname", text(a.Hostname)...)
	s.Set("adjacency-state", states[a.State])
	s.Set("adjacency-type", levelType(a.Levels)...)
	s.Set("neighbor-circuit-type", levelType(a.NeighborLevels)...)
	s.Set("neighbor-snpa", a.MAC.String())
	s.Set("neighbor-ipv4-address", when(a.IPv4.IsValid(), a.IPv4.String())...)
	s.Set("neighbor-ipv6-address", when(a.IPv6.IsValid(), a.IPv6.String())...)
	s.Add("area-address", each(a.Areas, pdu.Area.String)...)
	s.Add("nlpid", protocols(a.Protocols)...)
	s.Set("multi-topology", boolean(len(a.Topologies) > 0))
	s.Add("topology", named(a.Topologies, topologies)...)
	s.Set("priority", number(a.Priority))
	s.Set("dis-system-id", systemID(dis.System)...)
	s.Set("local-extended-circuit-id", number(a.LocalCircuitID))
	s.Set("neighbor-extended-circuit-id", number(a.NeighborCircuitID))
	s.Set("restart-support", boolean(a.CanRestart))
	s.Set("restart-status", boolean(a.Restarting))
	s.Set("restart-suppress", boolean(a.Suppressed))
	s.Set("up-timestamp", when(!a.UpSince.IsZero(), number(uint64(a.UpSince.UnixNano())))...)
	s.Set("remaining-hold-time", number(secondsLeft(a.Expires, now)))
}

// levelType is absent with no level.
func levelType(levels pdu.Levels) []string {
	return text(map[pdu.Levels]string{
		pdu.Level1Only: "LEVEL_1",
		pdu.Level2Only: "LEVEL_2",
		pdu.BothLevels: "LEVEL_1_2",
	}[levels])
}

func protocols(list []pdu.Protocol) []string {
	return named(list, map[pdu.Protocol]string{pdu.IPv4: "IPV4", pdu.IPv6: "IPV6"})
}

// systemID is absent while it is zero.
func systemID(id pdu.SystemID) []string { return when(id != pdu.SystemID{}, id.String()) }

func role(edge bool) string { return either(edge, "edge", "internal") }

func zone(n *tree.Node, z *state.Zone) {
	s := n.At("state")
	s.Set("desired-state", when(z.Desired != config.NoIntent, z.Desired.String())...)
	s.Set("model", z.Model.String())
	s.Set("virtual-system-id", z.VirtualID.String())
	s.Set("role", role(z.Edge))
	s.Set("leader", systemID(z.Leader)...)
	s.Set("phase", z.Phase.String())
	s.Set("waiting-for", text(z.WaitingFor)...)
	s.Set("crossing-cost", when(z.CrossingCost.Set, number(z.CrossingCost.Value))...)
	s.Set("ramp-steps", number(z.RampSteps))
	for _, a := range z.Alarms {
		entry(n, "alarms/alarm", string(a.Name)).Set("state/text", text(a.Text)...)
	}
}

// membersAndBoundary renders the lists of a zone that grow with it.
func membersAndBoundary(n *tree.Node, z *state.Zone) {
	for _, m := range z.Members {
		s := entry(n, "members/member", m.SystemID.String()).At("state")
		s.Set("hostname", text(m.Hostname)...)
		s.Set("role", role(m.Edge))
		s.Set("leader-priority", number(m.Priority))
		s.Set("reachable", boolean(m.Reachable))
		s.Set("confirmed", boolean(m.Confirmed))
		s.Set("shown", boolean(m.Shown))
	}
	for _, b := range z.Boundary {
		s := entry(n, "boundary/link", b.Edge.String(), nodeID(b.Neighbor)).At("state")
		s.Set("metric", number(b.Metric))
		s.Set("handed-over", boolean(b.HandedOver))
	}
}
