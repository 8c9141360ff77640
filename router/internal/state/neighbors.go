package state

import "isis-ttz/router/internal/pdu"

// Neighbors is one adjacency for each system, and one that is up if it has any.
// A system has several if it has two ports on a LAN, or has just changed its MAC address.
func (l CircuitLevel) Neighbors() []Adjacency {
	all := make([]Adjacency, 0, len(l.Adjacencies))
	places := map[pdu.SystemID]int{}
	for _, a := range l.Adjacencies {
		if i, seen := places[a.SystemID]; !seen {
			places[a.SystemID] = len(all)
			all = append(all, a)
		} else if all[i].State != pdu.Up && a.State == pdu.Up {
			all[i] = a
		}
	}
	return all
}
