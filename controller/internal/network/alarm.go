package network

import (
	"fmt"
	"regexp"
	"slices"
)

// Alarm is something that a member finds wrong with its zone.
type Alarm struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// HoldsUp reports whether the alarm stops a walk towards hidden. A mere warning does not, and nor does an alarm
// about what a router outside has sent: any such router could otherwise stop a migration.
func (a Alarm) HoldsUp() bool {
	harmless := []string{"nearly-full", "outsider-names-zone", "forged-virtual-node", "member-purged-outside"}
	return !slices.Contains(harmless, a.Name)
}

// onInterface is what the member that owns a link puts in front of an alarm that all members have about it.
var onInterface = regexp.MustCompile(`^on "[^"]*"( and "[^"]*")*, the link from `)

// withoutInterface is the alarm as the other members word it.
func (a Alarm) withoutInterface() Alarm {
	a.Text = onInterface.ReplaceAllString(a.Text, "the link from ")
	return a
}

// SharedAlarm is an alarm, and the members of one zone that have it in the same words. An alarm about a link names
// the interface, although only one of the members knows that.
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
			common := alarm.withoutInterface()
			same := func(a SharedAlarm) bool { return a.withoutInterface() == common && a.Zone == v.Zone.ID }
			i := slices.IndexFunc(all, same)
			if i < 0 {
				i = len(all)
				all = append(all, SharedAlarm{Alarm: alarm, Zone: v.Zone.ID})
			} else if alarm != common {
				all[i].Alarm = alarm
			}
			all[i].Routers = append(all[i].Routers, v.Name)
		}
	}
	return all
}
