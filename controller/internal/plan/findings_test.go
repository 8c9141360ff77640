package plan

import (
	"encoding/json"
	"errors"
	"fmt"
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
	"isis-ttz/controller/internal/ttzd"
)

func findingNames(all []Finding) (names []string) {
	for _, f := range all {
		names = append(names, fmt.Sprint(f.Name, f.Routers))
	}
	return names
}

func TestBlockers(t *testing.T) {
	views, wiring := networktest.Chain(3)
	alarm := network.Alarm{Name: "zero-metric", Text: "the same on both"}
	for _, v := range views[:2] {
		v.Zone = &network.Zone{
			Alarms:  []network.Alarm{alarm},
			Members: []network.Member{{System: networktest.System(3)}},
		}
	}
	var forecast ttzd.Forecast
	forecast.State.Obstacle = "it is too far"
	expect := func(wiring network.Wiring, want string) {
		t.Helper()
		if got := fmt.Sprint(findingNames(blockers(views, views[:2], wiring, &forecast))); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	expect(wiring, "[zero-metric[] too-large[]]")
	expect(nil, "[no-answer[] zero-metric[] too-large[]]")
	views[2].Err = errors.New("r3: no answer")
	expect(wiring, "[no-answer[] zero-metric[] too-large[]]")
}

func TestWarnings(t *testing.T) {
	var forecast ttzd.Forecast
	if err := json.Unmarshal([]byte(`{"state": {"jumps": true}, "levels": {"level": [{"level-number": 2,
		"state": {"withdrawn-count": 1}, "paths": {"state": {"lost": 1, "skipped-prefixes": 9}},
		"routers": {"router": [
			{"system-id": "0000.0000.0001", "state": {"hostname": "frr", "unequal-links": true}},
			{"system-id": "0000.0000.0002", "state": {"hostname": "ttzd", "unequal-links": true}},
			{"system-id": "0000.0000.0003", "state": {"hostname": "equal"}}]}}]}}`), &forecast); err != nil {
		t.Fatal(err)
	}
	views, _ := networktest.Chain(3)
	ttzds := views[1:2]
	known := namesOf(&forecast, ttzds)
	for want, z := range map[string]*network.Zone{
		"[jump[] unequal-links[frr] lost-paths[] sampled[]]":                     {Model: network.NodeModel},
		"[jump[] withdrawn-subnets[] unequal-links[frr] lost-paths[] sampled[]]": {Model: network.MeshModel},
		"[no-walk[] jump[] unequal-links[frr] lost-paths[] sampled[]]": {
			Model: network.AreaProxyModel,
			Plain: true,
		},
	} {
		p := known.plan(&network.View{Zone: z}, &forecast)
		if got := fmt.Sprint(findingNames(known.warnings(p, z, &forecast, ttzds))); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAnOutsiderCannotBlockAMigration(t *testing.T) {
	views, wiring := networktest.Chain(1)
	z := &network.Zone{ID: 7, Alarms: []network.Alarm{{Name: "member-purged-outside"}}}
	views[0].Zone = z
	if found := blockers(views, views, wiring, new(ttzd.Forecast)); len(found) > 0 {
		t.Errorf("it is blocked by %v", found)
	}
	found := (names{}).warnings(new(Plan), z, new(ttzd.Forecast), views)
	if len(found) != 1 || found[0].Name != "member-purged-outside" {
		t.Errorf("the warnings are %v", found)
	}
}
