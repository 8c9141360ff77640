package picture

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

// Zone 7 is r2 to r4, of which r4 is internal. Zone 8 is r5 and r6, and borders on it.
const (
	twoZones = "r1,r2,10,11\nr1,r3,12\nr2,r4,20\nr3,r4,30\nr3,r5,35\nr2,r6,36\nr5,r6,50\nr6,r9,60\n"
	allLinks = "r1-r2 10/11, r1-r3 12, r2-r4 20, r2-r6 36, r3-r4 30, r3-r5 35, r5-r6 50, r6-r9 60"
)

func viewsOfTwoZones(hidden ...network.ZoneID) []*network.View {
	return networktest.Zoned(networktest.Links(twoZones, "7=r2-r4", "8=r5,r6"), hidden...)
}

// paint gives the painter only the databases that Sources asks for.
func paint(t *testing.T, p *Painter, views []*network.View) *Picture {
	t.Helper()
	from, _ := Choose(Viewpoints(views), Viewpoint{})
	sources := Sources(views, from)
	views = slices.Clone(views)
	for i, v := range views {
		views[i] = new(*v)
		if !slices.Contains(sources, v.Name) {
			views[i].Database = nil
		}
	}
	picture, err := p.Paint(views, from)
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

// expectLinks takes "a-b" for a link, "a>b" for one that is one-way, and "a~b" for a virtual one.
func expectLinks(t *testing.T, g Graph, want string) {
	t.Helper()
	var got []string
	for _, l := range g.Links {
		joint := "-"
		if l.Virtual {
			joint = "~"
		} else if l.ReverseMetric == nil {
			joint = ">"
		}
		got = append(got, g.Node(l.From).Name+joint+g.Node(l.To).Name+" "+l.metrics())
	}
	slices.Sort(got)
	if strings.Join(got, ", ") != want {
		t.Errorf("the links are\n%s, want\n%s", strings.Join(got, ", "), want)
	}
}

func named(g Graph, name string) *Node {
	return g.Nodes[slices.IndexFunc(g.Nodes, func(n *Node) bool { return n.Name == name })]
}

func TestHidingChangesOnlyTheOutside(t *testing.T) {
	var painter Painter
	visible := paint(t, &painter, viewsOfTwoZones())
	expectLinks(t, visible.Real, allLinks)
	expectLinks(t, visible.Outside, allLinks)

	hidden := paint(t, &painter, viewsOfTwoZones(7, 8))
	if diff := cmp.Diff(visible.Real, hidden.Real); diff != "" {
		t.Errorf("the real topology (-visible +hidden):\n%s", diff)
	}
	expectLinks(t, hidden.Outside, "zone-7-r1 11/10, zone-7-zone-8 35, zone-8-r9 60")
	if v := named(hidden.Outside, "zone-7"); v.Kind != Virtual || v.Point != visible.Zones[0].Point {
		t.Errorf("the virtual node is %+v, and its zone at %v", v, visible.Zones[0].Point)
	}
	if a, b := named(visible.Real, "r9").Point, named(hidden.Outside, "r9").Point; a != b {
		t.Errorf("r9 has moved from %v to %v", a, b)
	}
}

func TestTheOutsideIsTheDatabaseWhateverTheZoneClaims(t *testing.T) {
	views := viewsOfTwoZones(7, 8)
	leaked, purged := views[1].Database[3], views[1].Database[2]
	leaked.Neighbors = []network.Link{{ID: network.NodeID{System: views[0].ISIS.System}, Metric: 5}}
	purged.Lifetime = 0
	purged.Sequence += 10
	views[0].Database = append(slices.Clone(views[0].Database), leaked, purged)
	p := paint(t, new(Painter), views)
	expectLinks(t, p.Outside, "r4>r1 5, zone-7-r1 11/10, zone-7-zone-8 35, zone-8-r9 60")
	expectLinks(t, p.Real, allLinks)
}

func TestRoutersBeyondTheInventoryComeFromLSPs(t *testing.T) {
	views := viewsOfTwoZones(7)
	views = slices.DeleteFunc(views, func(v *network.View) bool { return v.Zone == nil || v.Zone.ID != 7 })
	p := paint(t, new(Painter), views)
	// Of the links to r1 its LSP tells only that the lowest metric to the zone is 10.
	expectLinks(t, p.Real, strings.Replace(allLinks, "r1-r3 12", "r1-r3 10/12", 1))
	if p.From != (Viewpoint{}) || len(p.Outside.Nodes) > 0 {
		t.Errorf("with no router outside to read, the outside is %v of %v", p.Outside, p.From)
	}
}

func TestARouterThatIsDownKeepsItsPlace(t *testing.T) {
	var painter Painter
	before := paint(t, &painter, viewsOfTwoZones())
	views := viewsOfTwoZones()
	views[0] = &network.View{Name: "r1", Err: errors.New("r1: no answer")}
	views[1].ISIS.Interfaces[0].Adjacencies = nil
	views = append(views, &network.View{Name: "never", Err: errors.New("never: no answer")})
	for _, painter := range []*Painter{new(Painter), &painter} {
		p := paint(t, painter, views)
		expectLinks(t, p.Real,
			strings.Replace(strings.Replace(allLinks, "r1-r2 10/11, ", "", 1), "r1-r3 12", "r1-r3 12, r1>r2 10", 1))
		if r1 := named(p.Real, "r1"); r1.Error == "" || p.From.Router != "r9" || named(p.Real, "never").Error == "" {
			t.Errorf("r1 is %+v, and the viewpoint %v", r1, p.From)
		}
	}
	if was, is := named(before.Real, "r1").Point, named(paint(t, &painter, views).Real, "r1").Point; was != is {
		t.Errorf("r1 has moved from %v to %v", was, is)
	}
}

func TestAMeshIsVirtualOutsideAndAbsentInside(t *testing.T) {
	views := networktest.Zoned(networktest.Links("r1,r2,1\nr2,r3,2\nr3,r4,3\n", "7=r2-r4"))
	views = views[:3] // r4 is known only by its LSP
	for _, v := range views[1:] {
		v.Zone.Model = network.MeshModel
	}
	inside := views[1].Database
	mesh := func(from, to int) network.LSP {
		lsp := networktest.LSP(inside[from].ID.System, []network.SystemID{inside[to].ID.System})
		lsp.ID.Fragment = network.FirstMeshFragment
		return lsp
	}
	r2 := inside[1]
	r4 := inside[3]
	zoneLinks := inside[3]
	r2.Neighbors = r2.Neighbors[:1]
	r4.Neighbors = nil
	zoneLinks.ID.Fragment = network.FirstPrivateFragment
	views[0].Database = []network.LSP{inside[0], r2, r4, mesh(1, 3), mesh(3, 1)}
	views[1].Database = append(slices.Clone(views[0].Database), inside[2], zoneLinks)
	p := paint(t, new(Painter), views)
	expectLinks(t, p.Real, "r1-r2 1, r2-r3 2, r3-r4 3")
	expectLinks(t, p.Outside, "r1-r2 1, r2~r4 10")
}

func TestABoundaryLANLeadsToTheEdges(t *testing.T) {
	views := networktest.Zoned(networktest.Links("r1,r2,10\nr1,r3,10\nr2,r3,5\n", "7=r2,r3"), 7)
	lan := networktest.LSP(views[0].ISIS.System, nil)
	lan.ID.Pseudonode = 1
	lan.Neighbors = []network.Link{
		{ID: network.NodeID{System: lan.ID.System}},
		{ID: network.NodeID{System: network.ZoneID(7).VirtualNode()}},
	}
	for _, v := range views {
		for i := range v.ISIS.Interfaces {
			v.ISIS.Interfaces[i].LAN = v.ISIS.Interfaces[i].ZoneRole != network.ZoneLink
		}
		v.Database = slices.Clone(v.Database)
		for i := range v.Database {
			v.Database[i].Neighbors = []network.Link{{ID: lan.ID.NodeID, Metric: 10}}
		}
		v.Database = append(v.Database, lan)
	}
	p := paint(t, new(Painter), views)
	name := fmt.Sprint("LAN ", lan.ID.NodeID)
	expectLinks(t, p.Real, fmt.Sprintf("%s-r2 10, %[1]s-r3 10, r1-%[1]s 10, r2-r3 5", name))
	expectLinks(t, p.Outside, fmt.Sprintf("r1-%s 10, zone-7-%[1]s 10", name))
}

func TestViewpointsAndSources(t *testing.T) {
	views := viewsOfTwoZones(7, 8)
	viewpoints := Viewpoints(views)
	if got, want := fmt.Sprint(viewpoints), "[{r1 2} {r9 2} {r2 2} {r3 2} {r4 2} {r5 2} {r6 2}]"; got != want {
		t.Errorf("the viewpoints are %s, want %s", got, want)
	}
	for _, wanted := range []Viewpoint{{Router: "r8"}, {Router: "r1", Level: 1}, {Level: 1}} {
		if got, err := Choose(viewpoints, wanted); err == nil {
			t.Errorf("for %v it chose %v", wanted, got)
		}
	}
	views[1].ISIS.Interfaces[1].Adjacencies[0].Level = 1
	if slices.Contains(Viewpoints(views), Viewpoint{"r2", 1}) {
		t.Error("a member stands for the outside in a level that has no other zone")
	}
	got := Sources(viewsOfTwoZones(), Viewpoint{"r9", 2})
	want := []string{"r9", "r2", "r5"}
	if !slices.Equal(got, want) {
		t.Errorf("the sources are %v, want %v", got, want)
	}
}

func TestAListOfLinksLooksAsItsLabWould(t *testing.T) {
	p, err := OfLinks(networktest.Links(twoZones, "7=r2-r4", "8=r5,r6"))
	if err != nil {
		t.Fatal(err)
	}
	expectLinks(t, p.Real, allLinks)
	expectLinks(t, p.Outside, "r1-zone 7 10/11, r9-zone 8 60, zone 7-zone 8 35")
	for _, n := range paint(t, new(Painter), viewsOfTwoZones()).Real.Nodes {
		if role := named(p.Real, n.Name).Role; (role == network.Edge) != (n.Role == network.Edge) {
			t.Errorf("%s is %q in the list, and %q in the lab", n.Name, role, n.Role)
		}
	}
}
