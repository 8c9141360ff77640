package migrate_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// TestAnAreaProxyFromCreationToDeletion has two spines between two edges, on short timers:
//
//	          r3
//	r5 -- r1 <  > r2 -- r6
//	          r4
func TestAnAreaProxyFromCreationToDeletion(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	r1, r2, r3, r4, r5, r6 := n.TTZD(1), n.TTZD(2), n.TTZD(3), n.TTZD(4), n.FRR(5), n.FRR(6)
	members := []*labtest.Router{r1, r2, r3, r4}
	for _, r := range members {
		r.Levels = labtest.L1L2
		r.Area = "49.000a"
	}
	n.Links(10, [][2]*labtest.Router{{r1, r3}, {r1, r4}, {r2, r3}, {r2, r4}, {r1, r5}, {r2, r6}})
	lab := n.Up(t)
	const (
		zone     = labtest.ISIS + "/zones/zone[zone-id=*]"
		boundary = labtest.ISIS + "/interfaces/interface[interface-id=eth3]"
		level1   = boundary + "/levels/level[level-number=1]/state/enabled"
		create   = "zone create pod --model area-proxy --proxy-system-id 0000.0000.0100 " +
			"--area-sid-prefix 10.254.0.1/32 --area-sid-index 500 --area "
	)

	lab.Step("create", func(t *testing.T, lab *labtest.Lab) {
		lab.Expect(1, create+"r5", "r5 runs frr")
		lab.Expect(2, create+"49.000b", "those are [49.000a]")
		lab.Exec("r4", "mount -o remount,ro /var/lib/ttzd")
		lab.Expect(1, create+"r3", "r4: ", "nothing was changed")
		if got := lab.Get("r1", zone) + lab.Get("r1", level1); got != "true" {
			t.Fatalf("r1 was not put back: %s", got)
		}
		lab.Exec("r4", "mount -o remount,rw /var/lib/ttzd")

		lab.Expect(0, create+"49.000a", "r1    edge      eth1 eth2",
			"r3    internal", "r2 now runs level 2 only on eth3")
		id := lab.Get("r1", zone+"/state/zone-id")
		for _, r := range members {
			lab.Set(r.Name, strings.Replace(zone, "*", id, 1)+"/config", "{flood-time: 1000, neighbor-hold-down: 2000}")
		}
		lab.Wait()
		if lab.Get("r1", level1) != "false" {
			t.Error("the boundary link still runs level 1")
		}
		if got := lab.Get("r3", zone+"/area-proxy/state/area-sid-prefix"); got != "10.254.0.1/32" {
			t.Errorf("the Area SID has the prefix %q", got)
		}
		lab.Expect(1, "zone add pod r5", "r5 runs frr")
		lab.Expect(1, "zone remove pod r3", "its members are the routers of its level-1 area")
		lab.Expect(2, "verify other", "the zones are [pod]")
	})

	lab.Step("migrate and watch", func(t *testing.T, lab *labtest.Lab) {
		file := filepath.Join(t.TempDir(), "verdicts")
		cmd := lab.Command("verify", "pod", "--watch")
		cmd.Args = append([]string{"sh", "-c", `exec "$@" >` + file, "sh"}, cmd.Args...)
		cmd.Path = "/bin/sh"
		stop := lab.Background(cmd, "Watching")
		lab.Must("migrate", "pod")
		changes := regexp.MustCompile(`(?s)^\S+ \S+  Zone pod is not hidden.*` +
			`Zone pod is hidden behind 0000.0000.0100, and the network is sound.\n$`)
		lab.Eventually("the verdict to change", func() bool {
			said, _ := os.ReadFile(file)
			return changes.Match(said)
		})
		if r := stop(); r.Code != 0 {
			t.Errorf("exit status %d:\n%s", r.Code, r)
		}
		lab.Wait()
		lab.Expect(0, "status", "pod   area-proxy")
		var held []string
		for _, lsp := range lab.Database("r5") {
			held = append(held, lsp.Hostname)
		}
		if fmt.Sprint(held) != "[r5 r6 pod]" {
			t.Errorf("FRR holds the LSPs of %v", held)
		}
	})

	lab.Step("trace", func(_ *testing.T, lab *labtest.Lab) {
		const table = `: every path arrives.
ROUTER  REALLY SENDS TO       THE OUTSIDE SEES  SENDING TO
r5      r1 (eth1)             r5                pod
r1      r3 (eth1), r4 (eth2)  pod               r6
r3      r2 (eth2)             pod               -
r4      r2 (eth2)             pod               -
r2      r6 (eth3)             pod               -
r6      (arrived)             r6                (arrived)
`
		lab.Expect(0, "trace r5 r6", "to 10.255.0.6"+table, "to 2001:db8:ff::6"+table)
		lab.Exec("r4",
			"ip route add 10.255.0.6/32 via 10.0.2.1 metric 1; ip route add blackhole 2001:db8:ff::6/128 metric 1")
		lab.Expect(1, "trace r5 r6", "loop: r5 > r1 > r4 > r1",
			"black-hole: r5 > r1 > r4: r4 discards 2001:db8:ff::6/128")
		lab.Exec("r4", "ip route del 10.255.0.6/32 metric 1; ip route del 2001:db8:ff::6/128 metric 1")
		lab.Exec("r4", "echo 0 >/proc/sys/net/ipv4/ip_forward")
		lab.Expect(1, "verify pod", "r4 has forwarding turned off")
		lab.Exec("r4", "echo 1 >/proc/sys/net/ipv4/ip_forward")
	})

	lab.Expect(1, "zone delete pod", "ttzctl rollback pod")
	lab.Must("rollback", "pod")
	lab.Expect(0, "zone delete pod", "removed from r1 r2 r3 r4")
	if got := lab.Get("r1", zone); got != "" {
		t.Errorf("r1 still has the zone: %s", got)
	}
}
