package operate

import (
	"fmt"
	"slices"
	"strings"

	"isis-ttz/controller/internal/network"
)

// heldUpZones returns the zones in which a member has an alarm that stops every step towards hidden.
func heldUpZones(routers []*network.View) map[network.ZoneID]bool {
	alarmed := map[network.ZoneID]bool{}
	for _, v := range routers {
		if v.Zone != nil && slices.ContainsFunc(v.Zone.Alarms, network.Alarm.HoldsUp) {
			alarmed[v.Zone.ID] = true
		}
	}
	return alarmed
}

// leaderWaitsForAlarm reports whether a zone's leader has stopped for an alarm. The phase
// cannot tell that: it has the direction of the last step, and not that of the next.
func leaderWaitsForAlarm(routers []*network.View, z *network.Zone) bool {
	leader := network.OfSystem(routers, z.Leader)
	return leader != nil && leader.Zone != nil && strings.HasPrefix(leader.Zone.WaitingFor, "the alarm ")
}

// zoneStillWalking finds a zone that is on its way to its desired state. One that an alarm
// holds up is at rest, but no alarm holds up the walk back.
func zoneStillWalking(routers []*network.View) (what string) {
	alarmed := heldUpZones(routers)
	for _, v := range routers {
		z := v.Zone
		if z == nil || z.Arrived() {
			continue
		}
		inward := z.Desired != network.Visible && !z.Phase.Backward()
		if alarmed[z.ID] && (inward || leaderWaitsForAlarm(routers, z)) {
			continue
		}
		what = fmt.Sprintf("zone %s to become %s: it is in phase %s", z.Name(), z.Desired, z.Phase)
		if v.Leads() && z.WaitingFor != "" {
			return what + ", waiting for " + z.WaitingFor
		}
	}
	return what
}

// memberStillJoining finds a member that is still on its way into a hidden zone, as after a
// partition. While an alarm holds the zone up, it is at rest.
func memberStillJoining(routers []*network.View) string {
	alarmed := heldUpZones(routers)
	for _, v := range routers {
		z := v.Zone
		if z == nil || z.Phase != network.Hidden || z.Plain || alarmed[z.ID] {
			continue
		}
		if i := slices.IndexFunc(z.Members, func(m network.Member) bool { return m.Reachable && m.Shown }); i >= 0 {
			return fmt.Sprintf("%s to join hidden zone %s", z.Members[i].Name(), z.Name())
		}
	}
	return ""
}
