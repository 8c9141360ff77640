package network

import (
	"cmp"
	"slices"
)

// Members returns the views of a zone's members.
func Members(views []*View, id ZoneID) ([]*View, error) {
	members := Select(views, func(v *View) bool { return v.InZone(id) })
	if len(members) == 0 {
		return nil, noSuchZone(views, ZoneName(views, id))
	}
	return members, nil
}

// Absent returns the routers that members count in their zone, and that are
// not among them. The views need their ISIS part.
func Absent(members []*View) []Member {
	seen := map[SystemID]bool{}
	for _, m := range members {
		seen[m.ISIS.System] = true
	}
	var absent []Member
	for _, m := range members {
		for _, listed := range m.Zone.Members {
			if !seen[listed.System] {
				seen[listed.System] = true
				absent = append(absent, listed)
			}
		}
	}
	return absent
}

// InZone reports whether the router is a member of a zone.
func (v *View) InZone(id ZoneID) bool { return v.Zone != nil && v.Zone.ID == id }

// Leads reports whether the router takes itself for the leader of its zone. The view needs its ISIS part.
// In a zone that is cut, each part has a leader.
func (v *View) Leads() bool { return v.Zone != nil && v.ISIS != nil && v.Zone.Leader == v.ISIS.System }

// Leader returns the first of a zone's members that leads. If the leader is not among them, the first member
// stands in for it. There must be at least one.
func Leader(members []*View) *View { return cmp.Or(first(members, (*View).Leads), members[0]) }

// WouldLead returns the member that would win the election of the leader if the zone had only these members.
func WouldLead(members []*View) *View {
	return slices.MaxFunc(members, func(a, b *View) int {
		return cmp.Or(cmp.Compare(a.Zone.Priority, b.Zone.Priority), a.ISIS.System.Compare(b.ISIS.System))
	})
}
