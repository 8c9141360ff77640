//go:build full

package linkstate_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/lab/test/labtest"
)

// The edge r61 sends one view to each of two collectors outside the zone.
func TestBothViewsOfTTZ600(t *testing.T) {
	t.Parallel()
	labtest.NeedFRR(t)
	lab := labtest.Example(t, "ttz600").Up()
	whole := startCollector(lab, "r15", 65000, "10.255.0.61", "")
	exported := startCollector(lab, "r17", 65001, "10.255.0.61", "")
	export(lab, "r61", "real", "10.255.0.61", "10.255.0.15", "config: {peer-as: 65000}")
	export(lab, "r61", "exported", "10.255.0.61", "10.255.0.17",
		"config: {peer-as: 65001}, ebgp-multihop: {config: {enabled: true}}")
	// Each router announces its loopback and the subnet of each of its links, in both families.
	visible := map[string]int{nodes: 12, links: 2 * 21, "PREFIX": 2 * (12 + 2*21), "0000.0000.2088": 0}
	before := whole.await(visible)
	exported.await(visible)

	lab.Must("migrate", "600")
	lab.Wait()
	hidden := exported.await(map[string]int{
		nodes:                    7,
		links:                    2 * (5 + 6),
		"0000.0000.2088 ISIS-L2": 1,
		"0000.0000.006":          0,
		"0000.0000.007":          0,
	})
	if diff := cmp.Diff(before, whole.await(visible)); diff != "" {
		t.Errorf("the real view has changed (-before +after):\n%s", diff)
	}

	lab.Exec("r71", "ip link set eth1 down")
	whole.await(map[string]int{nodes: 12, links: 2 * 20})
	if diff := cmp.Diff(hidden, exported.table()); diff != "" {
		t.Errorf("a link inside has changed the exported view (-before +after):\n%s", diff)
	}
	lab.WaitGet("r61", labtest.BGP+"/neighbors/neighbor/state/established-transitions", "1\n1")
}
