//go:build full

package scale_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/lab/test/labtest"
)

const width, height = 20, 10

// torus writes the links of r1 to r200, with uneven metrics, and of a costly ring
// of three more routers, each of which has one link to the torus.
func torus(t *testing.T) (file string) {
	const size = width * height
	var links []byte
	link := func(from, to, metric int) { links = fmt.Appendf(links, "r%d,r%d,%d\n", from+1, to+1, metric) }
	for i := range size {
		link(i, i-i%width+(i+1)%width, 10+i*7%13)
		link(i, (i+width)%size, 10+i*5%11)
	}
	for i := range 3 {
		link(size+i, i*size/3, 10)
		link(size+i, size+(i+1)%3, 100)
	}
	file = filepath.Join(t.TempDir(), "torus.csv")
	if err := os.WriteFile(file, links, 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

// TestTwoHundredMembers hides 200 ttzd from three FRR on their default timers, and shows them again.
func TestTwoHundredMembers(t *testing.T) {
	labtest.NeedFRR(t)
	lab := labtest.Generate(t, "--links", torus(t), "--zone", "600=r1-r200")
	run(t, lab, "lab up")
	// On a busy machine FRR's LSP can list its neighbours 30 s before it has all its subnets.
	for _, system := range []string{"0202", "0203"} {
		lab.Eventually("a loopback and three subnets in each family from "+system, func() bool {
			return len(lab.LSP("r201", 2, "0000.0000."+system+".00-00").Prefixes) == 8
		})
	}
	lab.Wait()
	before := lab.Routes("r201")
	if live := len(lab.Database("r201")); live < 203 {
		t.Fatalf("r201 holds %d live LSPs, want those of 203 routers", live)
	}
	pings := lab.Ping("r201", "r202", "r203", "r111")

	run(t, lab, "migrate 600")
	run(t, lab, "verify 600")
	var systems []string
	for _, lsp := range lab.Database("r201") {
		if strings.HasSuffix(lsp.ID, ".00-00") {
			systems = append(systems, lsp.Hostname)
		}
	}
	if diff := cmp.Diff([]string{"r201", "r202", "r203", "zone-600"}, systems); diff != "" {
		t.Errorf("the routers that r201 knows (-want +got):\n%s", diff)
	}

	run(t, lab, "rollback 600")
	run(t, lab, "wait")
	pings.ExpectNoLoss()
	if diff := cmp.Diff(before, lab.Routes("r201")); diff != "" {
		t.Errorf("r201's routes after rollback (-before +after):\n%s", diff)
	}
}
