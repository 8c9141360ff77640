package ttzd

import (
	"encoding/json"
	"testing"

	"isis-ttz/controller/internal/network/networktest"
)

func TestPuttingAMemberBackRepeatsNoOldCommand(t *testing.T) {
	for config, want := range map[string]string{
		`{"desired-state": "visible"}`: `{"desired-state":"hidden"}`,
		`{"leader-priority": 9}`:       `{"leader-priority":9}`,
	} {
		var zone zoneTree
		err := json.Unmarshal([]byte(`{"config": `+config+`, "state": {"desired-state": "hidden"}}`), &zone)
		if err != nil {
			t.Fatal(err)
		}
		var m Membership
		m.readZone(zone)
		networktest.Expect(t, string(m.joinEdits()[1].value), want)
	}
}
