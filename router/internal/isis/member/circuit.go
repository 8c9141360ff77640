package member

import (
	"encoding/binary"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
)

// CircuitSeam implements [circuit.Seam]. This file has what hellos say and whom they admit,
// and circuit_identity.go who the router is on each circuit.
type CircuitSeam struct{ *membership }

// Alias is the virtual node. Its MAC address is locally administered, and the
// same on every edge, so that one edge can take over from another.
func (s CircuitSeam) Alias() (pdu.SystemID, pdu.MAC) {
	if s.zone == nil {
		return pdu.SystemID{}, pdu.MAC{}
	}
	mac := pdu.MAC{0x02}
	binary.BigEndian.PutUint32(mac[2:], uint32(s.is.Config.Zone.ID))
	return s.zone.VirtualID(), mac
}

// OfferedLevels are only the zone's for the virtual node, which exists in no other.
func (s CircuitSeam) OfferedLevels(c *circuit.Circuit) pdu.Levels {
	cfg := s.is.Config
	if s.zone != nil && c.Identity.System != cfg.SystemID && c.Levels&cfg.Zone.Levels != 0 {
		return c.Levels & cfg.Zone.Levels
	}
	return c.Levels
}

// boundaryLAN reports whether the virtual node may come to be on a LAN.
func (s CircuitSeam) boundaryLAN(c *circuit.Circuit) bool {
	return !c.Config.PointToPoint && s.Role(c) == state.BoundaryLink && s.zone.HandsOver()
}

// MayBeDIS is false on such a LAN from the moment that the zone is configured. The edge
// could not stay its DIS, and a change of DIS can cost routes, so that is kept out of the walk.
func (s CircuitSeam) MayBeDIS(c *circuit.Circuit) bool { return !s.boundaryLAN(c) }

// HelloTLVs name the zone on zone links.
func (s CircuitSeam) HelloTLVs(c *circuit.Circuit) []pdu.TLV {
	if s.Role(c) != state.ZoneLink {
		return nil
	}
	return s.zone.HelloTLVs()
}

// IgnoresHello is true of another edge that speaks for the virtual node on the same LAN.
func (s CircuitSeam) IgnoresHello(c *circuit.Circuit, source pdu.SystemID) bool {
	return s.boundaryLAN(c) && source == s.zone.VirtualID() && s.stage().Offered()
}

// CheckHello keeps strangers off zone links, as far as the zone wants that.
func (s CircuitSeam) CheckHello(c *circuit.Circuit, fields *circuit.HelloFields) (problem string) {
	if s.zone == nil {
		return ""
	}
	return s.zone.CheckHello(s.followed, s.link(c), neighborOf(fields))
}

// alarms returns those that only a circuit's hellos can show.
func (s CircuitSeam) alarms(c *circuit.Circuit) (alarms []state.Alarm) {
	if len(c.Adjacencies) == 0 {
		return nil
	}
	link := s.link(c)
	var highestPriority uint8
	for _, a := range c.Adjacencies {
		highestPriority = max(highestPriority, a.Priority)
		n := neighborOf(&a.HelloFields)
		n.System = a.System
		n.Adjacent = a.Levels
		alarms = append(alarms, s.zone.NeighborAlarms(link, n)...)
	}
	return append(alarms, s.zone.LANAlarms(link, highestPriority)...)
}

// link is a circuit as the zone judges it.
func (s CircuitSeam) link(c *circuit.Circuit) zone.Link {
	return zone.Link{Name: c.Config.Interface, Role: s.Role(c), LAN: !c.Config.PointToPoint}
}

func neighborOf(f *circuit.HelloFields) zone.Neighbor {
	return zone.Neighbor{Offered: f.CircuitType, Areas: f.Areas, Zone: f.Affiliation.Zone, Kind: f.Affiliation.Kind}
}
