package verify

import (
	"errors"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

const zoneID = network.ZoneID(600)

// chain is r1 to r4 in a row, with r2 and r3 hidden as zone 600.
type chain struct {
	r1, r2, r3, r4 *network.View
	// virtual is r1's copy of the virtual node's LSP.
	virtual *network.LSP
}

func judge(t *testing.T, spoil func(chain)) (*Report, string) {
	t.Helper()
	views, wiring := networktest.Chain(4)
	n := chain{r1: views[0], r2: views[1], r3: views[2], r4: views[3]}
	virtual := []network.SystemID{zoneID.VirtualNode()}
	for _, v := range []*network.View{n.r2, n.r3} {
		// The members' own word is that they are visible. It must not matter.
		v.Zone = &network.Zone{
			ID:     zoneID,
			Model:  network.NodeModel,
			Levels: network.Levels{2},
			Phase:  network.Visible,
			Leader: n.r3.ISIS.System,
			Members: []network.Member{
				{System: n.r2.ISIS.System, Hostname: "r2"}, {System: n.r3.ISIS.System, Hostname: "r3"},
			},
		}
	}
	n.r2.ISIS.Interfaces[1].ZoneRole = network.ZoneLink
	n.r3.ISIS.Interfaces[0].ZoneRole = network.ZoneLink
	for _, v := range []*network.View{n.r1, n.r4} {
		v.ISIS.Interfaces[0].Adjacencies[0].System = virtual[0]
		v.Database = []network.LSP{
			networktest.LSP(n.r1.ISIS.System, virtual),
			networktest.LSP(n.r4.ISIS.System, virtual),
			{Level: 2, ID: n.r2.Database[1].ID}, // a purge
			networktest.LSP(virtual[0], []network.SystemID{n.r1.ISIS.System, n.r4.ISIS.System},
				networktest.Loopback(2), networktest.Loopback(3), netip.MustParsePrefix("10.0.1.0/24"),
				netip.MustParsePrefix("10.0.3.0/24")),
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

func silence(v *network.View) {
	*v = network.View{Name: v.Name, Err: errors.New(v.Name + ": no answer")}
}

func TestAHiddenZonePasses(t *testing.T) {
	if report, findings := judge(t, func(chain) {}); report.Verdict != Pass {
		t.Errorf("%s:\n%s", report.Verdict, findings)
	}
}

func TestBothLevelsAreJudged(t *testing.T) {
	both := func(n chain) {
		n.r2.Zone.Levels = network.Levels{1, 2}
		n.r3.Zone.Levels = network.Levels{1, 2}
	}
	if report, findings := judge(t, both); report.Verdict != Pass {
		t.Errorf("with no neighbour in level 1, %s:\n%s", report.Verdict, findings)
	}
	report, findings := judge(t, func(n chain) {
		both(n)
		west := &n.r2.ISIS.Interfaces[0]
		west.Adjacencies = append(west.Adjacencies, network.Adjacency{Level: 1, System: n.r1.ISIS.System, State: "up"})
		n.r1.Database = append(n.r1.Database, network.LSP{Level: 1, Lifetime: 1, ID: n.r2.Database[1].ID})
	})
	if report.Verdict != Fail || !strings.Contains(findings, "r1 holds LSP 0000.0000.0002.00-00 of member r2") {
		t.Errorf("with a leak in level 1, %s:\n%s", report.Verdict, findings)
	}
}

func TestEachFaultFails(t *testing.T) {
	zoneSubnet := network.Prefix{Prefix: netip.MustParsePrefix("10.0.2.0/24")}
	for want, spoil := range map[string]func(chain){
		"r4 holds LSP 0000.0000.0002.00-00 of member r2": func(n chain) { n.r4.Database[2].Lifetime = 1 },
		"r4 holds LSP 0000.0000.0003.01-02 of member r3": func(n chain) {
			n.r4.Database[2] = network.LSP{
				Level:    2,
				Lifetime: 1,
				ID:       network.LSPID{NodeID: network.NodeID{System: n.r3.ISIS.System, Pseudonode: 1}, Fragment: 2},
			}
		},
		"r1 holds LSP 0000.0000.0004.00-00, which has 0000.0000.0003 (r3)": func(n chain) {
			n.r1.Database[1].Text += " 0000.0000.0003.00"
		},
		"r1 holds LSP 0000.0000.0002.00-00, which has 0000.0000.0003 (r3)": func(n chain) {
			n.r1.Database[2].Text = "Purge-Originator: 0000.0000.0003"
		},
		"r1 holds LSP 0000.0000.2088.00-00, which has the host name r3": func(n chain) { n.virtual.Hostname = "r3" },
		"r1 holds no live LSP 0000.0000.2088.00-00":                     func(n chain) { n.virtual.Lifetime = 0 },
		"r1 is adjacent to member r2 on east": func(n chain) {
			n.r1.ISIS.Interfaces[0].Adjacencies[0].System = n.r2.ISIS.System
		},
		"at r1, LSP 0000.0000.2088.00 lacks the neighbours 0000.0000.0004": func(n chain) {
			n.virtual.Neighbors = n.virtual.Neighbors[:1]
		},
		"at r1, LSP 0000.0000.2088.00 lacks the prefixes 10.255.0.2/32": func(n chain) {
			n.virtual.Prefixes = n.virtual.Prefixes[1:]
		},
		"has neighbours that the zone has not: 0000.0000.0009": func(n chain) {
			n.virtual.Neighbors[0].ID.System = networktest.System(9)
		},
		"has prefixes that the zone should not announce: 10.0.2.0/24": func(n chain) {
			n.virtual.Prefixes = append(n.virtual.Prefixes, zoneSubnet)
		},
		"at r1, LSP 0000.0000.2088.00 lacks the prefixes 10.0.2.0/24": func(n chain) {
			n.r3.Zone.ExportsSubnets = true
		},
		"to 10.255.0.4 by r1 > r2 > r3: r3 has no route": func(n chain) {
			n.r3.Table.Routes = n.r3.Table.Routes[:2]
		},
		"r2 and r3 differ in the zone's model or levels": func(n chain) {
			n.r3.Zone.Model = network.MeshModel
		},
		"r2 and r3 differ in the proxy's extensions": func(n chain) { n.r3.Zone.Plain = true },
		"r1 holds no live LSP 0000.0000.0099.00-00": func(n chain) {
			n.r2.Zone.Virtual = networktest.System(0x99)
		},
		"r2 has forwarding turned off in its kernel": func(n chain) {
			n.r2.Table.NoIPv4Transit = true
		},
		"r4: no answer\nr1 holds LSP 0000.0000.0002.00-00 of member r2": func(n chain) {
			silence(n.r4)
			n.r1.Database[2].Lifetime = 1
		},
	} {
		if report, findings := judge(t, spoil); report.Verdict != Fail || !strings.Contains(findings, want) {
			t.Errorf("%s:\n%s\nwant fail: %s", report.Verdict, findings, want)
		}
	}
}

func TestMissingEvidenceIsNeverAPass(t *testing.T) {
	for want, spoil := range map[string]func(chain){
		"r4: no answer":                            func(n chain) { silence(n.r4) },
		"member r3 was not read":                   func(n chain) { silence(n.r3) },
		"no router outside the zone could be read": func(n chain) { n.r1.ISIS, n.r4.ISIS = nil, nil },
		"no two routers that were read have a loopback": func(n chain) {
			for _, v := range []*network.View{n.r1, n.r2, n.r3} {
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
	report, findings := judge(t, func(n chain) {
		silence(n.r3)
		n.r2.Zone.ExportsSubnets = true
	})
	if want := "lacks the prefixes 10.0.2.0/24"; report.Verdict != Fail || !strings.Contains(findings, want) {
		t.Errorf("%s:\n%s\nwant fail: %s", report.Verdict, findings, want)
	}
}

func TestAnyMembersSummaryStandsForThePrefixesInsideIt(t *testing.T) {
	wide := netip.MustParsePrefix("10.255.0.0/30")
	narrow := netip.MustParsePrefix("10.255.0.2/31")
	configure := func(n chain) {
		n.r2.Zone.Summaries = []netip.Prefix{wide}
		n.r3.Zone.Summaries = []netip.Prefix{narrow}
	}
	report, findings := judge(t, configure)
	if report.Verdict != Fail || !strings.Contains(findings, "lacks the prefixes 10.255.0.0/30") {
		t.Errorf("with the loopbacks still announced, %s:\n%s", report.Verdict, findings)
	}
	report, findings = judge(t, func(n chain) {
		configure(n)
		for _, virtual := range []*network.LSP{n.virtual, &n.r4.Database[3]} {
			virtual.Prefixes = append(virtual.Prefixes[2:], network.Prefix{Prefix: wide})
		}
	})
	if report.Verdict != Pass {
		t.Errorf("%s:\n%s", report.Verdict, findings)
	}
}

func TestAPlainProxyLeavesLSPsThatNothingLeadsTo(t *testing.T) {
	plain := func(n chain) {
		n.r2.Zone.Plain, n.r3.Zone.Plain = true, true
		n.r1.Database[2] = n.r2.Database[1]
	}
	report, findings := judge(t, plain)
	notes := strings.Join(report.Checks[1].Notes, "; ")
	if report.Verdict != Pass || report.Lingering != 1 || !strings.Contains(notes, "has 1000 s to live") {
		t.Errorf("%s with %d lingering:\n%s\n%s", report.Verdict, report.Lingering, findings, notes)
	}
	report, findings = judge(t, func(n chain) {
		plain(n)
		n.r1.Database[0] = n.r2.Database[0]
	})
	want := "at r1, LSP 0000.0000.0001.00-00 leads to the live LSP of member r2"
	if report.Verdict != Fail || !strings.Contains(findings, want) {
		t.Errorf("%s:\n%s\nwant fail: %s", report.Verdict, findings, want)
	}
}

func TestAProxyMayAnnounceItsLeadersAreaSID(t *testing.T) {
	ofLeader := netip.MustParsePrefix("10.254.0.1/32")
	ofOther := netip.MustParsePrefix("10.254.0.2/32")
	for announced, want := range map[netip.Prefix]Verdict{ofLeader: Pass, ofOther: Fail} {
		report, findings := judge(t, func(n chain) {
			n.r3.Zone.AreaSID, n.r2.Zone.AreaSID = ofLeader, ofOther
			n.virtual.Prefixes = append(n.virtual.Prefixes, network.Prefix{Prefix: announced})
		})
		if report.Verdict != want {
			t.Errorf("with %s: %s, want %s\n%s", announced, report.Verdict, want, findings)
		}
	}
}
