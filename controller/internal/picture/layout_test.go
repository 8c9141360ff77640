package picture

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/spatial/r2"

	"isis-ttz/controller/internal/network/networktest"
)

func distance(a, b *Node) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

// randomLinks returns a tree of routers, and half as many links again.
func randomLinks(size int) string {
	random := rand.New(rand.NewPCG(1, 2))
	var list strings.Builder
	for i := 2; i <= size; i++ {
		for range 1 + i%2 {
			fmt.Fprintf(&list, "r%d,r%d\n", i, max(1, i-1-random.IntN(20)))
		}
	}
	return list.String()
}

func expectClearance(t *testing.T, g Graph) {
	t.Helper()
	for i, a := range g.Nodes {
		for _, b := range g.Nodes[:i] {
			if d := distance(a, b); d < clearance-2 || math.IsNaN(d) { // positions are rounded
				t.Fatalf("%s and %s are %.0f apart", a.Name, b.Name, d)
			}
		}
	}
}

func TestLayoutsAreClearCompactAndRepeatable(t *testing.T) {
	lists := map[string]string{
		"pair":   "r1,r2",
		"chain":  "r1,r2\nr2,r3\nr3,r4\nr4,r5",
		"parts":  "r1,r2\nr3,r4\nr4,r5\nr5,r3",
		"random": randomLinks(150),
	}
	for i := 2; i < 80; i++ {
		lists["star"] += fmt.Sprintf("r1,r%d\n", i)
	}
	list, err := os.ReadFile(filepath.Join(os.Getenv("TTZ_TESTDATA"), "topologies", "rocketfuel-1239.tsv"))
	if err == nil {
		lists["rocketfuel"] = string(list)
	}
	for name, list := range lists {
		t.Run(name, func(t *testing.T) {
			views := networktest.Zoned(networktest.Links(list))
			g := paint(t, new(Painter), views).Real
			if diff := cmp.Diff(g, paint(t, new(Painter), views).Real); diff != "" {
				t.Errorf("a second layout differs:\n%s", diff)
			}
			expectClearance(t, g)
			var linked, overall float64
			for _, l := range g.Links {
				linked += distance(g.Node(l.From), g.Node(l.To)) / float64(len(g.Links))
			}
			for _, a := range g.Nodes {
				for _, b := range g.Nodes {
					overall += distance(a, b) / float64(len(g.Nodes)*(len(g.Nodes)-1))
				}
			}
			// In a random layout the two are alike, as they nearly must be among a few nodes and in a star.
			if len(g.Nodes) > 100 && linked > 0.6*overall {
				t.Errorf("neighbours are %.0f apart on average, and any two nodes %.0f", linked, overall)
			}
		})
	}
}

func TestNodesStayWhileTheNetworkChanges(t *testing.T) {
	var painter Painter
	list := randomLinks(40)
	first := paint(t, &painter, networktest.Zoned(networktest.Links(list))).Real
	_, lessALink, _ := strings.Cut(list, "\n")
	for _, list := range []string{lessALink, list + "r1,r40\n", list + "r41,r7\n", randomLinks(38), list} {
		g := paint(t, &painter, networktest.Zoned(networktest.Links(list))).Real
		expectClearance(t, g)
		for _, n := range g.Nodes {
			if was := first.Node(n.ID); was != nil && was.Point != n.Point {
				t.Fatalf("%s has moved from %v to %v", n.Name, was.Point, n.Point)
			} else if d := distance(n, named(g, "r7")); was == nil && d > 3*clearance {
				t.Errorf("the newcomer is %.0f from its neighbour", d)
			}
		}
	}
	grown := networktest.Zoned(networktest.Links(randomLinks(80)))
	if diff := cmp.Diff(paint(t, new(Painter), grown), paint(t, &painter, grown)); diff != "" {
		t.Errorf("a network that has doubled was not laid out afresh:\n%s", diff)
	}
}

func TestAnOutlineLeavesOutAnOutsiderInItsMidst(t *testing.T) {
	g := Graph{Nodes: []*Node{
		{ID: "a", Zone: 1}, {ID: "b", Zone: 1, Point: Point{300, 0}}, {ID: "c", Zone: 1, Point: Point{0, 300}},
		{ID: "d", Zone: 1, Point: Point{50, 50}}, {ID: "x", Point: Point{200, 200}},
	}, Links: []*Link{{From: "a", To: "b"}, {From: "a", To: "x"}}}
	for _, want := range []string{"[[a b c]]", "[[a] [b] [c] [d] [a b]]"} {
		if got := fmt.Sprint(outline(&g, g.Members(1))); got != want {
			t.Errorf("with the outsider at %v the outline is %s, want %s", g.Node("x").Point, got, want)
		}
		g.Node("x").Point = Point{100, 100}
	}
}

func BenchmarkLayout(b *testing.B) {
	for _, size := range []int{315, 4096} {
		topology := networktest.Links(randomLinks(size))
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			for b.Loop() {
				if _, err := OfLinks(topology); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestAPictureIsLimited(t *testing.T) {
	p := new(Picture)
	l := layout{places: map[ID]r2.Vec{}}
	for i := range MaxNodes { // they have their places, so that there is nothing to work out
		n := &Node{ID: ID(fmt.Sprint(i))}
		p.Real.Nodes = append(p.Real.Nodes, n)
		l.places[n.ID] = r2.Vec{X: float64(i % 100 * 2 * clearance), Y: float64(i / 100 * 2 * clearance)}
	}
	if err := l.arrange(p); err != nil || p.Real.Nodes[MaxNodes-1].X == 0 {
		t.Errorf("the largest picture has its last node at %v: %v", p.Real.Nodes[MaxNodes-1].Point, err)
	}
	p.Real.Nodes = append(p.Real.Nodes, new(Node))
	if err := l.arrange(p); err == nil || !strings.Contains(err.Error(), "has 10001 routers and LANs") {
		t.Errorf("one node more: %v", err)
	}
}
