package interop

import (
	"net/netip"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// TestLeaking has what FRR cannot originate. FRR r1 uses the results, and tshark reads them.
//
//	            r2 ttzd L1L2
//	r1 FRR L1 <              > r4 ttzd L2, in another area
//	            r3 ttzd L1L2
func TestLeaking(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	r1, r2, r3, r4 := n.FRR(1), n.TTZD(2), n.TTZD(3), n.TTZD(4)
	r1.Levels = labtest.L1
	r2.Levels = labtest.L1L2
	r3.Levels = labtest.L1L2
	r4.Area = "49.0002"
	n.Link(r1, r2, 10)
	n.Link(r1, r3, 10)
	n.Link(r2, r4, 10)
	n.Link(r3, r4, 50)
	lab := n.Up(t)
	defer expectNoFlap(lab, "r2", "r3", "r4")()
	area, backbone := lab.Capture("r1", "eth1"), lab.Capture("r4", "eth1")
	r2InArea := lspFilter(1, r2.SystemID+".00-00")
	r2InBackbone := lspFilter(2, r2.SystemID+".00-00")
	r4InBackbone := lspFilter(2, r4.SystemID+".00-00")
	const (
		down       = global + "/inter-level-propagation-policies/level2-to-level1"
		ipv4, ipv6 = "Ext. IP Reachability: ", "IPv6 Reachability: "
	)
	policy := func(lab *labtest.Lab, node, name, statement string) {
		lab.Set(node, policyPath(name)+"/statements/statement[name=1]", statement)
	}
	lab.Set("r2", "/routing-policy/defined-sets", `
		prefix-sets: {prefix-set: [{name: loopbacks, prefixes: {prefix: [
		  {ip-prefix: 10.255.0.0/16, masklength-range: 32..32},
		  {ip-prefix: "2001:db8:ff::/64", masklength-range: 128..128}]}}]}
		tag-sets: {tag-set: [{name: blue, config: {tag-value: [100]}}]}`)
	policy(lab, "r2", "loopbacks", `
		conditions: {match-prefix-set: {config: {prefix-set: loopbacks}}}
		actions: {config: {policy-result: ACCEPT_ROUTE}}`)

	lab.Step("up-down-bit", func(t *testing.T, lab *labtest.Lab) {
		awaitNoRoutes(lab, "r1", loopbacks(r4)...)
		lab.Set("r2", down, "config: {import-policy: loopbacks}")
		awaitLoopbacks(lab, r1, r4, 30, "eth1")
		tsharkShows(lab, area, r2InArea,
			under(ipv4+hostPrefix(r4.IPv4), "Distribution: Down", "Metric: 20"),
			under(ipv6+hostPrefix(r4.IPv6), "Distribution: Down", "Metric: 20"),
			under(ipv4+hostPrefix(r2.IPv4), "Distribution: Up"))

		// r3 hears the prefixes in level 1 at 40, and still prefers level 2 at 60.
		ttzdShows(lab, "r3", lspPath(1, r2.SystemID+".00-00"), hostPrefix(r4.IPv4))
		lab.Wait()
		awaitLoopbacks(lab, r3, r4, 60, "eth2")
		// When it has to use them, it does not pass them up.
		lab.Set("r3", labtest.MetricPath("eth2", "IPV4"), "16777215")
		awaitLoopbacks(lab, r3, r4, 40, "eth1")
		lab.Wait()
		labtest.ExpectText(t, "r3's LSP", lab.Get("r4", lspPath(2, r3.SystemID+".00-00")),
			hostPrefix(r1.IPv4), "!"+hostPrefix(r4.IPv4), "!"+hostPrefix(r4.IPv6))
		lab.Set("r3", labtest.MetricPath("eth2", "IPV4"), "50")
		lab.Delete("r2", down)
		awaitNoRoutes(lab, "r1", loopbacks(r4)...)
	})

	lab.Step("prefix-attributes", func(_ *testing.T, lab *labtest.Lab) {
		lab.Set("r4", levelPath(2)+"/traffic-engineering/config", "{enabled: true, ipv4-router-id: 192.0.2.4}")
		lab.Set("r2", down, "config: {import-policy: loopbacks}")
		const (
			node         = "Node: Set"
			readvertised = "Re-advertisement: Set"
			source       = "(c=11, l=4)"
		) // tshark 4.0 has no name for the source router ID
		tsharkShows(lab, backbone, r4InBackbone, under(ipv4+hostPrefix(r4.IPv4), node, "!"+readvertised, source),
			under(ipv6+hostPrefix(r4.IPv6), node))
		tsharkShows(lab, area, r2InArea, under(ipv4+hostPrefix(r4.IPv4), node, readvertised, source),
			under(ipv6+hostPrefix(r4.IPv6), node, readvertised))
		ttzdShows(lab, "r3", lspPath(1, r2.SystemID+".00-00"), "READVERTISEMENT_FLAG", `"router-id":"192.0.2.4"`)
		awaitLoopbacks(lab, r1, r4, 30, "eth1")
		lab.Delete("r2", down)
	})

	const tagged, untagged = "203.0.113.0/25", "203.0.113.128/25"
	redistribute := func(lab *labtest.Lab, actions string) {
		lab.Set("r4", statics+"/static-routes/static[prefix="+tagged+"]", discard+"\nconfig: {set-tag: 100}")
		lab.Set("r4", statics+"/static-routes/static[prefix="+untagged+"]", discard)
		policy(lab, "r4", "statics",
			"actions: {config: {policy-result: ACCEPT_ROUTE}, isis-actions: {config: "+actions+"}}")
		connectTables(lab, "r4", "STATIC", "ISIS", "{import-policy: statics}", "IPV4")
		policy(lab, "r2", "blue", `
			conditions: {match-tag-set: {config: {tag-set: blue}}}
			actions:
			  config: {policy-result: ACCEPT_ROUTE}
			  set-tag: {inline: {config: {tag: 200}}}
			  isis-actions: {config: {set-metric: 33}}`)
	}

	lab.Step("policy-with-tags", func(_ *testing.T, lab *labtest.Lab) {
		redistribute(lab, "{set-metric: 7}")
		awaitRoutes(lab, "r2", 17, "eth2", tagged, untagged)
		tsharkShows(lab, backbone, r4InBackbone,
			under(ipv4+tagged, "Metric: 7", "tag: 0x00000064", "External Prefix: Set"), under(ipv4+untagged, "!tag"))
		lab.Set("r2", down, "config: {import-policy: blue}")
		awaitRoutes(lab, "r1", 43, "eth1", tagged)
		awaitNoRoutes(lab, "r1", untagged, hostPrefix(r4.IPv4))
		tsharkShows(lab, area, r2InArea,
			under(ipv4+tagged, "Metric: 33", "tag: 0x000000c8", "Distribution: Down", "External Prefix: Set"))
		lab.Delete("r2", down)
		lab.Delete("r4", connections)
	})

	// RFC 5302 section 2.2: it stays in TLV 130 with its metric type, and gains the bit.
	lab.Step("external-metric", func(_ *testing.T, lab *labtest.Lab) {
		redistribute(lab, "{set-metric: 7, set-metric-type: EXTERNAL}")
		const external = "IP External reachability (t=130"
		tsharkShows(lab, backbone, r4InBackbone,
			under(external, "203.0.113.128", "Default Metric IE: External", "Default Metric: 7", "!Distribution: Down"))
		lab.Set("r2", down, "config: {default-import-policy: ACCEPT_ROUTE}")
		tsharkShows(lab, area, r2InArea,
			under(external, "203.0.113.128", "Default Metric IE: External", "Distribution: Down", "!Distribution: Up"))
		lab.Delete("r2", down)
		lab.Delete("r4", connections)
	})

	lab.Step("summaries", func(_ *testing.T, lab *labtest.Lab) {
		summaries := []string{"198.51.100.0/24", "2001:db8:50::/48"}
		parts := []string{"198.51.100.1/32", "2001:db8:50::1/128"}
		for _, node := range []string{"r2", "r3"} {
			for _, prefix := range summaries {
				lab.Set(node, levelPath(2)+"/summaries", `summary: [{prefix: "`+prefix+`"}]`)
			}
		}
		lab.Exec("r1", addressCommand("add", parts...))
		awaitRoutes(lab, "r4", 30, "eth1", summaries...)
		awaitNoRoutes(lab, "r4", parts...)
		tsharkShows(lab, backbone, r2InBackbone, under(ipv4+summaries[0], "Metric: 20"),
			under(ipv6+summaries[1], "Metric: 20"),
			under("ISO 10589 ISIS Link State", "!"+parts[0], "!"+parts[1]))
		lab.Await("r2's discard routes", func() string {
			return labtest.Mismatch(lab.Exec("r2", "ip route; ip -6 route"),
				"blackhole "+summaries[0], "blackhole "+summaries[1])
		})
		awaitPing(lab, "r4", r4.IPv4, netip.MustParsePrefix(parts[0]).Addr())
		awaitPing(lab, "r4", r4.IPv6, netip.MustParsePrefix(parts[1]).Addr())

		lab.Exec("r1", addressCommand("del", parts...))
		awaitNoRoutes(lab, "r4", summaries...)
		awaitNoRoutes(lab, "r2", summaries...)
	})
	expectWellFormed(lab, labtest.Merge(area, backbone))
}
