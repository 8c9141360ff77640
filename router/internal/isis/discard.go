package isis

import "net/netip"

// reviewDiscards follows a change of the zone's summaries, or the end of a membership.
func (r *Router) reviewDiscards(m *membership) {
	old := m.discards
	m.discards = [2]map[netip.Prefix]bool{{}, {}}
	for _, l := range r.levels {
		if l.zone != nil {
			for _, prefix := range l.zone.Discards() {
				m.discards[l.number.Index()][prefix] = true
			}
		}
	}
	for i := range old {
		for _, prefix := range differing(old[i], m.discards[i]) {
			r.reselect(prefix)
		}
	}
}

func (r *Router) discardsForZone(l *level, prefix netip.Prefix) bool {
	return r.member != nil && r.member.discards[l.number.Index()][prefix]
}
