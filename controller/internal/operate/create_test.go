package operate

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/fabric/fabrictest"
)

func TestANewZoneTakesNothingThatIsInUse(t *testing.T) {
	for want, settings := range map[string]fabric.ZoneSettings{
		"system ID 0000.0000.0005, which is r5's":           {ID: 5},
		"system ID 0000.0000.0001, which is r1's":           {ID: 7, Proxy: fabric.ProxySettings{System: fabrictest.System(1)}},
		"system ID 0000.0000.0009, which is that of zone b": {ID: 9},
		"r4 is already in zone b":                           {ID: 8},
		"r2 has the host name r2":                           {Hostname: "r2"},
		"zone 8, which r4 is in, is called b already":       {Hostname: "b"},
	} {
		r, wiring := fabrictest.Chain(5)
		r[3].Zone = &fabric.Zone{ID: 8, Hostname: "b", Virtual: fabrictest.System(9)}
		settings.Levels = fabric.Levels{2}
		z := NewZone{ZoneSettings: settings, Members: []string{"r2", "r3"}}
		if _, err := z.layOut(r, wiring); !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestANameGetsANumberThatIsFree(t *testing.T) {
	id := idFor("fabric-a", nil)
	if other := idFor("fabric-a", []*fabric.View{{Zone: &fabric.Zone{ID: id}}}); other == id || idFor("fabric-b", nil) == id {
		t.Errorf("%d was given twice", id)
	}
}

func TestAZoneThatIsAboutToHideIsNotDeleted(t *testing.T) {
	v := &fabric.View{Name: "r1", Zone: &fabric.Zone{ID: 7, Phase: fabric.Visible, Desired: fabric.Visible}}
	if err := deletable(v); err != nil {
		t.Error(err)
	}
	v.Zone.Desired = fabric.Hidden
	if err := deletable(v); !errors.Is(err, ErrRefused) {
		t.Errorf("got %v", err)
	}
}

func TestALANWithAStrangerInItsHandshakeIsNoZoneLink(t *testing.T) {
	r, _ := fabrictest.Chain(4)
	for _, i := range []*fabric.Interface{&r[1].ISIS.Interfaces[1], &r[2].ISIS.Interfaces[0]} {
		i.Adjacencies = append(i.Adjacencies, fabric.Adjacency{Level: 2, System: fabrictest.System(9), State: "init"})
	}
	if got, err := place(r[1:3], nil, fabric.Levels{2}); !errors.Is(err, ErrRefused) {
		t.Errorf("got %v, %v", got, err)
	}
}

// area has r1 to r5 in a row, with r2 to r4 as area 49.0001. Only r4's boundary link is level 2 only.
func area() ([]*fabric.View, fabric.Wiring) {
	r, wiring := fabrictest.Chain(5)
	var database []fabric.LSP
	for _, v := range r[1:4] {
		v.ISIS.Levels, v.ISIS.Areas = fabric.Levels{1, 2}, []string{"49.0001"}
		lsp := fabrictest.LSP(v.ISIS.System, nil)
		lsp.Level, lsp.Hostname = 1, v.Name
		for n, i := range v.ISIS.Interfaces {
			if a := i.Adjacencies[0]; a.System != r[0].ISIS.System && a.System != r[4].ISIS.System {
				a.Level = 1
				v.ISIS.Interfaces[n].Adjacencies = append(v.ISIS.Interfaces[n].Adjacencies, a)
				lsp.Neighbors = append(lsp.Neighbors, fabric.Link{ID: fabric.NodeID{System: a.System}})
			}
		}
		database = append(database, lsp)
	}
	r[3].ISIS.Interfaces[1].NoLevel1 = true
	r[1].Database = append(r[1].Database, database...)
	return r, wiring
}

func TestTheMembersOfAProxyAreItsArea(t *testing.T) {
	for want, spoil := range map[string]func(r []*fabric.View){
		"[r2 r3 r4] <nil>":     func([]*fabric.View) {},
		"r4 runs frr":          func(r []*fabric.View) { r[3].Role = clab.FRR },
		"r4 runs level 1 only": func(r []*fabric.View) { r[3].ISIS.Levels = fabric.Levels{1} },
		"r2 runs level 2 only": func(r []*fabric.View) { r[1].ISIS.Levels = fabric.Levels{2} },
		"r4 (0000.0000.0004) is in the level-1 area of r2, and not in the inventory": func(r []*fabric.View) { r[3] = r[4] },
		"was not read:\nr4: no answer": func(r []*fabric.View) { r[3] = &fabric.View{Err: errors.New("r4: no answer")} },
	} {
		r, _ := area()
		spoil(r)
		if got := fmt.Sprint(areaOf(r[1], r)); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}

	r, _ := area()
	if seeds, err := areaSeeds(r, "490001"); !slices.Equal(seeds, r[1:4]) {
		t.Errorf("by address: %v, %v", seeds, err)
	}
	if _, err := areaSeeds(r, "49.0002"); err == nil || !strings.Contains(err.Error(), "those are [49.0001]") {
		t.Errorf("by another address: %v", err)
	}
}

func TestPlaceInArea(t *testing.T) {
	for want, spoil := range map[string]func(r []*fabric.View){
		"[{r2 {false [east] [west]}} {r3 {true [west east] []}} {r4 {false [west] []}}]": func([]*fabric.View) {},
		"{r2 {false [east] [west]}}": func(r []*fabric.View) { r[1].ISIS.Interfaces[0].Adjacencies = nil },
		"{r3 {true [west east spare] []}}": func(r []*fabric.View) {
			r[2].ISIS.Interfaces = append(r[2].ISIS.Interfaces, fabric.Interface{Name: "spare"})
		},
		"r3:second leads to members alone, in level 2 only": func(r []*fabric.View) {
			r[2].ISIS.Interfaces = append(r[2].ISIS.Interfaces, fabric.Interface{Name: "second", Adjacencies: r[2].ISIS.Interfaces[0].Adjacencies[:1]})
		},
		"r4 is in area 49.0010, and r2 in area 49.0001": func(r []*fabric.View) {
			r[3].ISIS.Areas = []string{"49.0010"}
			for _, i := range []*fabric.Interface{&r[2].ISIS.Interfaces[1], &r[3].ISIS.Interfaces[0]} {
				i.Adjacencies = i.Adjacencies[:1]
			}
		},
		"no level-2 zone links would lead from r2 to r4": func(r []*fabric.View) {
			for _, i := range []*fabric.Interface{&r[2].ISIS.Interfaces[1], &r[3].ISIS.Interfaces[0]} {
				i.Adjacencies = i.Adjacencies[1:]
			}
		},
	} {
		r, wiring := area()
		spoil(r)
		if got := fmt.Sprint(placeInArea(r[1:4], wiring)); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
