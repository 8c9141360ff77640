package manage_test

import (
	"testing"

	"isis-ttz/lab/test/labtest"
)

func TestZoneCreateAndDelete(t *testing.T) {
	t.Parallel()
	n, _ := labtest.Triangle()
	lab := n.Up(t)
	expectNoZone := func() {
		t.Helper()
		for _, node := range []string{"r1", "r2", "r3"} {
			zones := lab.Get(node, labtest.ISIS+"/zones/zone[zone-id=*]")
			zoneLinks := lab.Get(node, labtest.CircuitPath("*")+"/zone/config")
			if got := zones + zoneLinks; got != "" {
				t.Fatalf("%s has zone configuration: %s", node, got)
			}
		}
	}
	lab.Expect(2, "migrate 7", "no router is in zone 7")
	lab.Expect(2, "zone create 7 --members r1,r9", `no node "r9"`)
	lab.Expect(1, "zone create 7 --members r1,r4", "r4 runs frr")
	expectNoZone()

	// The last member cannot store the change, so the first two are put back.
	lab.Exec("r3", "mount -o remount,ro /var/lib/ttzd")
	lab.Expect(1, "zone create 7 --members r1,r2,r3", "r3: ", "nothing was changed")
	expectNoZone()
	lab.Exec("r3", "mount -o remount,rw /var/lib/ttzd")

	lab.Expect(0, "zone create 7 --members r1,r2,r3 --virtual-hostname fabric",
		"r1    edge      eth1 eth2", "r3    internal", "Zone fabric is configured")
	for _, node := range []string{"r1", "r2", "r3"} {
		lab.Set(node, labtest.Zone7+"/config", "{flood-time: 1000, neighbor-hold-down: 2000}")
	}
	lab.Wait()
	lab.Expect(0, "migrate 7", "Zone fabric is hidden")
	lab.Expect(0, "migrate 7", "Zone fabric is hidden")
	lab.Expect(0, "verify 7")
	lab.Expect(0, "show database r4 --detail", "neighbour 0000.0000.0007.00 (fabric)")
	lab.Expect(1, "zone delete 7", "ttzctl rollback fabric")
	lab.Expect(0, "rollback 7", "Zone fabric is visible")
	lab.Expect(0, "show zone r1", "Zone           fabric\nZone ID        7\n")

	lab.Exec("r3", "mount -o remount,ro /var/lib/ttzd")
	lab.Expect(1, "zone delete 7", "r3: ")
	got := lab.Get("r1", labtest.Zone7+"/config/flood-time") + " " + lab.Get("r1", labtest.Zone7+"/state/role")
	if got != "1000 edge" {
		t.Errorf("r1 was not put back as it was: %q", got)
	}
	lab.Exec("r3", "mount -o remount,rw /var/lib/ttzd")
	lab.Expect(0, "zone delete 7", "Zone fabric is removed")
	expectNoZone()
}
