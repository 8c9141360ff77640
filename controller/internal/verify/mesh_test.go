package verify

import (
	"net/netip"
	"slices"
	"strings"
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

// judgeMesh has r1 to r5 in a row, with r3 hidden in a mesh of r2 and r4. What
// it lets spoil is r1's database: r2's two fragments, then r4's, then the rest.
func judgeMesh(t *testing.T, spoil func(held []network.LSP)) (Verdict, string) {
	t.Helper()
	r, wiring := networktest.Chain(5)
	for i, role := range []string{network.Edge, "internal", network.Edge} {
		r[i+1].Zone = &network.Zone{ID: zoneID, Model: network.MeshModel, Levels: network.Levels{2}, Role: role}
	}
	r[1].ISIS.Interfaces[1].ZoneRole = network.ZoneLink
	r[3].ISIS.Interfaces[0].ZoneRole = network.ZoneLink
	lsp := func(from, to int, fragment uint8, prefixes ...netip.Prefix) network.LSP {
		l := networktest.LSP(networktest.System(from), []network.SystemID{networktest.System(to)}, prefixes...)
		l.ID.Fragment = fragment
		return l
	}
	for _, v := range []*network.View{r[0], r[4]} {
		v.Database = []network.LSP{
			lsp(2, 1, 0),
			lsp(2, 4, 128, networktest.Loopback(3)),
			lsp(4, 5, 0),
			lsp(4, 2, 128, networktest.Loopback(3)),
			lsp(1, 2, 0),
			lsp(5, 4, 0),
		}
	}
	spoil(r[0].Database)
	report, err := Judge(r, wiring, zoneID)
	if err != nil {
		t.Fatal(err)
	}
	var findings []string
	for _, c := range report.Checks {
		findings = slices.Concat(findings, c.Faults, c.Missing)
	}
	return report.Verdict, strings.Join(findings, "\n")
}

func TestAHiddenMeshPasses(t *testing.T) {
	if verdict, findings := judgeMesh(t, func([]network.LSP) {}); verdict != Pass {
		t.Errorf("%s:\n%s", verdict, findings)
	}
}

func TestAMeshThatExportsSubnetsIsNoFaultWithItsLeaderUnread(t *testing.T) {
	r, _ := networktest.Chain(3)
	r[1].Zone = &network.Zone{
		ID:             zoneID,
		Model:          network.MeshModel,
		Role:           network.Edge,
		Leader:         networktest.System(3),
		ExportsSubnets: true,
	}
	r[1].ISIS.Interfaces[1].ZoneRole = network.ZoneLink
	if got := newZone(r[:2], r[1:2], 2).unexported(); len(got) > 0 {
		t.Errorf("%v would be reported as showing the inside", got)
	}
}

func TestEachFaultOfAMeshFails(t *testing.T) {
	zoneSubnet := []network.Prefix{{Prefix: netip.MustParsePrefix("10.0.2.0/24")}}
	for want, spoil := range map[string]func([]network.LSP){
		"r1 holds LSP 0000.0000.0003.00-00 of member r3": func(l []network.LSP) {
			l[5].ID.System = networktest.System(3)
		},
		"which has 0000.0000.0003 (r3)": func(l []network.LSP) {
			l[0].Text += " 0000.0000.0003.00"
		},
		"r1 holds no live LSP of edge r4":                        func(l []network.LSP) { l[2].Lifetime = 0 },
		"edge r2 lacks mesh links to 0000.0000.0004":             func(l []network.LSP) { l[1].Neighbors = nil },
		"edge r4 lacks the prefixes 10.255.0.3/32":               func(l []network.LSP) { l[3].Prefixes = nil },
		"edge r2 shows what is inside: LSP 0000.0000.0002.00-c0": func(l []network.LSP) { l[1].ID.Fragment = 192 },
		"shows what is inside: the zone link to 0000.0000.0004":  func(l []network.LSP) { l[1].ID.Fragment = 127 },
		"shows what is inside: the LAN 0000.0000.0002.01": func(l []network.LSP) {
			l[1].ID.Pseudonode = 1
			l[1].ID.Fragment = 0
		},
		"shows what is inside: the subnet 10.0.2.0/24": func(l []network.LSP) { l[0].Prefixes = zoneSubnet },
		"mesh links to routers that are no edges: 0000.0000.0009": func(l []network.LSP) {
			l[1].Neighbors[0].ID.System = networktest.System(9)
		},
		"prefixes that the mesh should not announce: 10.0.2.0/24": func(l []network.LSP) { l[1].Prefixes = zoneSubnet },
	} {
		if verdict, findings := judgeMesh(t, spoil); verdict != Fail || !strings.Contains(findings, want) {
			t.Errorf("%s:\n%s\nwant fail: %s", verdict, findings, want)
		}
	}
}
