package zone

import (
	"fmt"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// findCutTopology has the leader look for a zone that is whole, but not in each of
// its topologies (RFC 5120). A virtual node is unfit then: the outside would send
// it traffic that the members can only send back out.
func (p *Part) findCutTopology(found *alarms) (unfit bool) {
	if p.zone.leading == nil || p.zone.mesh() {
		return false
	}
	if p.survey.topologyCut == nil {
		p.survey.topologyCut = new(p.topologyCut())
	}
	problem := *p.survey.topologyCut
	if problem != "" {
		found.raise(AlarmDisconnected, problem)
	}
	return problem != ""
}

// topologyCut names two edges that have boundary links in a topology, and no zone
// links between them in it. It is "" if there are none.
func (p *Part) topologyCut() string {
	s := &p.survey
	hasSeveral := func(m *member) bool {
		return slices.ContainsFunc(m.links, func(l link) bool { return l.topology != pdu.Standard })
	}
	if !slices.ContainsFunc(s.reachable, hasSeveral) {
		return ""
	}
	for _, topology := range pdu.UnicastTopologies() {
		crosses := func(l link) bool { return l.topology == topology && s.crosses(l) }
		leadsOut := func(m *member) bool { return !m.overloaded() && slices.ContainsFunc(m.links, crosses) }
		first := slices.IndexFunc(s.reachable, leadsOut)
		if first < 0 {
			continue
		}
		joined := map[*member]bool{}
		p.interior(topology).from(first, func(m *member, _ span) { joined[m] = true })
		for _, m := range s.reachable {
			if leadsOut(m) && !joined[m] {
				return fmt.Sprintf("no zone links of topology %d join the edges %s and %s; add or repair one",
					topology, p.zone.Describe(s.reachable[first].id), p.zone.Describe(m.id))
			}
		}
	}
	return ""
}
