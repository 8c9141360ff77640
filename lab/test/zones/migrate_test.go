//go:build full

package zones_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/lab/test/labtest"
)

// migrateAndRollBack migrates zones at once and rolls them back, with pings between
// pairs of routers. It loses none, and ends with the routes that it began with.
func migrateAndRollBack(t *testing.T, lab *labtest.Lab, zones, pairs string, whileHidden func()) {
	t.Helper()
	routes := func() map[string]labtest.Routes {
		all := map[string]labtest.Routes{}
		for node := range strings.FieldsSeq(pairs) {
			all[node] = lab.KernelRoutes(node)
		}
		return all
	}
	walk := func(command string) {
		r := lab.Ctl(strings.Fields(command + " " + zones)...)
		t.Logf("%s:\n%s", command, r)
		if r.Code != 0 {
			t.FailNow()
		}
	}
	before := routes()
	pings := lab.Ping(strings.Fields(pairs)...)
	for id := range strings.FieldsSeq(zones) {
		expectVerdict(t, lab, 1, "verify "+id)
	}

	walk("migrate")
	lab.Wait()
	for id := range strings.FieldsSeq(zones) {
		expectVerdict(t, lab, 0, "verify "+id)
	}
	expectVerdict(t, lab, 0, "status")
	whileHidden()

	walk("rollback")
	lab.Wait()
	pings.ExpectNoLoss()
	if diff := cmp.Diff(before, routes()); diff != "" {
		t.Errorf("routes after rollback (-before +after):\n%s", diff)
	}
}

// expectVia checks the interfaces by which a router reaches another's IPv4 and IPv6 loopbacks.
func expectVia(t *testing.T, lab *labtest.Lab, from, to *labtest.Router, want string) {
	t.Helper()
	routes := lab.KernelRoutes(from.Name)
	for _, prefix := range []string{to.IPv4.String() + "/32", to.IPv6.String() + "/128"} {
		if got := routes[prefix].Via(); got != want {
			t.Errorf("%s reaches %s by %q, want %q", from.Name, prefix, got, want)
		}
	}
}

// Neighbour r4 is single-homed, r5 is on both edges, and r6 has parallel links to one.
func TestNodeWithHMACMD5(t *testing.T) {
	t.Parallel()
	n := network()
	r1, r2, r3, r4, r5, r6 := n.TTZD(1), n.TTZD(2), n.TTZD(3), n.FRR(4), n.FRR(5), n.FRR(6)
	links := []*labtest.Link{
		n.Link(r1, r3, 30), n.Link(r2, r3, 30), n.Link(r1, r4, 10), n.Link(r1, r5, 10),
		n.Link(r2, r5, 40), n.Link(r2, r6, 10), n.Link(r2, r6, 10), n.Link(r5, r6, 25),
	}
	for _, r := range []*labtest.Router{r1, r2, r3} {
		r.ISIS = "levels: {level: [{level-number: 2, authentication: {config: {auth-password: domain}}}]}"
	}
	for _, r := range []*labtest.Router{r4, r5, r6} {
		r.ISIS = " domain-password md5 domain authenticate snp validate"
	}
	for _, l := range links {
		for _, port := range l.Ports {
			port.Config = "authentication: {config: {auth-password: hello}}"
			if port.Router().IsFRR() {
				port.Config = " isis password md5 hello"
			}
		}
	}
	addZone(n, 7, "hello-check: true", r1, r2, r3)
	lab := n.Up(t)
	captures := labtest.CaptureAt(lab, "r4:eth1 r5:eth1 r6:eth1")

	expectVia(t, lab, r6, r4, "eth3")
	migrateAndRollBack(t, lab, "7", "r4 r6 r4 r3 r5 r6 r5 r2", func() {
		expectSystems(t, lab, "r4", 2, 4, 5, 6, 7)
		expectVia(t, lab, r6, r4, "eth1 eth2")
	})
	all := labtest.Merge(captures...)
	const signed = `frame contains 0a:11:36` // TLV 10, of 17 bytes, of type 54
	if len(all.Packets(signed+" && isis.lsp.remaining_life == 0")) == 0 {
		t.Error("the capture has no purge with a digest")
	}
	all.ExpectNone("that are malformed, or have no digest", labtest.Malformed+" || (isis && !("+signed+"))")
}

// The members share a LAN. Edges r1 and r2 are on one boundary LAN, and r3 is alone on another.
func TestLANs(t *testing.T) {
	t.Parallel()
	for model, hidden := range map[string][]int{"node": {4, 5, 6, 7}, "mesh": {1, 2, 3, 4, 5, 6}} {
		t.Run(model, func(t *testing.T) {
			t.Parallel()
			n := network()
			r1, r2, r3, r4, r5, r6, r9 := n.TTZD(1), n.TTZD(2), n.TTZD(3), n.FRR(4), n.FRR(5), n.FRR(6), n.TTZD(9)
			n.LAN(30, r1, r2, r3, r9)
			n.LAN(10, r1, r2, r4, r5)
			n.LAN(10, r3, r6)
			n.Link(r5, r6, 25)
			addZone(n, 7, "model: "+model, r1, r2, r3, r9)
			lab := n.Up(t)
			migrateAndRollBack(t, lab, "7", "r4 r6 r4 r9 r5 r2 r6 r1", func() {
				expectSystems(t, lab, "r4", 2, hidden...)
			})
		})
	}
}

func TestMeshOfTTZ600(t *testing.T) {
	t.Parallel()
	labtest.NeedFRR(t)
	lab := labtest.Example(t, "ttz600").Up()
	lab.Must("zone", "delete", "600")
	lab.Expect(0, "zone create 600 --model mesh --members r61,r63,r65,r67,r71,r73", "r71   internal")
	lab.Wait()
	before := lab.Routes("r15")
	migrateAndRollBack(t, lab, "600", "r15 r31 r17 r29 r29 r23 r15 r73 r25 r73", func() {
		expectSystems(t, lab, "r15", 2, 15, 17, 23, 25, 29, 31, 61, 63, 65, 67)
		expectVerdict(t, lab, 0, "verify 600", "hidden behind a mesh of its edges")
		expectVerdict(t, lab, 0, "status", "mesh")
		if diff := cmp.Diff(before, lab.Routes("r15")); diff != "" {
			t.Errorf("a mesh changes no distance, but r15's routes have changed (-before +after):\n%s", diff)
		}
	})
}

// Edge r2 joins the area to r6 in the backbone, so r4 and r5 have their default routes from it.
func TestLevel1(t *testing.T) {
	t.Parallel()
	n := network()
	r1, r2, r3, r4, r5, r6 := n.TTZD(1), n.TTZD(2), n.TTZD(3), n.FRR(4), n.FRR(5), n.FRR(6)
	for _, r := range []*labtest.Router{r1, r3, r4, r5} {
		r.Levels = labtest.L1
	}
	r2.Levels = labtest.L1L2
	r6.Area = "49.0002"
	n.Link(r1, r3, 30)
	n.Link(r2, r3, 30)
	n.Link(r1, r4, 10)
	n.Link(r2, r5, 10)
	n.Link(r4, r5, 25)
	n.Link(r2, r6, 10)
	addZone(n, 7, "level: LEVEL_1", r1, r2, r3)
	lab := n.Up(t)
	expectDefault := func(via string) {
		t.Helper()
		routes := lab.KernelRoutes("r4")
		if v4, v6 := routes["0.0.0.0/0"].Via(), routes["::/0"].Via(); v4 != via || v6 != via {
			t.Errorf("r4's default routes are by %q and %q, want %q", v4, v6, via)
		}
	}
	expectDefault("eth2")
	migrateAndRollBack(t, lab, "7", "r4 r6 r5 r6 r4 r5 r3 r6 r5 r3", func() {
		expectSystems(t, lab, "r4", 1, 4, 5, 7)
		expectSystems(t, lab, "r6", 2, 2, 6)
		expectDefault("eth1")
	})
}

// Neighbour r4 is in level 1, r5 in both, and r6 in level 2 of another area.
func TestBothLevels(t *testing.T) {
	t.Parallel()
	n := network()
	r1, r2, r3, r4, r5, r6 := n.TTZD(1), n.TTZD(2), n.TTZD(3), n.FRR(4), n.FRR(5), n.FRR(6)
	for _, r := range []*labtest.Router{r1, r2, r3, r5} {
		r.Levels = labtest.L1L2
	}
	r4.Levels = labtest.L1
	r6.Area = "49.0002"
	n.Link(r1, r3, 30)
	n.Link(r2, r3, 30)
	n.Link(r1, r4, 10)
	n.Link(r1, r5, 10)
	n.Link(r2, r6, 10)
	lab := n.Up(t)
	lab.Must("zone", "create", "7", "--level", "both", "--members", "r1,r2,r3")
	lab.Wait()
	migrateAndRollBack(t, lab, "7", "r4 r6 r5 r6 r4 r5 r4 r3", func() {
		expectSystems(t, lab, "r4", 1, 4, 5, 7)
		expectSystems(t, lab, "r6", 2, 5, 6, 7)
	})
}

func TestAdjacentZonesTakeTurns(t *testing.T) {
	t.Parallel()
	n := network()
	r1, r2, r3, r4, r5, r6 := n.TTZD(1), n.TTZD(2), n.TTZD(3), n.TTZD(4), n.FRR(5), n.FRR(6)
	n.Link(r1, r2, 40)
	n.Link(r3, r4, 40)
	n.Link(r2, r3, 10)
	n.Link(r1, r5, 10)
	n.Link(r4, r6, 10)
	n.Link(r5, r6, 50)
	addZone(n, 7, "", r1, r2)
	addZone(n, 8, "", r3, r4)
	lab := n.Up(t)
	expectVia(t, lab, r5, r6, "eth2")
	migrateAndRollBack(t, lab, "7 8", "r5 r6 r5 r4 r6 r1 r2 r6 r3 r5", func() {
		expectSystems(t, lab, "r5", 2, 5, 6, 7, 8)
		expectVia(t, lab, r5, r6, "eth1")
		if held := liveSystems(lab, "r3", 2); slices.Contains(held, r2.SystemID) || !slices.Contains(held, virtual7) {
			t.Errorf("r3 should see zone 7 only as its virtual node, and holds %v", held)
		}
	})
}

// One edge is told to hide, and the other to turn round once paths have begun to change. Internal r3 leads.
func TestAnyMemberCanCommandAndAbort(t *testing.T) {
	t.Parallel()
	n := network()
	r1, r2, r3, r4, r5 := n.TTZD(1), n.TTZD(2), n.TTZD(3), n.FRR(4), n.FRR(5)
	n.Links(10, [][2]*labtest.Router{{r1, r3}, {r2, r3}, {r1, r4}, {r2, r5}})
	n.Link(r4, r5, 30)
	n.Zone(7, r1, r2, r3)
	lab := n.Up(t)
	pings := lab.Ping("r4", "r5", "r4", "r3", "r5", "r1")
	lab.Must("config", "set", "r1", "isis/zones/zone[zone-id=7]/config/desired-state", "hidden")
	lab.Eventually("the ramp to end", func() bool {
		return !slices.Contains([]string{"visible", "offer", "ramp"}, lab.Get("r2", labtest.Zone7+"/state/phase"))
	})
	lab.Set("r2", labtest.Zone7+"/config/desired-state", "visible")
	for _, member := range []string{"r1", "r2", "r3"} {
		lab.WaitGet(member, labtest.Zone7+"/state/phase", "visible")
	}
	lab.Wait()
	pings.ExpectNoLoss()
	expectSystems(t, lab, "r4", 2, 1, 2, 3, 4, 5)
	expectVia(t, lab, r4, r5, "eth2")
	log := lab.Must("lab", "logs", "r3")
	if !strings.Contains(log, "phase ramp-up") || strings.Contains(log, "phase hidden") {
		t.Errorf("the walk did not turn round on its way:\n%s", log)
	}
}
