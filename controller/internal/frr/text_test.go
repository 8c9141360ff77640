package frr

import (
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

// The files in testdata were recorded from real routers.
func recorded(t *testing.T, name string) []byte {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func fromVtysh(t *testing.T, text string) *network.View {
	t.Helper()
	v := new(network.View)
	if err := parseISIS(text, v); err != nil {
		t.Fatal(err)
	}
	v.Sort()
	return v
}

func TestFRRWithBothLevelsAndALAN(t *testing.T) {
	v := fromVtysh(t, string(recorded(t, "frr8-lan.txt")))
	networktest.Expect(t, []any{v.ISIS.System, v.ISIS.Hostname}, "[0000.0000.0015 r15]")
	var circuits []string
	for _, i := range v.ISIS.Interfaces {
		circuits = append(circuits,
			fmt.Sprint(i.Name, " ", i.Up, i.Passive, i.LAN, i.Metric, i.Addresses[0], len(i.Neighbors())))
	}
	networktest.Expect(t, circuits, "[eth3 true false false 10 10.15.17.15/24 2 eth9 true false true 10 10.9.9.15/24 "+
		"4 lo true true false 10 10.255.0.15/32 0]")
	a := v.ISIS.Interfaces[0].Adjacencies[1]
	networktest.Expect(t, []any{a.Level, a.System, a.Hostname, a.HoldTime > 20, a.Areas, a.Addresses[0]},
		"[2 0000.0000.0017 r17 true [49.0001] 10.15.17.17]")

	networktest.Expect(t, len(v.Database), "8")
	own := v.Database[4]
	networktest.Expect(t, []any{own.Level, own.ID, own.Hostname, own.Length, own.Live()},
		"[2 0000.0000.0015.00-00 r15 150 true]")
	networktest.Expect(t, own.Neighbors, "[{0000.0000.0015.04 10 0} {0000.0000.0017.00 10 0}]")
	networktest.Expect(t, own.Prefixes,
		"[{10.9.9.0/24 10} {10.15.17.0/24 10} {10.255.0.15/32 10} {2001:db8:15:17::/64 10} {2001:db8:ff::15/128 10}]")
	networktest.Expect(t, v.Adjacent(2, own.ID.System), "map[0000.0000.0017:true 0000.0000.0023:true]")
}

func TestFRRBesideAHiddenZone(t *testing.T) {
	for _, name := range []string{"frr8-hidden.txt", "frr10-hidden.txt"} {
		v := fromVtysh(t, string(recorded(t, name)))
		purged := slices.DeleteFunc(slices.Clone(v.Database), func(l network.LSP) bool { return l.Live() })
		networktest.Expect(t, []any{name, len(v.Database), len(purged), purged[0].ID},
			"["+name+" 13 6 0000.0000.0061.00-00]")
		networktest.Expect(t, v.Adjacent(2, v.ISIS.System), "map[0000.0000.0017:true 0000.0000.2088:true]")
		networktest.Expect(t, v.ISIS.Neighbors()[0].System, "0000.0000.2088")
		links, prefixes, _ := v.Announced(2, network.NodeID{System: network.ZoneID(600).VirtualNode()})
		networktest.Expect(t, []any{
			len(v.Adjacent(2, network.ZoneID(600).VirtualNode())), len(links) >= 6, len(prefixes),
		}, "[6 true 26]")
	}
}

const namesAndHeading = `r# show isis hostname
2      0000.0000.0003 a-rather-long-name-3
2      0000.0000.0002 a-rather-long-name-2
     * 0000.0000.0001 r
r# show isis database detail
IS-IS Level-2 link-state database:
`

func TestFRRNamesThatAreCutShortStayApart(t *testing.T) {
	v := fromVtysh(t, namesAndHeading+`a-rather-long-.00-00       30   0x00000001  0x0001    1133    0/0/0
a-rather-long-.00-01       30   0x00000001  0x0001    1133    0/0/0
a-rather-long-n.00-00      30   0x00000001  0x0001    (59)    0/0/0
0000.0000.0004.01-00       30   0x00000001  0x0001    1133    0/0/0
`)
	var ids []network.LSPID
	for _, lsp := range v.Database {
		ids = append(ids, lsp.ID)
	}
	networktest.Expect(t, ids, "[0000.0000.0002.00-00 0000.0000.0002.00-01 0000.0000.0003.00-00 0000.0000.0004.01-00]")
}

const namesThatStartAlike = `r# show isis hostname
2      0000.0000.0002 spine-router-1
2      0000.0000.0003 spine-router-10
     * 0000.0000.0001 r
`

func TestFRRShowsANeighboursNameInFull(t *testing.T) {
	v := fromVtysh(t, namesThatStartAlike+`r# show isis interface detail
  Interface: eth1, State: Up, Active, Circuit Id: 0x0
r# show isis neighbor detail
Area lab:
 spine-router-1
    Interface: eth1, Level: 2, State: Up, Expires in 29s
`)
	networktest.Expect(t, v.ISIS.Neighbors()[0].System, "0000.0000.0002")
}

func TestFRRKeepsTheNameOfARouterThatIsGone(t *testing.T) {
	v := fromVtysh(t, namesThatStartAlike+`r# show isis database detail
IS-IS Level-2 link-state database:
spine-router-1.00-00       30   0x00000001  0x0001    1133    0/0/0
  Hostname: spine-router-10
spine-router-1.00-01       30   0x00000001  0x0001    1133    0/0/0
    2 LSPs
`)
	networktest.Expect(t, []any{v.Database[0].ID, v.Database[1].ID, v.Database[1].Text},
		"[0000.0000.0003.00-00 0000.0000.0003.00-01 ]")
}

func TestFRRListsANextHopOnceForEachThatResolvesToIt(t *testing.T) {
	routes, err := parseRoutes([]byte(`{"192.0.2.0/24": [{"protocol": "bgp", "installed": true, "nexthops": [
		{"ip": "10.255.0.2", "recursive": true},
		{"fib": true, "active": true, "ip": "10.0.1.2", "interfaceName": "eth1"},
		{"ip": "10.255.0.3", "recursive": true},
		{"fib": true, "active": true, "duplicate": true, "ip": "10.0.1.2", "interfaceName": "eth1"}]}]} {}`))
	networktest.Expect(t, []any{routes, err}, "[[{192.0.2.0/24 bgp 0 0 [{eth1 10.0.1.2}]}] <nil>]")
}

func TestFRRKeepsTheFIBMarkOfANextHopWhoseLinkIsDown(t *testing.T) {
	routes, err := parseRoutes([]byte(`{"192.0.2.0/24": [{"protocol": "isis", "installed": true, "nexthops": [
		{"fib": true, "ip": "10.0.1.1", "interfaceName": "eth1"},
		{"fib": true, "active": true, "ip": "10.0.2.1", "interfaceName": "eth2"}]}]} {}`))
	networktest.Expect(t, []any{routes, err}, "[[{192.0.2.0/24 isis 0 0 [{eth2 10.0.2.1}]}] <nil>]")
}

func TestFRROverloadAndTopologies(t *testing.T) {
	v := fromVtysh(t, namesAndHeading+`r.00-00       30   0x00000001  0x0001    1133    0/0/1
  Extended Reachability: 0000.0000.0002.00 (Metric: 10)
  MT Reachability: 0000.0000.0002.00 (Metric: 20) ipv6-unicast
  MT Reachability: 0000.0000.0002.00 (Metric: 30) ipv4-mgmt
`)
	networktest.Expect(t, []any{v.Database[0].Overloaded, v.Database[0].Neighbors},
		"[true [{0000.0000.0002.00 10 0} {0000.0000.0002.00 20 2} {0000.0000.0002.00 30 4095}]]")
}

func TestFRROutputThatIsNotUnderstoodIsNoEvidence(t *testing.T) {
	namesAlone, _, _ := strings.Cut(namesAndHeading, "IS-IS Level-")
	for text, want := range map[string]string{
		"": "no answer",
		namesAlone + "r.00-00  30  0x00000001  0x0001  1133  0/0/0":             "in no level's database",
		namesAndHeading + "r.00-00 in a new format":                             "unexpected line",
		namesAndHeading + "stranger.00-00  30  0x00000001  0x0001  1133  0/0/0": `whose LSP "stranger.00-00"`,
	} {
		if err := parseISIS(text, new(network.View)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestFRRRoutes(t *testing.T) {
	routes, err := parseRoutes(recorded(t, "frr8-routes.json"))
	if err != nil {
		t.Fatal(err)
	}
	network.SortRoutes(routes)
	table := network.Table{Routes: routes}
	networktest.Expect(t, *table.Lookup(netip.MustParseAddr("10.255.0.17")),
		"{10.255.0.17/32 isis 0 20 [{eth3 10.15.17.17} {eth9 10.9.9.17}]}")
	networktest.Expect(t, table.Lookup(netip.MustParseAddr("10.9.9.1")).Protocol, "connected")
	networktest.Expect(t, table.Lookup(netip.MustParseAddr("2001:db8:ff::23")).NextHops[0].Interface, "eth9")
}
