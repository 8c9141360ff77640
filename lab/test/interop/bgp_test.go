package interop

import (
	"fmt"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// bgpOf is the configuration of BGP in a ttzd of AS 65000, with a policy "self".
func bgpOf(r *labtest.Router, neighbors ...string) string {
	return fmt.Sprintf(`routing-policy: {policy-definitions: {policy-definition: [{name: self, statements: {statement: [
		  {name: all, actions: {bgp-actions: {config: {set-next-hop: SELF}}}}]}}]}}
		network-instances: {network-instance: [{name: DEFAULT, protocols: {protocol: [
		  {identifier: BGP, name: DEFAULT, bgp: {
		  global: {config: {as: 65000, router-id: %s}}, neighbors: {neighbor: [%s]}}}]}}]}`,
		r.IPv4, strings.Join(neighbors, ", "))
}

// r1, of AS 65001, peers with r2. In AS 65000, r2 is a client of the route reflector r3, and r4 is not.
func TestBGP(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	r1, r2, r3, r4 := n.FRR(1), n.TTZD(2), n.TTZD(3), n.FRR(4)
	for _, port := range n.Link(r1, r2, 10).Ports {
		port.NoISIS = true
	}
	n.Link(r2, r3, 10)
	n.Link(r3, r4, 10)
	const (
		soon     = "timers: {config: {connect-retry: 2}}"
		both     = soon + ", afi-safis: {afi-safi: [{afi-safi-name: IPV4_UNICAST}, {afi-safi-name: IPV6_UNICAST}]}"
		external = soon + ", config: {peer-as: 65001, auth-password: sesame}, " +
			"apply-policy: {config: {default-import-policy: ACCEPT_ROUTE, default-export-policy: ACCEPT_ROUTE}}"
		internal = both + ", config: {peer-as: 65000}, transport: {config: {local-address: 10.255.0.%d}}"

		nextHopSelf = "apply-policy: {config: {export-policy: self}}"
		client      = "route-reflector: {config: {route-reflector-client: true}}"
	)
	r2.Config = bgpOf(r2,
		"{neighbor-address: 10.0.1.1, "+external+"}",
		`{neighbor-address: "2001:db8:1::1", `+external+"}",
		"{neighbor-address: 10.255.0.3, "+fmt.Sprintf(internal, 2)+", "+nextHopSelf+"}")
	r3.Config = bgpOf(r3,
		"{neighbor-address: 10.255.0.2, "+fmt.Sprintf(internal, 3)+", "+client+"}",
		"{neighbor-address: 10.255.0.4, "+fmt.Sprintf(internal, 3)+"}")
	r1.Daemons, r4.Daemons = []string{"bgpd"}, []string{"bgpd"}
	r1.Config = `route-map mark permit 1
		 set community 65001:7
		 set large-community 65001:8:9
		router bgp 65001
		 no bgp ebgp-requires-policy
		 no bgp network import-check
		 neighbor 10.0.1.2 remote-as 65000
		 neighbor 10.0.1.2 password sesame
		 neighbor 2001:db8:1::2 remote-as 65000
		 neighbor 2001:db8:1::2 password sesame
		 address-family ipv4 unicast
		  network 10.255.0.1/32 route-map mark
		  no neighbor 2001:db8:1::2 activate
		 address-family ipv6 unicast
		  network 2001:db8:ff::1/128
		  neighbor 2001:db8:1::2 activate`
	r4.Config = `router bgp 65000
		 neighbor 10.255.0.3 remote-as 65000
		 neighbor 10.255.0.3 update-source 10.255.0.4
		 address-family ipv4 unicast
		  network 10.255.0.4/32
		 address-family ipv6 unicast
		  network 2001:db8:ff::4/128
		  neighbor 10.255.0.3 activate`
	lab := n.Up(t)
	const sessions = labtest.BGP + "/neighbors/neighbor/state/"
	lab.WaitGet("r2", sessions+"session-state", "ESTABLISHED\nESTABLISHED\nESTABLISHED")
	protocolIs := func(lab *labtest.Lab, node, want string) {
		lab.Eventually(node+" to have r1 from "+want, func() bool {
			table := lab.KernelRoutes(node)
			return table[hostPrefix(r1.IPv4)].Protocol == want && table[hostPrefix(r1.IPv6)].Protocol == want
		})
	}

	lab.Step("reflection", func(_ *testing.T, lab *labtest.Lab) {
		protocolIs(lab, "r3", "bgp")
		awaitTraffic(lab, r1, r4)
		frrShows(lab, "r4", "show bgp ipv4 unicast 10.255.0.1/32",
			"65001", "10.255.0.2 (metric 30)", "Originator: 10.255.0.2, Cluster list: 10.255.0.3",
			"Community: 65001:7", "65001:8:9", "!Extended")
	})

	lab.Step("route-refresh", func(_ *testing.T, lab *labtest.Lab) {
		defer expectUnchanged(lab, "r3", sessions+"established-transitions")()
		lab.Configure("r4", "route-map raise permit 1", "set weight 77", "router bgp 65000",
			"address-family ipv4 unicast", "neighbor 10.255.0.3 route-map raise in")
		frrShows(lab, "r4", "show bgp ipv4 unicast 10.255.0.1/32", "weight 77")
	})

	lab.Step("no-export", func(_ *testing.T, lab *labtest.Lab) {
		lab.Configure("r4", "route-map keep permit 1", "set community no-export", "router bgp 65000",
			"address-family ipv4 unicast", "network 10.255.0.4/32 route-map keep")
		lab.WaitRoute("r1", hostPrefix(r4.IPv4), "")
		lab.WaitGet("r2", labtest.BGP+"/global/state/total-prefixes", "4")
	})

	lab.Step("from-isis-and-multihop", func(_ *testing.T, lab *labtest.Lab) {
		lab.Set("r2", policyPath("med"), `statements: {statement: [{name: all, actions: {
			  config: {policy-result: ACCEPT_ROUTE}, bgp-actions: {config: {set-med: IGP}}}}]}`)
		connectTables(lab, "r2", "ISIS", "BGP", "{import-policy: med}", "IPV4")
		frrShows(lab, "r1", "show bgp ipv4 unicast 10.255.0.3/32", "Origin incomplete, metric 20")

		// Now r1 can reach r3, two hops away.
		const distant = labtest.BGP + "/neighbors/neighbor[neighbor-address=10.255.0.1]"
		lab.Configure("r1", "router bgp 65001", "neighbor 10.255.0.3 remote-as 65000",
			"neighbor 10.255.0.3 ebgp-multihop 2", "neighbor 10.255.0.3 update-source 10.255.0.1")
		lab.Set("r3", distant, soon+`
			config: {peer-as: 65001}
			transport: {config: {local-address: 10.255.0.3}}
			ebgp-multihop: {config: {enabled: true, multihop-ttl: 2}}`)
		lab.WaitGet("r3", distant+"/state/session-state", "ESTABLISHED")
		lab.Delete("r3", distant)

		lab.Delete("r2", connections)
		lab.WaitRoute("r1", hostPrefix(r3.IPv4), "")
	})

	lab.Step("into-isis", func(_ *testing.T, lab *labtest.Lab) {
		connectTables(lab, "r2", "BGP", "ISIS", acceptAll, "IPV4", "IPV6")
		protocolIs(lab, "r3", "isis")
		protocolIs(lab, "r4", "isis")
		lab.Delete("r2", connections)
		protocolIs(lab, "r3", "bgp")
	})

	lab.Step("restart", func(t *testing.T, lab *labtest.Lab) {
		const stale = "203.0.113.0/24"
		lab.Configure("r1", "router bgp 65001", "address-family ipv4 unicast", "network "+stale)
		lab.WaitRoute("r3", stale, "eth1")
		stop := lab.Background(lab.OnHost("r3", "sh", "-c", "echo ready >&2; exec ip monitor route"), "ready")
		lab.Exec("r3", labtest.SignalTTZD("STOP"))
		lab.Configure("r1", "router bgp 65001", "address-family ipv4 unicast", "no network "+stale)
		lab.WaitRoute("r2", stale, "")
		lab.Exec("r3", labtest.SignalTTZD("KILL"))
		lab.WaitRoute("r3", stale, "")
		protocolIs(lab, "r3", "bgp")
		lab.Eventually("r3 to have the route anew", func() bool {
			return lab.Routes("r3")[hostPrefix(r1.IPv4)].Protocol == "bgp"
		})
		events := stop().Stdout
		labtest.ExpectText(t, "r3's route changes", events, "Deleted "+stale,
			"!Deleted "+r1.IPv4.String(), "!Deleted "+r1.IPv6.String())
	})

	lab.Step("off", func(_ *testing.T, lab *labtest.Lab) {
		lab.Set("r2", labtest.BGPProtocol+"/config/enabled", "false")
		protocolIs(lab, "r2", "")
		protocolIs(lab, "r4", "")
		lab.Set("r2", labtest.BGPProtocol+"/config/enabled", "true")
		protocolIs(lab, "r3", "bgp")
	})

	lab.Step("drain", func(t *testing.T, lab *labtest.Lab) {
		const goodbye = "adjacency to 0000.0000.0003 is down"
		earlier := len(lab.Logs("r2"))
		lab.Exec("r3", labtest.SignalTTZD("TERM"))
		lab.Eventually("r3 to go", func() bool { return strings.Contains(lab.Logs("r2")[earlier:], goodbye) })
		if before, _, _ := strings.Cut(lab.Logs("r2")[earlier:], goodbye); !strings.Contains(before, "BGP: Peer Down") {
			t.Errorf("the session outlasted the adjacency:\n%s", before)
		}
	})
}
