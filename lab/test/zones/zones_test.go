//go:build full

// Package zones_test proves zones beside real FRR routers, with every timer at its default.
package zones_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// virtual7 is the system ID of the virtual node of zone 7.
const virtual7 = "0000.0000.0007"

// network returns an empty network, with every timer at its default.
func network() *labtest.Network { return &labtest.Network{DefaultTimers: true} }

// addZone makes a zone of routers, with further leaves for the entry of each.
func addZone(n *labtest.Network, id uint32, leaves string, members ...*labtest.Router) {
	n.Zone(id, members...)
	for _, r := range members {
		r.ISIS += fmt.Sprintf("\nzones: {zone: [{zone-id: %d, config: {%s}}]}", id, leaves)
	}
}

// liveSystems returns the routers whose fragment 0 is alive in a level of a database.
func liveSystems(lab *labtest.Lab, at string, level int) (systems []string) {
	for _, lsp := range lab.Database(at) {
		if system, first := strings.CutSuffix(lsp.ID, ".00-00"); first && lsp.Level == level {
			systems = append(systems, system)
		}
	}
	return systems
}

// expectSystems checks the result of liveSystems against some router numbers.
// The virtual node of zone 7 is number 7.
func expectSystems(t *testing.T, lab *labtest.Lab, at string, level int, numbers ...int) {
	t.Helper()
	var want []string
	for _, n := range numbers {
		want = append(want, fmt.Sprintf("0000.0000.%04d", n))
	}
	if got := liveSystems(lab, at, level); !slices.Equal(got, want) {
		t.Errorf("in level %d %s holds %v, want %v", level, at, got, want)
	}
}

// expectVerdict judges the first answer of verify or status that is yes or no.
// On a busy machine a router may be too slow for ttzctl, which then cannot tell.
func expectVerdict(t *testing.T, lab *labtest.Lab, code int, args string, texts ...string) {
	t.Helper()
	var r labtest.Result
	lab.Eventually("ttzctl "+args+" to have its evidence", func() bool {
		r = lab.Ctl(strings.Fields(args)...)
		if r.Code == 2 {
			t.Logf("ttzctl %s cannot tell:\n%.300s", args, r)
		}
		return r.Code != 2
	})
	r.Expect(t, "ttzctl "+args, code, texts...)
}

// awaitOutput waits for a ttzctl command to end with a status, and to print all the texts.
func awaitOutput(t *testing.T, lab *labtest.Lab, code int, args string, texts ...string) {
	t.Helper()
	what := fmt.Sprintf("ttzctl %s to end with status %d and say %q", args, code, texts)
	lab.Await(what, func() string {
		if r := lab.Ctl(strings.Fields(args)...); !r.Is(code, texts...) {
			return fmt.Sprintf("exit status %d:\n%s", r.Code, r)
		}
		return ""
	})
}
