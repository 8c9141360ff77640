package plan

import (
	"fmt"
	"slices"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/ttzd"
)

// NoAnswer is the blocker of members that cannot be read. All others are named as the alarms are.
const NoAnswer = "no-answer"

type findings []Finding

func (f *findings) add(name, format string, args ...any) {
	*f = append(*f, Finding{Name: name, Text: fmt.Sprintf(format, args...)})
}

// addAlarms adds once each of the members' alarms that hold up a walk, or each of the others.
func (f *findings) addAlarms(members []*network.View, holdingUp bool) {
	for _, alarm := range network.SharedAlarms(members) {
		if alarm.HoldsUp() == holdingUp {
			f.add(alarm.Name, "%s", alarm.Sentence())
		}
	}
}

func blockers(views, members []*network.View, wiring network.Wiring, forecast *ttzd.Forecast) []Finding {
	found := findings{}
	var absent []string
	for _, m := range network.Absent(members) {
		absent = append(absent, m.Name())
	}
	// In a lab where all answer, a member that is absent has just left the zone.
	if unread := network.Unread(views); absent != nil && unread != nil {
		found.add(NoAnswer, "cannot reach these members: %s\n%v", network.JoinNames(absent), unread)
	} else if absent != nil && wiring == nil {
		found.add(NoAnswer, "the inventory lacks these members: %s", network.JoinNames(absent))
	}

	found.addAlarms(members, true)
	const tooLarge = "too-large"
	alarmed := slices.ContainsFunc(found, func(f Finding) bool { return f.Name == tooLarge })
	if why := forecast.State.Obstacle; why != "" && !alarmed {
		found.add(tooLarge, "the zone cannot be hidden: %s", why)
	}
	return found
}

func (n names) warnings(p *Plan, z *network.Zone, forecast *ttzd.Forecast, ttzds []*network.View) []Finding {
	found := findings{}
	// With no member there is no alarm.
	members, _ := network.Members(ttzds, z.ID)
	found.addAlarms(members, false)
	if z.Plain {
		found.add("no-walk",
			"without extensions there is no walk: traffic is lost until every neighbour has its new adjacency and LSP")
	}
	if forecast.State.Jumps && forecast.State.Obstacle == "" {
		found.add("jump", "the metrics have no room for the whole ramp, so it begins with a jump, "+
			"which can loop briefly; wide metrics have room")
	}
	withdraws := slices.ContainsFunc(p.Levels, func(l Level) bool { return l.WithdrawnCount > 0 })
	if z.Model == network.MeshModel && withdraws {
		found.add("withdrawn-subnets",
			"traffic to a subnet can loop briefly while two edges withdraw it; export-link-subnets keeps it")
	}

	var unequal []string
	for _, l := range forecast.Levels.Level {
		for _, r := range l.Routers.Router {
			isTTZD := network.OfSystem(ttzds, r.System) != nil
			if r.State.UnequalLinks && !isTTZD && !slices.Contains(unequal, n.of(r.System)) {
				unequal = append(unequal, n.of(r.System))
			}
		}
	}
	if unequal != nil {
		found.add("unequal-links", "the links of %s to the virtual node differ in metric; "+
			"the plan has the cheapest, but FRR may use a dearer one, which loses no traffic",
			network.JoinNames(unequal))
		found[len(found)-1].Routers = unequal
	}

	for _, l := range p.Levels {
		if l.Paths.Lost > 0 {
			found.add("lost-paths", "in level %d, %d paths will no longer reach their prefix", l.Level, l.Paths.Lost)
		}
		if l.Paths.SkippedPrefixes > 0 {
			found.add("sampled", "level %d is too large to follow every path: those to %d prefixes are left out",
				l.Level, l.Paths.SkippedPrefixes)
		}
	}
	return found
}
