//go:build soak

package soak

import (
	"fmt"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// zone is one of the lab's, and where the last command has left it.
type zone struct {
	id      string
	members []*labtest.Router
	hidden  bool
}

func (z *zone) path() string { return fmt.Sprintf("%s/zones/zone[zone-id=%s]", labtest.ISIS, z.id) }

// network is the lab, and what the events have made of it.
type network struct {
	zones     []*zone
	links     []*labtest.Link
	killable  []*labtest.Router // the other ttzd live throughout, so that a leak can add up
	cutSet    []*labtest.Port   // zone 100 is in two parts without these
	dis       *labtest.Port     // the LAN's one router outside
	cut       *labtest.Port     // the one that is down, if any
	addressed map[*labtest.Router]bool
}

// newNetwork starts two zones that are adjacent. Zone 100, a virtual node, is a
// ring of the edges r1 and r2 and the internal r3 and r4. Zone 200, a mesh, is a
// triangle of the edges r5 and r6 and the internal r7. Outside are r8 and r9,
// which run FRR. The loss of any one link leaves both zones whole.
func newNetwork(t *testing.T) (*network, *labtest.Lab) {
	n := labtest.Network{Metrics: true}
	r1, r2, r3, r4, r5, r6, r7 := n.TTZD(1), n.TTZD(2), n.TTZD(3), n.TTZD(4), n.TTZD(5), n.TTZD(6), n.TTZD(7)
	r8, r9 := n.FRR(8), n.FRR(9)
	w := &network{
		zones: []*zone{
			{id: "100", members: []*labtest.Router{r1, r2, r3, r4}},
			{id: "200", members: []*labtest.Router{r5, r6, r7}},
		},
		killable:  []*labtest.Router{r1, r4, r5, r7},
		addressed: map[*labtest.Router]bool{},
	}
	for _, ends := range [][2]*labtest.Router{
		{r1, r3}, {r1, r4}, {r2, r3}, {r2, r4},
		{r5, r6}, {r5, r7}, {r6, r7},
		{r2, r5}, {r1, r8}, {r5, r8}, {r6, r9}, {r8, r9},
	} {
		w.links = append(w.links, n.Link(ends[0], ends[1], 10))
	}
	w.links = append(w.links, n.LAN(10, r1, r2, r9))
	w.dis = w.links[len(w.links)-1].Port(r9)
	w.cutSet = []*labtest.Port{w.links[0].Port(r1), w.links[1].Port(r1)}
	n.Zone(100, w.zones[0].members...)
	n.Zone(200, w.zones[1].members...)
	for _, r := range w.zones[1].members {
		r.ISIS = "zones: {zone: [{zone-id: 200, config: {model: mesh}}]}"
	}
	return w, n.Up(t)
}
