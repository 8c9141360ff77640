package zone

import (
	"fmt"

	"isis-ttz/router/internal/pdu"
)

// limits is what the leader knows of the room that the walk has.
type limits struct {
	known bool
	// idleCost is a crossing cost at which no path uses the virtual node: more
	// than the longest distance between two members and the best [bargain]
	// together, if that fits.
	idleCost pdu.Metric
	short    bool   // it does not
	hops     int    // the most on a shortest path inside
	problem  string // why the zone cannot be offered
	oversize string // the same, if it is for want of fragments
}

// limits is worked out when it is first needed after a change.
func (z *Zone) limits() limits {
	l := &z.leading.limits
	if l.known {
		return *l
	}
	if *l = (limits{known: true}); z.mesh() {
		l.problem, l.oversize = z.meshProblem()
		return *l
	}
	idle, room, narrow := int64(1), int64(pdu.MaxLinkMetric), false
	for _, p := range z.parts {
		x, longest := p.exports(pdu.StageRamp), p.diameter()
		idle, l.hops = max(idle, int64(longest.metric+p.bestSaving())+1), max(l.hops, longest.hops)
		// During the ramp a neighbour is also reached through its edge, so a link
		// that is left out of the virtual node for its size is not missed.
		if r, n := x.room(false); r < room {
			room, narrow = r, n
		}
		// It is largest once it has the prefixes with external metrics, and still lists its edges.
		c := p.virtualNode(p.exports(pdu.StageHandedOver), 0)
		packer := pdu.Packer{Spare: c.Spare}
		if _, dropped := packer.Pack(p.FragmentRoom(), c.First, c.Rest); dropped > 0 {
			l.oversize = fmt.Sprintf("its virtual node would pass %d fragments, with no room for %d of its links and prefixes; "+
				"set summaries on the zone, so that it announces fewer prefixes", pdu.MaxFragments, dropped)
		}
	}
	l.problem = l.oversize
	if l.idleCost, l.short = pdu.Metric(min(idle, room)), idle > room; l.short && !z.config.AllowJump {
		l.problem = tooFar(narrow) + ", or set allow-jump and accept brief loops"
	}
	return *l
}

func (z *Zone) meshProblem() (problem, oversize string) {
	for _, p := range z.parts {
		for i, m := range p.survey.reachable {
			if !m.edge {
				continue
			}
			x := p.meshFrom(i)
			if room, narrow := x.room(true); room < 0 {
				return tooFar(narrow), ""
			}
			packer := pdu.Packer{Reserved: pdu.MaxFragments - (FirstPrivateFragment - FirstMeshFragment)}
			if _, dropped := packer.Pack(p.fragmentRoomOf(m), nil, x.reach(0)); dropped > 0 {
				oversize = "its prefixes do not fit the 64 fragments of a mesh; use the node model, with summaries"
				return oversize, oversize
			}
		}
	}
	return "", ""
}

// fragmentRoomOf is [Level.FragmentRoom] at a member, whose LSPs may be of another size.
func (p *Part) fragmentRoomOf(m *member) int {
	self := p.roster.members[p.zone.Self]
	if m.lspSize == 0 || self.lspSize == 0 {
		return p.FragmentRoom()
	}
	return p.FragmentRoom() + m.lspSize - self.lspSize
}

func tooFar(narrow bool) string {
	if narrow {
		return "the distances inside it do not fit narrow metrics; use wide ones"
	}
	return "the distances inside it do not fit a metric; lower the metrics of its links"
}
