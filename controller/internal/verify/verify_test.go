package verify

import (
	"errors"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/fabric/fabrictest"
)

const zoneID = fabric.ZoneID(600)

// network is r1 to r4 in a row, with r2 and r3 hidden as zone 600.
type network struct {
	r1, r2, r3, r4 *fabric.View
	virtual        *fabric.LSP // r1's copy
}

func judge(t *testing.T, spoil func(network)) (*Report, string) {
	t.Helper()
	views, wiring := fabrictest.Chain(4)
	n := network{r1: views[0], r2: views[1], r3: views[2], r4: views[3]}
	virtual := []fabric.SystemID{zoneID.VirtualNode()}
	for _, v := range []*fabric.View{n.r2, n.r3} {
		// The members' own word is that they are visible. It must not matter.
		v.Zone = &fabric.Zone{ID: zoneID, Model: fabric.Node, Levels: fabric.Levels{2}, Phase: fabric.Visible, Leader: n.r3.ISIS.System, Members: []fabric.Member{
			{System: n.r2.ISIS.System, Hostname: "r2"}, {System: n.r3.ISIS.System, Hostname: "r3"},
		}}
	}
	n.r2.ISIS.Interfaces[1].ZoneRole, n.r3.ISIS.Interfaces[0].ZoneRole = fabric.ZoneLink, fabric.ZoneLink
	for _, v := range []*fabric.View{n.r1, n.r4} {
		v.ISIS.Interfaces[0].Adjacencies[0].System = virtual[0]
		v.Database = []fabric.LSP{
			fabrictest.LSP(n.r1.ISIS.System, virtual),
			fabrictest.LSP(n.r4.ISIS.System, virtual),
			{Level: 2, ID: n.r2.Database[1].ID}, // a purge
			fabrictest.LSP(virtual[0], []fabric.SystemID{n.r1.ISIS.System, n.r4.ISIS.System},
				fabrictest.Loopback(2), fabrictest.Loopback(3), netip.MustParsePrefix("10.0.1.0/24"), netip.MustParsePrefix("10.0.3.0/24")),
		}
	}
	n.virtual = &n.r1.Database[3]
	spoil(n)

	report, err := Judge(views, wiring, zoneID)
	if err != nil {
		t.Fatal(err)
	}
	var findings []string
	for _, c := range report.Checks {
		findings = slices.Concat(findings, c.Faults, c.Missing)
	}
	return report, strings.Join(findings, "\n")
}

func silence(v *fabric.View) { *v = fabric.View{Name: v.Name, Err: errors.New(v.Name + ": no answer")} }

func TestAHiddenZonePasses(t *testing.T) {
	if report, findings := judge(t, func(network) {}); report.Verdict != Pass {
		t.Errorf("%s:\n%s", report.Verdict, findings)
	}
}

func TestBothLevelsAreJudged(t *testing.T) {
	both := func(n network) { n.r2.Zone.Levels, n.r3.Zone.Levels = fabric.Levels{1, 2}, fabric.Levels{1, 2} }
	if report, findings := judge(t, both); report.Verdict != Pass {
		t.Errorf("with no neighbour in level 1, %s:\n%s", report.Verdict, findings)
	}
	report, findings := judge(t, func(n network) {
		both(n)
		west := &n.r2.ISIS.Interfaces[0]
		west.Adjacencies = append(west.Adjacencies, fabric.Adjacency{Level: 1, System: n.r1.ISIS.System, State: "up"})
		n.r1.Database = append(n.r1.Database, fabric.LSP{Level: 1, Lifetime: 1, ID: n.r2.Database[1].ID})
	})
	if report.Verdict != Fail || !strings.Contains(findings, "r1 holds LSP 0000.0000.0002.00-00 of member r2") {
		t.Errorf("with a leak in level 1, %s:\n%s", report.Verdict, findings)
	}
}

func TestEachFaultFails(t *testing.T) {
	zoneSubnet := fabric.Prefix{Prefix: netip.MustParsePrefix("10.0.2.0/24")}
	for want, spoil := range map[string]func(network){
		"r4 holds LSP 0000.0000.0002.00-00 of member r2": func(n network) { n.r4.Database[2].Lifetime = 1 },
		"r4 holds LSP 0000.0000.0003.01-02 of member r3": func(n network) {
			n.r4.Database[2] = fabric.LSP{Level: 2, Lifetime: 1, ID: fabric.LSPID{NodeID: fabric.NodeID{System: n.r3.ISIS.System, Pseudonode: 1}, Fragment: 2}}
		},
		"r1 holds LSP 0000.0000.0004.00-00, which has 0000.0000.0003 (r3)": func(n network) { n.r1.Database[1].Text += " 0000.0000.0003.00" },
		"r1 holds LSP 0000.0000.0002.00-00, which has 0000.0000.0003 (r3)": func(n network) { n.r1.Database[2].Text = "Purge-Originator: 0000.0000.0003" },
		"r1 holds LSP 0000.0000.2088.00-00, which has the host name r3":    func(n network) { n.virtual.Hostname = "r3" },
		"r1 holds no live LSP 0000.0000.2088.00-00":                        func(n network) { n.virtual.Lifetime = 0 },
		"r1 is adjacent to member r2 on east":                              func(n network) { n.r1.ISIS.Interfaces[0].Adjacencies[0].System = n.r2.ISIS.System },
		"at r1, LSP 0000.0000.2088.00 lacks the neighbours 0000.0000.0004": func(n network) { n.virtual.Neighbors = n.virtual.Neighbors[:1] },
		"at r1, LSP 0000.0000.2088.00 lacks the prefixes 10.255.0.2/32":    func(n network) { n.virtual.Prefixes = n.virtual.Prefixes[1:] },
		"has neighbours that the zone has not: 0000.0000.0009":             func(n network) { n.virtual.Neighbors[0].ID.System = fabrictest.System(9) },
		"has prefixes that the zone should not announce: 10.0.2.0/24":      func(n network) { n.virtual.Prefixes = append(n.virtual.Prefixes, zoneSubnet) },
		"at r1, LSP 0000.0000.2088.00 lacks the prefixes 10.0.2.0/24":      func(n network) { n.r3.Zone.ExportsSubnets = true },
		"to 10.255.0.4 by r1 > r2 > r3: r3 has no route":                   func(n network) { n.r3.Table.Routes = n.r3.Table.Routes[:2] },
		"r2 and r3 differ in the zone's model or levels":                   func(n network) { n.r3.Zone.Model = fabric.Mesh },
		"r2 and r3 differ in the proxy's extensions":                       func(n network) { n.r3.Zone.Plain = true },
		"r1 holds no live LSP 0000.0000.0099.00-00":                        func(n network) { n.r2.Zone.Virtual = fabrictest.System(0x99) },
		"r2 has forwarding turned off in its kernel":                       func(n network) { n.r2.Table.NoIPv4Transit = true },
		"r4: no answer\nr1 holds LSP 0000.0000.0002.00-00 of member r2":    func(n network) { silence(n.r4); n.r1.Database[2].Lifetime = 1 },
	} {
		if report, findings := judge(t, spoil); report.Verdict != Fail || !strings.Contains(findings, want) {
			t.Errorf("%s:\n%s\nwant fail: %s", report.Verdict, findings, want)
		}
	}
}

func TestMissingEvidenceIsNeverAPass(t *testing.T) {
	for want, spoil := range map[string]func(network){
		"r4: no answer":                            func(n network) { silence(n.r4) },
		"member r3 was not read":                   func(n network) { silence(n.r3) },
		"no router outside the zone could be read": func(n network) { n.r1.ISIS, n.r4.ISIS = nil, nil },
		"no two routers that were read have a loopback": func(n network) {
			for _, v := range []*fabric.View{n.r1, n.r2, n.r3} {
				delete(v.Table.Devices, "lo")
			}
		},
	} {
		if report, findings := judge(t, spoil); report.Verdict != Unknown || !strings.Contains(findings, want) {
			t.Errorf("%s:\n%s\nwant unknown: %s", report.Verdict, findings, want)
		}
	}
}

func TestSubnetsMayBeExportedByALeaderThatWasNotRead(t *testing.T) {
	report, findings := judge(t, func(n network) {
		silence(n.r3)
		n.r2.Zone.ExportsSubnets = true
	})
	if want := "lacks the prefixes 10.0.2.0/24"; report.Verdict != Fail || !strings.Contains(findings, want) {
		t.Errorf("%s:\n%s\nwant fail: %s", report.Verdict, findings, want)
	}
}

func TestAnyMembersSummaryStandsForThePrefixesInsideIt(t *testing.T) {
	wide, narrow := netip.MustParsePrefix("10.255.0.0/30"), netip.MustParsePrefix("10.255.0.2/31")
	configure := func(n network) {
		n.r2.Zone.Summaries, n.r3.Zone.Summaries = []netip.Prefix{wide}, []netip.Prefix{narrow}
	}
	if report, findings := judge(t, configure); report.Verdict != Fail || !strings.Contains(findings, "lacks the prefixes 10.255.0.0/30") {
		t.Errorf("with the loopbacks still announced, %s:\n%s", report.Verdict, findings)
	}
	report, findings := judge(t, func(n network) {
		configure(n)
		for _, virtual := range []*fabric.LSP{n.virtual, &n.r4.Database[3]} {
			virtual.Prefixes = append(virtual.Prefixes[2:], fabric.Prefix{Prefix: wide})
		}
	})
	if report.Verdict != Pass {
		t.Errorf("%s:\n%s", report.Verdict, findings)
	}
}

func TestAPlainProxyLeavesLSPsThatNothingLeadsTo(t *testing.T) {
	plain := func(n network) {
		n.r2.Zone.Plain, n.r3.Zone.Plain = true, true
		n.r1.Database[2] = n.r2.Database[1]
	}
	report, findings := judge(t, plain)
	if notes := strings.Join(report.Checks[1].Notes, "; "); report.Verdict != Pass || report.Lingering != 1 || !strings.Contains(notes, "has 1000 s to live") {
		t.Errorf("%s with %d lingering:\n%s\n%s", report.Verdict, report.Lingering, findings, notes)
	}
	report, findings = judge(t, func(n network) {
		plain(n)
		n.r1.Database[0] = n.r2.Database[0]
	})
	if want := "at r1, LSP 0000.0000.0001.00-00 leads to the live LSP of member r2"; report.Verdict != Fail || !strings.Contains(findings, want) {
		t.Errorf("%s:\n%s\nwant fail: %s", report.Verdict, findings, want)
	}
}

func TestAProxyMayAnnounceItsLeadersAreaSID(t *testing.T) {
	ofLeader, ofOther := netip.MustParsePrefix("10.254.0.1/32"), netip.MustParsePrefix("10.254.0.2/32")
	for announced, want := range map[netip.Prefix]Verdict{ofLeader: Pass, ofOther: Fail} {
		report, findings := judge(t, func(n network) {
			n.r3.Zone.AreaSID, n.r2.Zone.AreaSID = ofLeader, ofOther
			n.virtual.Prefixes = append(n.virtual.Prefixes, fabric.Prefix{Prefix: announced})
		})
		if report.Verdict != want {
			t.Errorf("with %s: %s, want %s\n%s", announced, report.Verdict, want, findings)
		}
	}
}
