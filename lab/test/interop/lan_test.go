package interop

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// frequentCSNPs has a DIS of either kind describe its database every second.
func frequentCSNPs(lan *labtest.Link, ttzd, frr *labtest.Router) {
	lan.Port(ttzd).Config = "timers: {config: {csnp-interval: 1}}"
	lan.Port(frr).Config = "isis csnp-interval 1\nisis psnp-interval 1"
}

// electDIS has ttzd r1, with a priority above or below FRR r2's 64, win or lose
// level 2 of the LAN on its eth1. It waits until each router knows only the
// winner's pseudonode.
func electDIS(lab *labtest.Lab, winner *labtest.Router, routers ...*labtest.Router) {
	lab.T().Helper()
	priority := "10"
	if winner.Name == "r1" {
		priority = "100"
	}
	lab.Set("r1", labtest.CircuitLevelPath("eth1", 2)+"/config/priority", priority)
	for _, r := range routers {
		awaitOnePseudonode(lab, r, 2, winner, len(routers))
	}
}

// awaitOnePseudonode waits until a router holds a single pseudonode in a level, which
// is the DIS's and joins so many routers, and until all of those link to it.
func awaitOnePseudonode(lab *labtest.Lab, r *labtest.Router, level int, dis *labtest.Router, routers int) {
	lab.T().Helper()
	lab.Await(fmt.Sprintf("%s to hold %s's pseudonode", r.Name, dis.Name), func() string {
		var pseudonodes []string
		toLAN, fromLAN := 0, 0
		for _, lsp := range lab.Database(r.Name) {
			if lsp.Level != level {
				continue
			}
			if !strings.Contains(lsp.ID, ".00-") {
				pseudonodes = append(pseudonodes, lsp.ID)
				fromLAN = len(lsp.Neighbors)
			}
			for _, n := range lsp.Neighbors {
				if strings.HasPrefix(n.ID, dis.SystemID+".") && !strings.HasSuffix(n.ID, ".00") {
					toLAN++
				}
			}
		}
		onlyTheDISs := len(pseudonodes) == 1 && strings.HasPrefix(pseudonodes[0], dis.SystemID)
		if !onlyTheDISs || fromLAN != routers || toLAN != routers {
			return fmt.Sprintf("it has %v, with %d links from it and %d to it", pseudonodes, fromLAN, toLAN)
		}
		return ""
	})
}

// expectSNPsToRepair loses an LSP of the DIS on the LAN of its eth1. No LSP is sent twice
// there, so it arrives only if the other router takes a CSNP, and the DIS its PSNP.
func expectSNPsToRepair(lab *labtest.Lab, dis, other *labtest.Router) {
	lab.T().Helper()
	const prefix = "192.0.2.1/32"
	loss := labtest.DropPDUs(lab, dis.Name, labtest.L2LSP)
	lab.Exec(dis.Name, addressCommand("add", prefix))
	lab.Await(dis.Name+" to announce a prefix", func() string {
		return labtest.Mismatch(fmt.Sprint(lab.Database(dis.Name)), prefix)
	})
	loss.RemoveAfterADrop()
	awaitRoutes(lab, other.Name, 20, "eth1", prefix)
	lab.Exec(dis.Name, addressCommand("del", prefix))
	awaitNoRoutes(lab, other.Name, prefix)
}

// TestLAN has two routers of each kind on a LAN, in both levels. Each has
// several fragments.
func TestLAN(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	r1, r2, r3, r4 := n.TTZD(1), n.FRR(2), n.TTZD(3), n.FRR(4)
	all := []*labtest.Router{r1, r2, r3, r4}
	lan := n.LAN(10, all...)
	frequentCSNPs(lan, r1, r2)
	r1.ISIS, r3.ISIS = smallLSPs, smallLSPs
	r3.Levels, r4.Levels = labtest.L1L2, labtest.L1L2
	lan.Port(r3).Config = `levels: {level: [
		  {level-number: 1, config: {priority: 127}},
		  {level-number: 2, config: {priority: 20}}]}`
	lan.Port(r4).Config = "isis priority 30"
	lab := n.Up(t)
	frrISIS(lab, "r2", frrSmallLSPs)
	frrISIS(lab, "r4", frrSmallLSPs)
	capture := lab.Capture("r1", "eth1")
	for _, r := range all {
		lab.Exec(r.Name, addressCommand("add", manyPrefixes(r)...))
	}
	everyFragmentCounts := func(lab *labtest.Lab, routers ...*labtest.Router) {
		lab.T().Helper()
		for _, r := range routers {
			var others []string
			for _, other := range routers {
				if other != r {
					others = slices.Concat(others, loopbacks(other), manyPrefixes(other))
				}
			}
			awaitRoutes(lab, r.Name, 20, "eth1", others...)
			lab.Eventually("a third fragment of "+r.Name, func() bool {
				return lab.LSP("r1", 2, r.SystemID+".00-02").Lifetime > 0
			})
		}
	}

	for _, step := range []struct {
		name       string
		dis, other *labtest.Router
	}{{"ttzd-is-dis", r1, r2}, {"frr-is-dis", r2, r1}} {
		lab.Step(step.name, func(_ *testing.T, lab *labtest.Lab) {
			defer expectNoFlap(lab, "r1", "r3")()
			electDIS(lab, step.dis, all...)
			everyFragmentCounts(lab, all...)
			awaitTraffic(lab, r1, r4)
			expectSNPsToRepair(lab, step.dis, step.other)
		})
	}

	// FRR purges the pseudonode of the DIS before it. Two FRR routers whose copies of a
	// purge differ send them to and fro, thousands of times a second, until they age out.
	lab.Step("one-purge-of-the-old-pseudonode", func(_ *testing.T, lab *labtest.Lab) {
		electDIS(lab, r1, all...)
		electDIS(lab, r2, all...)
		purge := regexp.MustCompile(`r1\.01-00 +27 +0x\w+ +0x\w+`)
		lab.Await("the FRR routers to hold one purge", func() string {
			a := purge.FindString(lab.Vtysh("r2", "show isis database"))
			b := purge.FindString(lab.Vtysh("r4", "show isis database"))
			if a == "" || a != b {
				return fmt.Sprintf("they hold %q and %q", a, b)
			}
			return ""
		})
	})

	lab.Step("each-level-has-its-dis", func(_ *testing.T, lab *labtest.Lab) {
		electDIS(lab, r2, all...)
		awaitOnePseudonode(lab, r3, 1, r3, 2)
		awaitOnePseudonode(lab, r4, 1, r3, 2)
	})

	lab.Step("the-dis-fails", func(_ *testing.T, lab *labtest.Lab) {
		lab.Set("r1", labtest.CircuitLevelPath("eth1", 2)+"/config/priority", "50")
		ttzdShows(lab, "r1", labtest.CircuitLevelPath("eth1", 2)+"/state/dis", r2.SystemID)
		lab.Exec("r2", "ip link set eth1 down")
		ttzdShows(lab, "r3", labtest.CircuitLevelPath("eth1", 2)+"/state/dis", r1.SystemID)
		awaitNoRoutes(lab, "r4", loopbacks(r2)...)
		everyFragmentCounts(lab, r1, r3, r4)
		lab.Exec("r2", "ip link set eth1 up")
		electDIS(lab, r2, all...)
		everyFragmentCounts(lab, all...)
	})
	expectWellFormed(lab, capture)
}
