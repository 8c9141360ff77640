package zone

import (
	"cmp"
	"fmt"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/alarm"
	"isis-ttz/router/internal/zone/stage"
)

// Link is one of the router's links, as the zone judges it.
type Link struct {
	Name config.InterfaceName
	Role state.LinkRole
	LAN  bool
}

// Neighbor is what the hellos of a router on a link say.
type Neighbor struct {
	System pdu.SystemID
	// Offered are the levels that it runs on the link, and Adjacent those in which it has an adjacency with us.
	Offered, Adjacent pdu.Levels
	Areas             pdu.Areas
	// Zone and Kind are from its Zone ID TLV. They are zero unless it has this link as a zone link.
	Zone pdu.ZoneID
	Kind pdu.ZoneKind
}

// HelloTLVs are those that the hellos on a zone link carry.
func (z *Zone) HelloTLVs() []pdu.TLV { return z.model.helloTLVs() }

// Stranger reports whether a neighbour on a zone link is no member.
func (z *Zone) Stranger(n Neighbor) bool { return z.model.stranger(n) }

// CheckHello is the check of draft-chen-isis-ttz-00. It returns why a hello is refused, or "". Followed is the order
// that the router's links follow. A hidden zone lets no stranger onto a LAN, where no filter can tell one neighbour
// from another.
func (z *Zone) CheckHello(followed pdu.ZoneOrder, l Link, n Neighbor) string {
	switch cfg := z.self.config; {
	case l.Role != state.ZoneLink:
	case l.LAN && stage.Of(followed).Filtered && z.Stranger(n):
		return z.model.whyStranger(n)
	case cfg.HelloCheck && n.Zone != cfg.ID:
		return zoneMismatch(cfg, n)
	}
	return ""
}

func zoneMismatch(cfg *config.Zone, n Neighbor) string {
	if n.Zone == 0 {
		return "zone mismatch: its hellos name no zone, and this is a link of zone " + cfg.Name()
	}
	return fmt.Sprintf("zone mismatch: it is in zone %d, and this is a link of zone %s", n.Zone, cfg.NameAndID())
}

// LANAlarms are those of a link with adjacencies, given the highest DIS priority among them. They belong in [Local].
func (z *Zone) LANAlarms(l Link, highestPriority uint8) []state.Alarm {
	if !l.LAN || l.Role != state.BoundaryLink || !z.HandsOver() || highestPriority > 0 {
		return nil
	}
	return l.locate(alarmf(alarm.BoundaryDIS,
		"no router has a priority above 0, and the virtual node cannot be the DIS; give one to a router outside"))
}

// NeighborAlarms are those that only a neighbour's hellos can show. They belong in [Local].
func (z *Zone) NeighborAlarms(l Link, n Neighbor) []state.Alarm {
	if l.Role == state.ZoneLink {
		return l.locate(cmp.Or(z.model.zoneLinkAlarm(n), z.model.kindAlarm(n)))
	}
	ours := z.self.config.Levels
	needsTwoIdentities := n.Adjacent&^ours != 0 && (l.LAN || n.Adjacent&ours != 0)
	if l.Role != state.BoundaryLink || !z.HandsOver() || !needsTwoIdentities {
		return nil
	}
	return l.locate(alarmf(alarm.BoundaryLevel, "%s is also adjacent in a level that the zone is not in, and a link "+
		"has one identity; limit the link to %s, or put the zone in both levels", n.System, ours))
}

// locate puts the link's name in front of an alarm, if there is one.
func (l Link) locate(a state.Alarm) []state.Alarm {
	if a.Name == "" {
		return nil
	}
	return []state.Alarm{alarmf(a.Name, "on %q, %s", l.Name, a.Text)}
}

// Edge reports whether this member may have boundary links.
func (z *Zone) Edge() bool { return z.model.edge() }

// Silent reports whether an edge does not know who it is on its boundary.
func (z *Zone) Silent() bool { return z.model.silent() }

// HandsOver reports whether the edges come to speak as a virtual node on their boundary links.
func (z *Zone) HandsOver() bool { return z.model.handsOver() }

// PurgesOutside reports whether edges may purge the members' LSPs on their boundary links. That is an extension:
// RFC 9666 lets nothing out that names a member, and leaves what is outside to age.
func (z *Zone) PurgesOutside() bool { return z.model.usesExtensions() }

// Conceals reports whether nothing at all of a level may be shown to the outside: this member does not know yet how
// far its zone is hidden, or the level is the inside of an area proxy.
func (z *Zone) Conceals(level pdu.Level) bool {
	return z.Silent() || (z.SourceLevels() &^ z.self.config.Levels).Has(level)
}

// Identity is the system ID that this edge should speak under on its boundary.
func (z *Zone) Identity() pdu.SystemID {
	if z.self.Stage().HandedOver && z.HandsOver() {
		return z.self.virtual
	}
	return z.self.id
}

// SwitchTime is when an adjacency to a neighbour can take on [Zone.Identity] without loss; zero is at once. It is
// not ok while another neighbour comes first.
func (z *Zone) SwitchTime(neighbor pdu.SystemID) (at time.Time, ok bool) {
	s := z.self
	noHandOver := !s.Stage().HandedOver && !stage.HandingBack(s.Order())
	if noHandOver || s.Stage().Filtered && !s.Shown() {
		return time.Time{}, true // The old identity has no LSP outside, so nothing is left to lose.
	}
	return z.handOver.SwitchTime(neighbor, s.Order(), s.virtual, s.config)
}

// AreaSIDs are those of the leader, which this member must accept if it is an edge.
func (z *Zone) AreaSIDs() []pdu.AreaSID {
	if leader := z.levels.survey().Leader; leader != nil && z.model.marks() && z.Edge() {
		return leader.AreaSIDs
	}
	return nil
}

// SpeaksFor reports whether this edge is the one to speak for the virtual node on a boundary LAN.
func (l *Level) SpeaksFor(lan pdu.NodeID) bool { return l.boundary.SpeaksFor(l.self.id, lan) }

// MayList is false for a neighbour that will never list the virtual node.
func (l *Level) MayList(neighbor pdu.NodeID) bool { return l.boundary.MayList(neighbor) }
