package main

import (
	"fmt"
	"slices"

	"isis-ttz/controller/internal/network"
)

// splitZone is a zone whose members cannot all reach each other over zone links.
type splitZone struct {
	Zone  network.ZoneID `json:"zone_id"`
	Name  string         `json:"name"`
	Parts []*zonePart    `json:"parts"`
}

// zonePart is a set of members that reach each other over zone links. Its phase is that of its first member.
type zonePart struct {
	Members []string      `json:"members"`
	Phase   network.Phase `json:"phase"`

	first routerStatus
}

func splitZones(routers []routerStatus) []splitZone {
	var zones []splitZone
	for _, r := range routers {
		if r.Zone == nil {
			continue
		}
		i := slices.IndexFunc(zones, func(z splitZone) bool { return z.Zone == r.Zone.ID })
		if i < 0 {
			i = len(zones)
			zones = append(zones, splitZone{Zone: r.Zone.ID, Name: r.Zone.Name()})
		}
		zones[i].add(r)
	}
	return slices.DeleteFunc(zones, func(z splitZone) bool { return len(z.Parts) == 1 })
}

func (z *splitZone) add(r routerStatus) {
	for _, p := range z.Parts {
		if r.Zone.Member(p.first.System).Reachable || p.first.Zone.Member(r.System).Reachable {
			p.Members = append(p.Members, r.Name)
			return
		}
	}
	z.Parts = append(z.Parts, &zonePart{[]string{r.Name}, r.Zone.Phase, r})
}

func (z *splitZone) explain() []string {
	lines := []string{fmt.Sprintf("Zone %s is in %d parts that no zone link joins. "+
		"Each has its own leader, phase and alarms until one does:", z.Name, len(z.Parts))}
	for _, p := range z.Parts {
		lines = append(lines, fmt.Sprintf("  %s: %s", list(p.Members), p.Phase))
	}
	return lines
}
