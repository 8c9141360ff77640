package network_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

func TestParseZoneRef(t *testing.T) {
	for text, want := range map[string]network.ZoneRef{
		"600":       {ID: 600},
		"fabric-a":  {Name: "fabric-a"},
		"DC1.pod_2": {Name: "DC1.pod_2"},
	} {
		if got, err := network.ParseZoneRef(text); got != want || err != nil {
			t.Errorf("%q: %+v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "0", "-1", "6oo", "4294967296", "a b", "a\n", strings.Repeat("a", 256)} {
		if got, err := network.ParseZoneRef(text); err == nil {
			t.Errorf("%q was read as %+v", text, got)
		}
	}
}

func TestAZoneIsFoundByItsName(t *testing.T) {
	member := func(id network.ZoneID, name string) *network.View {
		return &network.View{Zone: &network.Zone{ID: id, Hostname: name}}
	}
	views := []*network.View{
		{},
		member(1, "a"),
		member(1, "a"),
		member(2, "b"),
		member(3, "b"),
		member(4, "zone-4"),
		member(5, "7"),
	}
	for name, want := range map[string]string{
		"a":      "1 <nil>",
		"zone-4": "4 <nil>",
		"b":      "0 the zones [2 3] are all called b: name one by its number",
		"c":      "0 no router is in zone c; the zones are [a b 4 5]",
	} {
		networktest.Expect(t, fmt.Sprint(network.ZoneNamed(views, name)), want)
	}
	networktest.Expect(t, fmt.Sprint(network.ZoneNamed([]*network.View{{Err: errors.New("r1: no answer")}}, "a")),
		"0 no router that answers is in zone a:\nr1: no answer")
}
