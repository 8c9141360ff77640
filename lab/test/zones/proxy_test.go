//go:build full

package zones_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

const fabricPairs = "west east west a-leaf3 a-leaf3 b-leaf3 mid b-spine1 east a-spine2"

func fabrics(t *testing.T) *labtest.Lab {
	t.Helper()
	labtest.NeedFRR(t)
	return labtest.Example(t, "area-proxy").Up()
}

func TestTwoFabricsHideAndShowWithoutLoss(t *testing.T) {
	t.Parallel()
	lab := fabrics(t)
	migrateAndRollBack(t, lab, "fabric-a fabric-b", fabricPairs, func() {
		for _, frr := range []string{"west", "mid", "east"} {
			expectSystems(t, lab, frr, 2, 1, 2, 3, 101, 102)
			if all := lab.Database(frr); len(all) != 5 {
				t.Errorf("%s holds %d live LSPs, want one of each node: %+v", frr, len(all), all)
			}
		}
		proxy := lab.Vtysh("mid", "show isis database detail fabric-a.00-00")
		for _, want := range []string{"Global Block Base: 16000", "Prefix-SID Index: 15,", "Prefix-SID Index: 101,"} {
			if !strings.Contains(proxy, want) {
				t.Errorf("FRR does not show %q in the Proxy LSP:\n%s", want, proxy)
			}
		}
		expectVerdict(t, lab, 0, "trace west east", "a-leaf1   a-spine1 (eth1), a-spine2 (eth2)  fabric-a",
			"b-leaf1   b-spine1 (eth1), b-spine2 (eth2)  fabric-b")
	})
}

// watchRoutes is [labtest.WatchRoutes] for several nodes. Each line of its result starts with the node's name.
func watchRoutes(lab *labtest.Lab, nodes ...string) (changes func() []string) {
	lab.T().Helper()
	changesOf := map[string]func() string{}
	for _, node := range nodes {
		changesOf[node] = labtest.WatchRoutes(lab, node)
	}
	return func() (all []string) {
		for _, node := range nodes {
			for line := range strings.Lines(changesOf[node]()) {
				all = append(all, node+": "+line)
			}
		}
		return all
	}
}

func TestADeadSpineChangesOnlyItsOwnRoutes(t *testing.T) {
	t.Parallel()
	lab := fabrics(t)
	lab.Must("migrate", "fabric-a", "fabric-b")
	lab.Wait()
	backbone := []string{"west", "mid", "east"}
	changes := watchRoutes(lab, backbone...)

	for _, c := range []struct {
		spine, leader, next string
		number, zone        int
	}{
		{"a-spine1", "0011", "0012", 11, 101},
		{"a-spine2", "0011", "0011", 12, 101},
		{"b-spine1", "0021", "0022", 21, 102},
		{"b-spine2", "0021", "0021", 22, 102},
	} {
		own := []string{fmt.Sprint("10.255.0.", c.number), fmt.Sprint("2001:db8:ff::", c.number)}
		leaf := c.spine[:2] + "leaf3"
		leader := fmt.Sprintf("%s/zones/zone[zone-id=%d]/state/leader", labtest.ISIS, c.zone)
		expectOwnOnly := func(event string, least int) {
			t.Helper()
			all := changes()
			t.Logf("%s %s: %d changes in FRR's kernels", c.spine, event, len(all))
			if len(all) < least {
				t.Errorf("that is too few: %q", all)
			}
			for _, line := range all {
				isOwn := func(word string) bool { return slices.Contains(own, word) }
				if !slices.ContainsFunc(strings.Fields(line), isOwn) {
					t.Errorf("%s %s, and another route changed on %s", c.spine, event, line)
				}
			}
		}
		const links = "; for n in 1 2 3; do ip link set eth$n "

		// As at a power cut: no farewell, no carrier, and no new start.
		lab.WaitGet(leaf, leader, "0000.0000."+c.leader)
		lab.Exec(c.spine, labtest.SignalTTZD("STOP")+links+"down; done")
		lab.WaitGet(leaf, leader, "0000.0000."+c.next)
		for _, frr := range backbone {
			lab.WaitRoute(frr, own[0]+"/32", "")
			lab.WaitRoute(frr, own[1]+"/128", "")
		}
		awaitOutput(t, lab, 0, "lab ping --duration 3s west east west a-leaf3 east b-leaf3")
		expectOwnOnly("died", len(own)*len(backbone))

		lab.Exec(c.spine, labtest.SignalTTZD("KILL")+links+"up; done")
		lab.WaitGet(leaf, leader, "0000.0000."+c.leader)
		lab.Wait()
		expectOwnOnly("came back", len(own)*len(backbone))

		// A crash, after which it is started again before any neighbour has missed it.
		awaitLogAfter(lab, c.spine, restarted, func() { lab.Exec(c.spine, labtest.SignalTTZD("KILL")) })
		lab.Wait()
		expectOwnOnly("crashed", 0)
	}
	expectVerdict(t, lab, 0, "verify fabric-a")
	expectVerdict(t, lab, 0, "verify fabric-b")
}

// makeArea makes ttzd routers an area of both levels, with system IDs that start with memberBytes.
func makeArea(members ...*labtest.Router) {
	setMemberIDs(members...)
	for _, r := range members {
		r.Levels = labtest.L1L2
		r.Area = "49.000a"
	}
}

// Edges r1 and r2 share a boundary LAN with r4 and r5. The way to r6 is around the area until that is free to cross.
func TestAProxyOnABoundaryLAN(t *testing.T) {
	t.Parallel()
	n := network()
	r1, r2, r3, r4, r5, r6 := n.TTZD(1), n.TTZD(2), n.TTZD(3), n.FRR(4), n.FRR(5), n.FRR(6)
	makeArea(r1, r2, r3)
	n.Link(r1, r3, 30)
	n.Link(r2, r3, 30)
	n.LAN(10, r1, r2, r4, r5)
	n.Link(r3, r6, 10)
	n.Link(r5, r6, 25)
	lab := n.Up(t)
	lab.Expect(0, "zone create 7 --model area-proxy --area r1",
		"r1 now runs level 2 only on eth2", "r2 now runs level 2 only on eth2")
	lab.Wait()
	expectVia(t, lab, r6, r4, "eth2")
	migrateAndRollBack(t, lab, "7", "r4 r6 r4 r3 r5 r2 r6 r1", func() {
		expectSystems(t, lab, "r4", 2, 4, 5, 6, 7)
		expectVia(t, lab, r6, r4, "eth1")
	})
}

// The area is r1 to r3, between two FRR routers:
//
//	r4 -- r1 -- r3 -- r2 -- r5
func TestAPlainProxyShowsNothingOfOurs(t *testing.T) {
	t.Parallel()
	n := network()
	r1, r2, r3, r4, r5 := n.TTZD(1), n.TTZD(2), n.TTZD(3), n.FRR(4), n.FRR(5)
	makeArea(r1, r2, r3)
	n.Links(10, [][2]*labtest.Router{{r1, r3}, {r2, r3}, {r1, r4}, {r2, r5}})
	lab := n.Up(t)
	const pings = "lab ping --duration 2s r4 r5 r4 r3"
	always := labtest.CaptureAt(lab, "r4:eth1 r5:eth1 r3:eth1")
	lab.Must("zone", "create", "7", "--model", "area-proxy", "--area", "r1", "--plain")
	lab.Wait()
	expectVerdict(t, lab, 1, "verify 7", "leads to the live LSP of member r1")

	lab.Must("migrate", "7")
	lab.Wait()
	expectVerdict(t, lab, 0, "verify 7", "3 LSPs of members are still held outside", "But 3 old LSPs")
	expectVerdict(t, lab, 0, "status", "area-proxy, plain")
	lab.Expect(0, pings)

	// News from the inside makes every kind of PDU cross the boundary.
	hidden := labtest.CaptureAt(lab, "r4:eth1 r5:eth1")
	lab.Exec("r3", "ip address add 192.0.2.3/32 dev lo")
	lab.WaitRoute("r4", "192.0.2.3/32", "eth1")
	for _, c := range hidden {
		lab.Eventually("a CSNP from the proxy", func() bool {
			return len(c.Packets("isis.csnp.source_id == 0000.0000.0007")) > 0
		})
	}
	all := labtest.Merge(hidden...)
	// FRR goes on listing and sending the old LSPs that it holds.
	mac := func(node string) string { return strings.TrimSpace(lab.Exec(node, "cat /sys/class/net/eth1/address")) }
	fromEdges := fmt.Sprintf("isis && eth.src != %s && eth.src != %s && ", mac("r4"), mac("r5"))
	all.ExpectNone("from an edge that name a member", fromEdges+"("+namesAMember+")")
	const asTheProxy = "isis.lsp || isis.hello.source_id == " + virtual7 +
		" || isis.csnp.source_id == " + virtual7 + " || isis.psnp.source_id == " + virtual7
	all.ExpectNone("that an edge did not send as the proxy", fromEdges+"!("+asTheProxy+")")
	if len(all.Packets(fromEdges+`isis.lsp.hostname == "zone-7"`)) == 0 {
		t.Error("the capture does not have the Proxy LSP")
	}

	lab.Must("rollback", "7")
	lab.Wait()
	lab.Expect(0, pings)
	all = labtest.Merge(always...)
	all.ExpectNone("that are malformed, or have a TLV of ours",
		labtest.Malformed+" || isis.lsp.clv.type in {100, 101} || isis.hello.clv.type in {100, 101}")
	if len(all.Packets("isis.lsp.clv.type == 20")) == 0 {
		t.Error("the capture has no Area Proxy TLV")
	}
}
