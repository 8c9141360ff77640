package lab_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"isis-ttz/lab/internal/labtest"
)

const zone7 = labtest.ISIS + "/zones/zone[zone-id=7]"

// triangle is three ttzd routers between two FRR routers, on short timers:
//
//	r4 -- r1 -- r2 -- r5
//	        \  /
//	         r3
func triangle() (n *labtest.Network, members []*labtest.Router) {
	n = new(labtest.Network)
	r1, r2, r3 := n.TTZD(1), n.TTZD(2), n.TTZD(3)
	n.Link(r1, r2, 10)
	n.Link(r1, r3, 10)
	n.Link(r2, r3, 10)
	n.Link(r1, n.FRR(4), 10)
	n.Link(r2, n.FRR(5), 10)
	return n, []*labtest.Router{r1, r2, r3}
}

// zonedTriangle has the triangle as zone 7, still visible.
func zonedTriangle(t *testing.T) *labtest.Lab {
	t.Helper()
	n, members := triangle()
	n.Zone(7, members...)
	return n.Up(t)
}

// lspsDuringFlap takes a link down and up, each time until a witness holds the
// changed LSP and the network is at rest. It returns the LSPs seen on the watched links.
func lspsDuringFlap(t *testing.T, lab *labtest.Lab, watched, link, witness, lsp string) []string {
	t.Helper()
	node, port, _ := strings.Cut(link, ":")
	neighbors := func() int { return len(lab.LSP(witness, 2, lsp).Neighbors) }
	all, captures := neighbors(), captureAt(lab, watched)

	lab.Exec(node, "ip link set "+port+" down")
	lab.Eventually("the loss of the link to be flooded", func() bool { return neighbors() == all-1 })
	lab.Wait()
	lab.Exec(node, "ip link set "+port+" up")
	lab.Eventually("its return to be flooded", func() bool { return neighbors() == all })
	lab.Wait()

	for _, c := range captures {
		lab.Eventually("a hello, to show that the capture works", func() bool { return len(c.Packets("isis.hello")) > 0 })
	}
	return lab.Merge(captures...).Packets("isis.lsp")
}

func TestAHiddenZoneKeepsAFlapInside(t *testing.T) {
	t.Parallel()
	lab := zonedTriangle(t)
	flap := func() []string {
		return lspsDuringFlap(t, lab, "r4:eth1 r5:eth1", "r1:eth1", "r3", "0000.0000.0001.00-00")
	}
	if len(flap()) == 0 {
		t.Fatal("with the zone visible, the flap sent no LSP over the boundary")
	}
	lab.Must("migrate", "7")
	lab.Wait()
	if leaked := flap(); len(leaked) > 0 {
		t.Errorf("with the zone hidden, the flap sent LSPs over the boundary:\n%s", strings.Join(leaked, "\n"))
	}
}

func TestVerifyFailsOnAPlantedLSP(t *testing.T) {
	t.Parallel()
	lab := zonedTriangle(t)
	lab.Expect(1, "verify 7", "r4 holds LSP 0000.0000.0003.00-00 of member r3", "r4 holds no live LSP 0000.0000.0007.00-00")
	lab.Must("migrate", "7")
	lab.Expect(0, "verify 7")

	// The edge would purge the planted LSP as soon as it heard of it. So of IS-IS, which
	// has the LLC header fe fe 03, r4 may send only hellos: PDU type 17, at byte 21.
	mute := lab.OnHost("r4", "nft", "table netdev mute { chain out { type filter hook egress device eth1 priority 0; @ll,112,24 0xfefe03 @ll,168,8 != 17 drop; }; }")
	if r := labtest.Run(t, mute); r.Code != 0 {
		t.Fatalf("nft:\n%s", r)
	}
	const planted = "0000.0000.0003.00-00"
	lab.Inject("r1", "eth3", labtest.ForgeLSP(2, planted, 1000, 1200, labtest.TLV(137, []byte("r3")...)))
	lab.Eventually("r4 to hold the planted LSP", func() bool { return lab.LSP("r4", 2, planted).Sequence == 1000 })
	lab.Expect(1, "verify 7", "r4 holds LSP "+planted+" of member r3")
}

func TestVerifyFailsOnARemovedRoute(t *testing.T) {
	t.Parallel()
	lab := zonedTriangle(t)
	lab.Must("migrate", "7")
	lab.Expect(0, "verify 7")
	// Stopped, zebra cannot put the route back. Nothing but the kernel knows that it is gone.
	lab.Exec("r5", "kill -STOP $(cat /run/frr/zebra.pid) && ip route del 10.255.0.3/32")
	lab.Expect(1, "verify 7", "to 10.255.0.3 by r5: r5 has no route")
}

func TestZoneCreateAndDelete(t *testing.T) {
	t.Parallel()
	n, _ := triangle()
	lab := n.Up(t)
	expectNoZone := func() {
		t.Helper()
		for _, node := range []string{"r1", "r2", "r3"} {
			if got := lab.Get(node, labtest.ISIS+"/zones/zone[zone-id=*]") + lab.Get(node, labtest.ISIS+"/interfaces/interface[interface-id=*]/zone/config"); got != "" {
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
		lab.Set(node, zone7+"/config", "{flood-time: 1000, neighbor-hold-down: 2000}")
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
	if got := lab.Get("r1", zone7+"/config/flood-time") + " " + lab.Get("r1", zone7+"/state/role"); got != "1000 edge" {
		t.Errorf("r1 was not put back as it was: %q", got)
	}
	lab.Exec("r3", "mount -o remount,rw /var/lib/ttzd")
	lab.Expect(0, "zone delete 7", "Zone fabric is removed")
	expectNoZone()
}

func TestAnUnreachableMemberStopsChanges(t *testing.T) {
	t.Parallel()
	lab := zonedTriangle(t)
	// Only its management is cut off: ttzctl's way in ends on the node's loopback.
	cut := lab.OnHost("r3", "nft", "table inet cut { chain in { type filter hook input priority 0; tcp dport 57400 reject with tcp reset; }; }")
	if r := labtest.Run(t, cut); r.Code != 0 {
		t.Fatalf("nft:\n%s", r)
	}
	lab.Expect(2, "status", "r3: no answer")
	lab.Expect(2, "migrate 7", "r3: no answer", "nothing was changed")
	lab.Expect(2, "zone delete 7", "r3: no answer", "nothing was changed")
	if got := lab.Get("r1", zone7+"/state/phase") + lab.Get("r1", zone7+"/config/desired-state"); got != "visible" {
		t.Fatalf("the zone was touched: %q", got)
	}
	lab.Expect(0, "migrate 7 --force", "warning")
	lab.Expect(2, "verify 7", "member r3 was not read")
	lab.Expect(0, "rollback 7", "warning")
}

func TestConfigSaveKeepsKeys(t *testing.T) {
	t.Parallel()
	n, _, _ := pair()
	lab := n.Up(t)
	lab.Expect(0, "config save r1", "unchanged")
	lab.Set("r1", labtest.ISIS+"/interfaces/interface[interface-id=eth1]/authentication/config",
		`{enabled: true, auth-type: SIMPLE_KEY, auth-mode: MD5, auth-password: "0123"}`)
	lab.Set("r1", "/interfaces/interface[name=eth1]/config/description", `"yes: # no"`)
	lab.Configure("r2", "interface eth1", "isis password md5 0123")
	lab.Must("config", "save")
	if info, err := os.Stat(filepath.Join(filepath.Dir(lab.File), "r1.conf")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("a file with a key: %v, %v", info.Mode(), err)
	}

	lab.Must("lab", "down")
	lab.Up() // which takes the same key at both ends
	if got := lab.Get("r1", "/interfaces/interface[name=eth1]/config/description"); got != "yes: # no" {
		t.Errorf("the description came back as %q", got)
	}
	if config := lab.Vtysh("r2", "show running-config"); !strings.Contains(config, "isis password md5 0123") {
		t.Errorf("FRR came back without its key:\n%s", config)
	}
}

func TestAMalformedPDUIsCounted(t *testing.T) {
	t.Parallel()
	n, _, _ := pair()
	lab := n.Up(t)
	const counters = labtest.ISIS + "/interfaces/interface[interface-id=eth1]/circuit-counters/state/"
	flaps := lab.Get("r1", counters+"adj-changes")
	lab.Inject("r2", "eth1", labtest.ForgeLSP(2, "0000.0000.0009.00-00", 1, 1200, labtest.TLV(137, make([]byte, 99)...))[:50]) // cut short
	lab.WaitGet("r1", counters+"malformed-pdus", "1")
	if lab.Get("r1", counters+"last-malformed") == "" || lab.Get("r1", counters+"adj-changes") != flaps {
		t.Errorf("want a cause, and no flap: %s", lab.Get("r1", strings.TrimSuffix(counters, "/")))
	}
}
