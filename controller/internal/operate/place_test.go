package operate

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

func TestPlace(t *testing.T) {
	r, wiring := networktest.Chain(5)
	const want = "[{r2 {false [east] []}} {r3 {true [west east] []}} {r4 {false [west] []}}]"
	if got, err := place(r[1:4], nil, network.Levels{2}); fmt.Sprint(got) != want {
		t.Errorf("by adjacencies: %v, %v", got, err)
	}
	_, err := place([]*network.View{r[1], r[3]}, wiring, network.Levels{2})
	if !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), "from r2 to r4") {
		t.Errorf("with a gap: %v", err)
	}
	if _, err := place(r[1:4], wiring, network.Levels{1}); !errors.Is(err, ErrRefused) {
		t.Errorf("in a level that they do not run: %v", err)
	}
	r[1].ISIS.Interfaces[1].Adjacencies, r[2].ISIS.Interfaces[0].Adjacencies = nil, nil
	if got, err := place(r[1:4], wiring, network.Levels{2}); fmt.Sprint(got) != want {
		t.Errorf("with a link down: %v, %v", got, err)
	}
}

func TestPlaceInAHiddenZone(t *testing.T) {
	r, wiring := networktest.Chain(5)
	const id = network.ZoneID(7)
	level2 := network.Levels{2}
	for _, v := range r[1:3] {
		v.Zone = &network.Zone{ID: id}
	}
	r[1].ISIS.Interfaces[0].ZoneRole = "boundary"
	r[1].ISIS.Interfaces[1].ZoneRole = network.ZoneLink
	r[2].ISIS.Interfaces[0].ZoneRole = network.ZoneLink
	r[2].ISIS.Interfaces[1].ZoneRole = "boundary"
	r[3].ISIS.Interfaces[0].Adjacencies[0].System = id.VirtualNode()

	got, err := place(r[1:4], nil, level2)
	if fmt.Sprint(got) != "[{r2 {false [east] []}} {r3 {true [west east] []}} {r4 {false [west] []}}]" {
		t.Errorf("with a newcomer that sees only the virtual node: %v, %v", got, err)
	}
	if got, err := place(r[1:2], nil, level2); fmt.Sprint(got) != "[{r2 {false [] []}}]" {
		t.Errorf("with a member gone: %v, %v", got, err)
	}
	if got := fmt.Sprint(newLayout(r[1:4], nil, level2).outwardFrom("r4")); got != "[r4 r3 r2]" {
		t.Errorf("by distance from r4: %s", got)
	}

	lan := &r[2].ISIS.Interfaces[1]
	lan.Adjacencies = append(lan.Adjacencies, network.Adjacency{Level: 2, System: networktest.System(9), State: "up"})
	r[3].ISIS.Interfaces[0].Adjacencies = append(r[3].ISIS.Interfaces[0].Adjacencies, lan.Adjacencies[1])
	if _, err := place(r[1:4], nil, level2); !errors.Is(err, ErrRefused) {
		t.Errorf("over a LAN with a router outside: %v", err)
	}
	r[1].ISIS.Interfaces[1].Adjacencies, r[2].ISIS.Interfaces[0].Adjacencies = nil, nil
	if _, err := place(r[1:3], wiring, level2); !errors.Is(err, ErrRefused) {
		t.Errorf("held together by a link that is down: %v", err)
	}
}

func TestALinkInAnotherLevelLeavesAMembersRoleAsItIs(t *testing.T) {
	for role, want := range map[string]string{"edge": "{r2 {false [east] []}}", "internal": "{r2 {true [east] []}}"} {
		r, _ := networktest.Chain(3)
		r[1].Zone = &network.Zone{ID: 7, Role: role}
		r[2].Zone = &network.Zone{ID: 7, Role: "internal"}
		r[1].ISIS.Interfaces[1].ZoneRole = network.ZoneLink
		r[2].ISIS.Interfaces[0].ZoneRole = network.ZoneLink
		for _, addedAgain := range [][]*network.View{r[1:2], r[2:3]} {
			got, err := place(asNewcomers(r[1:3], edgesAmong(addedAgain)), nil, network.Levels{2})
			if err != nil || fmt.Sprint(got[0]) != want {
				t.Errorf("an %s, with %s added again: %v, %v", role, addedAgain[0].Name, got, err)
			}
		}
	}
}

func TestALANWithAStrangerInItsHandshakeIsNoZoneLink(t *testing.T) {
	r, _ := networktest.Chain(4)
	for _, i := range []*network.Interface{&r[1].ISIS.Interfaces[1], &r[2].ISIS.Interfaces[0]} {
		i.Adjacencies = append(i.Adjacencies, network.Adjacency{Level: 2, System: networktest.System(9), State: "init"})
	}
	if got, err := place(r[1:3], nil, network.Levels{2}); !errors.Is(err, ErrRefused) {
		t.Errorf("got %v, %v", got, err)
	}
}
