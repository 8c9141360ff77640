//go:build full

package interop

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/lab/test/labtest"
)

// TestBackbone runs a real provider's network twice: all FRR, and then with ttzd
// as every other router. It is large, and so does not run beside the other tests.
func TestBackbone(t *testing.T) {
	links := labtest.DataFile(t, "topologies/rocketfuel-3967.tsv")
	labtest.NeedFRR(t)
	dir := t.TempDir()
	for _, kind := range []string{"ttzd", "frr"} { // the first leaves its configurations for later
		labtest.MustRun(t, labtest.Program(t, "ttzctl", "lab", "generate",
			"--links", links, "--outside", kind, "--out", dir, "--force"))
	}
	lab := labtest.Open(t, filepath.Join(dir, "lab.clab.yml"))
	want := allRoutes(lab.Up())
	lab.Must("lab", "down")

	oddRouter := regexp.MustCompile(`([13579]"?: \{group: )[^#]*\}`)
	labtest.WriteFile(t, lab.File, oddRouter.ReplaceAllString(labtest.ReadFile(t, lab.File), "${1}ttzd}"))
	got := allRoutes(lab.Up())

	ttzd, total, shared := 0, 0, 0
	for _, node := range lab.Nodes() {
		if node.Role == "ttzd" {
			ttzd++
		}
		if diff := cmp.Diff(want[node.Name], got[node.Name]); diff != "" {
			t.Errorf("the routes of %s, now %s (-all FRR +mixed):\n%s", node.Name, node.Role, diff)
		}
		if len(got[node.Name]) < 2*(len(got)-1) {
			t.Errorf("%s has only %d routes", node.Name, len(got[node.Name]))
		}
		for _, r := range got[node.Name] {
			total++
			if len(r.Hops) > 1 {
				shared++
			}
		}
	}
	if ttzd != (len(got)+1)/2 || shared == 0 {
		t.Error("the mixed lab must have ttzd as every other router, and routes with equal paths")
	}
	t.Logf("%d routers, %d of them ttzd; %d routes, %d of them with several next hops", len(got), ttzd, total, shared)
}

// route is what both labs must agree on.
type route struct {
	Metric           int
	Hops, KernelHops []string
}

// allRoutes returns the IS-IS routes of each router, by prefix.
func allRoutes(lab *labtest.Lab) map[string]map[string]route {
	all := map[string]map[string]route{}
	for _, node := range lab.Nodes() {
		table := map[string]route{}
		kernel := lab.KernelRoutes(node.Name)
		for prefix, r := range lab.Routes(node.Name) {
			if r.Protocol == "isis" {
				table[prefix] = route{r.Metric, hops(r), hops(kernel[prefix])}
			}
		}
		all[node.Name] = table
	}
	return all
}

// hops leaves out link-local gateways, which change with the links' MAC
// addresses. On a point-to-point link the interface says as much.
func hops(r labtest.Route) (list []string) {
	for _, hop := range r.NextHops {
		if strings.HasPrefix(hop.Gateway, "fe80:") {
			hop.Gateway = "link-local"
		}
		list = append(list, fmt.Sprint(hop.Interface, " ", hop.Gateway))
	}
	return list
}
