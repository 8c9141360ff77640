package fabric

import (
	"fmt"
	"slices"
)

// Alarm is something that a member finds wrong with its zone.
type Alarm struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// HoldsUp is false for an alarm about what a router outside has sent. Any such router could otherwise stop a migration.
func (a Alarm) HoldsUp() bool {
	return a.Name != "outsider-names-zone" && a.Name != "forged-virtual-node" && a.Name != "member-purged-outside"
}

// SharedAlarm is an alarm, and the members of one zone that have it in the same words.
type SharedAlarm struct {
	Alarm
	Zone    ZoneID   `json:"zone_id"`
	Routers []string `json:"routers"`
}

// Sentence says who has the alarm, and what it is.
func (a SharedAlarm) Sentence() string {
	verb := "have"
	if len(a.Routers) == 1 {
		verb = "has"
	}
	return fmt.Sprintf("%s %s the alarm %s: %s", JoinNames(a.Routers), verb, a.Name, a.Text)
}

// SharedAlarms returns each alarm of the routers once.
func SharedAlarms(views []*View) (all []SharedAlarm) {
	for _, v := range views {
		if v.Zone == nil {
			continue
		}
		for _, alarm := range v.Zone.Alarms {
			i := slices.IndexFunc(all, func(a SharedAlarm) bool { return a.Alarm == alarm && a.Zone == v.Zone.ID })
			if i < 0 {
				i, all = len(all), append(all, SharedAlarm{Alarm: alarm, Zone: v.Zone.ID})
			}
			all[i].Routers = append(all[i].Routers, v.Name)
		}
	}
	return all
}
