package operate

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
	"isis-ttz/controller/internal/ttzd"
)

func TestANewZoneTakesNothingThatIsInUse(t *testing.T) {
	for want, settings := range map[string]ttzd.ZoneSettings{
		"system ID 0000.0000.0005, which is r5's": {ID: 5},
		"system ID 0000.0000.0001, which is r1's": {
			ID:    7,
			Proxy: ttzd.ProxySettings{System: networktest.System(1)},
		},
		"system ID 0000.0000.0009, which is that of zone b": {ID: 9},
		"r4 is already in zone b":                           {ID: 8},
		"r2 has the host name r2":                           {Hostname: "r2"},
		"zone 8, which r4 is in, is called b already":       {Hostname: "b"},
	} {
		r, wiring := networktest.Chain(5)
		r[3].Zone = &network.Zone{ID: 8, Hostname: "b", Virtual: networktest.System(9)}
		settings.Levels = network.Levels{2}
		z := NewZone{ZoneSettings: settings, Members: []string{"r2", "r3"}}
		if _, err := z.layOut(r, wiring); !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestANameGetsANumberThatIsFree(t *testing.T) {
	id := idFor("fabric-a", nil)
	other := idFor("fabric-a", []*network.View{{Zone: &network.Zone{ID: id}}})
	if other == id || idFor("fabric-b", nil) == id {
		t.Errorf("%d was given twice", id)
	}
}

func TestAZoneThatIsAboutToHideIsNotDeleted(t *testing.T) {
	v := &network.View{Name: "r1", Zone: &network.Zone{ID: 7, Phase: network.Visible, Desired: network.Visible}}
	if err := checkDeletable(v); err != nil {
		t.Error(err)
	}
	v.Zone.Desired = network.Hidden
	if err := checkDeletable(v); !errors.Is(err, ErrRefused) {
		t.Errorf("got %v", err)
	}
}

// area has r1 to r5 in a row, with r2 to r4 as area 49.0001. Only r4's boundary link is level 2 only.
func area() ([]*network.View, network.Wiring) {
	r, wiring := networktest.Chain(5)
	var database []network.LSP
	for _, v := range r[1:4] {
		v.ISIS.Levels = network.Levels{1, 2}
		v.ISIS.Areas = []string{"49.0001"}
		lsp := networktest.LSP(v.ISIS.System, nil)
		lsp.Level, lsp.Hostname = 1, v.Name
		for n, i := range v.ISIS.Interfaces {
			if a := i.Adjacencies[0]; a.System != r[0].ISIS.System && a.System != r[4].ISIS.System {
				a.Level = 1
				v.ISIS.Interfaces[n].Adjacencies = append(v.ISIS.Interfaces[n].Adjacencies, a)
				lsp.Neighbors = append(lsp.Neighbors, network.Link{ID: network.NodeID{System: a.System}})
			}
		}
		database = append(database, lsp)
	}
	r[3].ISIS.Interfaces[1].NoLevel1 = true
	r[1].Database = append(r[1].Database, database...)
	return r, wiring
}

func TestTheMembersOfAProxyAreItsArea(t *testing.T) {
	for want, spoil := range map[string]func(r []*network.View){
		"[r2 r3 r4] <nil>":     func([]*network.View) {},
		"r4 runs frr":          func(r []*network.View) { r[3].Role = network.FRR },
		"r4 runs level 1 only": func(r []*network.View) { r[3].ISIS.Levels = network.Levels{1} },
		"r2 runs level 2 only": func(r []*network.View) { r[1].ISIS.Levels = network.Levels{2} },
		"r4 (0000.0000.0004) is in the level-1 area of r2, and not in the inventory": func(r []*network.View) {
			r[3] = r[4]
		},
		"was not read:\nr4: no answer": func(r []*network.View) {
			r[3] = &network.View{Err: errors.New("r4: no answer")}
		},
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
	for want, spoil := range map[string]func(r []*network.View){
		"[{r2 {false [east] [west]}} {r3 {true [west east] []}} {r4 {false [west] []}}]": func([]*network.View) {},
		"{r2 {false [east] [west]}}": func(r []*network.View) { r[1].ISIS.Interfaces[0].Adjacencies = nil },
		"{r3 {true [west east spare] []}}": func(r []*network.View) {
			r[2].ISIS.Interfaces = append(r[2].ISIS.Interfaces, network.Interface{Name: "spare"})
		},
		"r3:second leads to members alone, in level 2 only": func(r []*network.View) {
			r[2].ISIS.Interfaces = append(r[2].ISIS.Interfaces, network.Interface{
				Name:        "second",
				Adjacencies: r[2].ISIS.Interfaces[0].Adjacencies[:1],
			})
		},
		"r4 is in area 49.0010, and r2 in area 49.0001": func(r []*network.View) {
			r[3].ISIS.Areas = []string{"49.0010"}
			for _, i := range []*network.Interface{&r[2].ISIS.Interfaces[1], &r[3].ISIS.Interfaces[0]} {
				i.Adjacencies = i.Adjacencies[:1]
			}
		},
		"no level-2 zone links would lead from r2 to r4": func(r []*network.View) {
			for _, i := range []*network.Interface{&r[2].ISIS.Interfaces[1], &r[3].ISIS.Interfaces[0]} {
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
