package export

import (
	"net/netip"
	"testing"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	zt "isis-ttz/router/internal/zone/zonetest"
)

// These tests follow RFC 9666 section 4.4, each with inside routers that disagree.

func TestMergeProtocolsAndAreas(t *testing.T) {
	area := func(text string) pdu.Area {
		area, _, _ := pdu.ParseNET(text + ".0000.0000.0001.00")
		return area
	}
	r := newProxyRig(t)
	r.Level2(a, pdu.Protocols{pdu.IPv4}, pdu.Areas{area("49.0002"), area("49.0001")})
	r.Level2(b, pdu.Protocols{pdu.IPv4, pdu.IPv6}, pdu.Areas{area("49.0001"), area("49.0004"), area("49.0003")})
	r.want(pdu.CodeProtocols, pdu.Protocols{pdu.IPv6, pdu.IPv4})
	r.want(pdu.CodeAreas, pdu.Areas{area("49.0001"), area("49.0002"), area("49.0003")})
}

func TestMergeNeighbors(t *testing.T) {
	y := zt.System(8)
	narrow := func(n ...pdu.Neighbor) pdu.ISReach { return pdu.ISReach{Type: pdu.CodeNarrowISReach, Neighbors: n} }
	multi := func(n ...pdu.Neighbor) pdu.ISReach {
		return pdu.ISReach{Type: pdu.CodeMTISReach, Topology: pdu.IPv6Unicast, Neighbors: n}
	}
	r := newProxyRig(t)
	r.Level2(a, zt.Wide(zt.To(x, 30)), narrow(zt.To(x, 30), zt.To(y, 7)), multi(zt.To(x, 4), zt.To(leader, 1)))
	r.Level2(b, zt.Wide(zt.To(x, 20), zt.To(y, pdu.MaxLinkMetric)), narrow(zt.To(y, 9)), multi(zt.To(x, 5)))
	r.want(pdu.CodeISReach, zt.Wide(zt.To(x, 20)))
	r.want(pdu.CodeNarrowISReach, narrow(zt.To(y, 7)))
	r.want(pdu.CodeMTISReach, multi(zt.To(x, 4)))

	r.Level2(leader, narrow(zt.To(a, 10))) // The area is in transition.
	r.want(pdu.CodeNarrowISReach, narrow(zt.To(y, 7), zt.To(x, 30)))
}

func TestMergeLinkAttributes(t *testing.T) {
	te := func(local string) pdu.SubTLVs {
		return pdu.LinkAttributes{LocalAddresses: []netip.Addr{addr(local)}, MaxBandwidth: new(float32(1e6))}.Encode()
	}
	global := pdu.AdjacencySID{SID: pdu.SID{Value: 7}}.Encode()
	local := pdu.AdjacencySID{SID: pdu.SID{Value: 15000, Local: true}}.Encode()
	endX := pdu.Sub(pdu.SubEndXSID, []byte{1, 2, 3})
	links := func(r *rig) *rig {
		r.Level2(a, zt.Wide(zt.To(x, 30, te("10.1.0.0"), local, endX)))
		r.Level2(b, zt.Wide(zt.To(x, 20, te("10.2.0.0"), global)))
		return r
	}
	r := links(newProxyRig(t))
	r.want(pdu.CodeISReach, zt.Wide(zt.To(x, 30, te("10.1.0.0"), endX), zt.To(x, 20, te("10.2.0.0"))))
	r.Segments(zt.SRGB(16000, 100))
	r.want(pdu.CodeISReach, zt.Wide(zt.To(x, 30, te("10.1.0.0"), endX), zt.To(x, 20, te("10.2.0.0"), global)))

	r = links(newNodeRig(t))
	r.Segments(zt.SRGB(16000, 100))
	r.want(pdu.CodeISReach, zt.Wide(zt.To(x, 20, global), zt.To(x, 30, endX)))
}

func TestMergePrefixesOfEveryTLV(t *testing.T) {
	for _, f := range []struct {
		code     pdu.Code
		topology pdu.Topology
	}{
		{code: pdu.CodeInternalReach}, {code: pdu.CodeExternalReach}, {code: pdu.CodeIPv4Reach},
		{pdu.CodeMTIPv4Reach, 3}, {code: pdu.CodeIPv6Reach}, {pdu.CodeMTIPv6Reach, pdu.IPv6Unicast},
	} {
		nets := []string{"10.1.0.0/16", "10.2.0.0/16", "10.3.0.0/16"}
		if f.code == pdu.CodeIPv6Reach || f.code == pdu.CodeMTIPv6Reach {
			nets = []string{"2001:db8:1::/48", "2001:db8:2::/48", "2001:db8:3::/48"}
		}
		reach := func(metrics ...pdu.Metric) pdu.IPReach {
			t := pdu.IPReach{Type: f.code, Topology: f.topology}
			for i, metric := range metrics {
				if metric > 0 {
					p := pdu.Prefix{Prefix: prefix(nets[i]), Metric: metric, External: f.code == pdu.CodeExternalReach}
					t.Prefixes = append(t.Prefixes, p)
				}
			}
			return t
		}
		r := newProxyRig(t)
		r.Level1(a, reach(9, 5))
		r.Level1(b, reach(3, 6))
		r.Level2(leader, reach(13, 4, 8))
		r.Level2(b, reach(0, 0, 7))
		r.Level2(x, reach(1, 1, 1))
		r.want(f.code, reach(3, 4, 7))
	}
}

func TestMergeKeepsEveryVariantOfABoundaryPrefix(t *testing.T) {
	tagged := func(net string, metric pdu.Metric, tag uint32) pdu.Prefix {
		return pdu.Prefix{Prefix: prefix(net), Metric: metric, Sub: pdu.PrefixAttributes{Tags: []uint32{tag}}.Encode()}
	}
	const lan, inside = "10.1.0.0/24", "10.2.0.0/24"
	r := newProxyRig(t)
	r.Level1(a, zt.IPv4(tagged(inside, 5, 1)))
	r.Level2(a, zt.Wide(zt.To(x, 10)), zt.IPv4(tagged(lan, 5, 1), tagged(inside, 5, 1)))
	r.Level2(b, zt.Wide(zt.To(x, 10)), zt.IPv4(tagged(lan, 6, 2), tagged(inside, 6, 2)))
	r.want(pdu.CodeIPv4Reach, zt.IPv4(tagged(lan, 5, 1), tagged(lan, 6, 2), tagged(inside, 5, 1)))

	r.area.PassesUp = func(p pdu.Prefix) (pdu.Prefix, bool) { return p, !p.Down }
	r.Level1(leader, zt.IPv4(pdu.Prefix{Prefix: prefix(lan), Metric: 15, Down: true}))
	r.want(pdu.CodeIPv4Reach, zt.IPv4(tagged(lan, 5, 1), tagged(lan, 6, 2), tagged(inside, 5, 1)))
}

func TestMergePrefixSIDs(t *testing.T) {
	with := func(net string, metric pdu.Metric, sids ...pdu.PrefixSID) pdu.Prefix {
		return pdu.Prefix{Prefix: prefix(net), Metric: metric, Sub: pdu.PrefixAttributes{SIDs: sids}.Encode()}
	}
	const one, two, three = "10.0.0.1/32", "10.0.0.2/32", "10.0.0.3/32"
	for _, r := range []*rig{newProxyRig(t), newNodeRig(t)} {
		announce, proxy := r.Level2, r.area != nil
		r.Level2(leader, zt.IPv4(with(one, 50)))
		if proxy {
			announce = r.Level1
		}
		announce(a, zt.IPv4(
			with(one, 1, pdu.PrefixSID{SID: pdu.SID{Value: 1}, Node: true, NoPHP: true, ExplicitNull: true}),
			with(two, 9, pdu.PrefixSID{SID: pdu.SID{Value: 99}}),
		))
		announce(b, zt.IPv4(
			with(two, 2, pdu.PrefixSID{SID: pdu.SID{Value: 2}, Readvertised: true}),
			with(three, 3, pdu.PrefixSID{SID: pdu.SID{Value: 15000, Local: true}}),
		))
		r.want(pdu.CodeIPv4Reach, zt.IPv4(with(one, 1), with(two, 2), with(three, 3)))
		r.Segments(zt.SRGB(16000, 100))
		r.want(pdu.CodeIPv4Reach, zt.IPv4(
			with(one, 1, pdu.PrefixSID{SID: pdu.SID{Value: 1}, Node: proxy, NoPHP: true}),
			with(two, 2, pdu.PrefixSID{SID: pdu.SID{Value: 2}, Readvertised: true, NoPHP: true}),
			with(three, 3),
		))
	}
}

func TestMergePassesOnCapabilitiesOfTheWholeDomain(t *testing.T) {
	r, theirs := newProxyRig(t), pdu.Capability{RouterID: addr("10.0.0.7"), Flood: true, Sub: pdu.Sub(200, []byte{1})}
	r.Level2(a, theirs)
	r.Level2(b, theirs, pdu.Capability{RouterID: addr("10.0.0.3"), Sub: pdu.Sub(201, nil)})
	r.want(pdu.CodeCapability, theirs)
}

func TestMergeTopologies(t *testing.T) {
	r := newProxyRig(t)
	r.Level2(a, pdu.Topologies{{ID: pdu.Standard}, {ID: pdu.IPv6Unicast, Overload: true}, {ID: 3}})
	r.Level2(b, pdu.Topologies{{ID: pdu.Standard}, {ID: pdu.IPv6Unicast}, {ID: 4, Attached: true}})
	r.Level2(leader, pdu.Topologies{{ID: 4}})
	r.want(pdu.CodeTopologies, pdu.Topologies{
		{ID: pdu.Standard},
		{ID: pdu.IPv6Unicast, Overload: true},
		{ID: 3},
		{ID: 4, Attached: true},
	})

	r.Level1(a, pdu.Topologies{{ID: pdu.IPv6Unicast, Attached: true}, {ID: 3}, {ID: 5, Attached: true}})
	r.Level1(b, pdu.Topologies{{ID: pdu.IPv6Unicast}, {ID: 3, Overload: true}})
	r.want(pdu.CodeTopologies, pdu.Topologies{
		{ID: pdu.Standard},
		{ID: pdu.IPv6Unicast, Overload: true, Attached: true},
		{ID: 3, Overload: true},
		{ID: 4, Attached: true},
	})

	r = newNodeRig(t)
	r.Level2(a, pdu.Topologies{{ID: pdu.IPv6Unicast, Overload: true}})
	r.Level2(b, pdu.Topologies{{ID: pdu.IPv6Unicast, Attached: true}})
	r.want(pdu.CodeTopologies, pdu.Topologies{{ID: pdu.IPv6Unicast, Attached: true}})
}

func TestMergeBindings(t *testing.T) {
	binding := func(code pdu.Code, topology pdu.Topology, index uint32) pdu.Binding {
		sid := pdu.PrefixSID{SID: pdu.SID{Value: index}}
		return pdu.Binding{Type: code, Topology: topology, Prefix: prefix("10.9.0.1/32"), Range: 5, Sub: sid.Encode()}
	}
	one, other := binding(pdu.CodeBinding, 0, 1), binding(pdu.CodeBinding, 0, 2)
	multi := binding(pdu.CodeMTBinding, 3, 3)
	down := binding(pdu.CodeBinding, 0, 4)
	down.Down = true
	r := newProxyRig(t)
	r.Level1(a, one, down)
	r.Level2(b, one, other, multi)
	r.want(pdu.CodeBinding)
	r.Segments(zt.SRGB(16000, 100))
	r.want(pdu.CodeBinding, one, other)
	r.want(pdu.CodeMTBinding, multi)
}

func TestMergeLocators(t *testing.T) {
	locator := func(net string, algorithm pdu.PathAlgorithm, metric pdu.Metric) pdu.Locator {
		endSID := pdu.Sub(pdu.SubEndSID, []byte{byte(metric)})
		return pdu.Locator{Prefix: prefix(net), Algorithm: algorithm, Metric: metric, Sub: endSID}
	}
	all := func(l ...pdu.Locator) pdu.Locators { return pdu.Locators{List: l} }
	const shared, own = "fc00:1::/48", "fc00:2::/48"
	r := newProxyRig(t)
	r.Level1(a, all(locator(shared, 0, 3), locator(own, 0, 1)))
	r.Level2(b, zt.Wide(zt.To(x, 10)), all(locator(shared, 0, 2), locator(shared, 128, 9)))
	r.want(pdu.CodeLocators, all(locator(shared, 0, 2), locator(shared, 128, 9), locator(own, 0, 1)))
}

func TestMergeTrafficEngineering(t *testing.T) {
	risks := func(far pdu.SystemID, local, remote string) pdu.RiskGroups {
		return pdu.RiskGroups{Neighbor: far.Node(), Local: addr(local), Remote: addr(remote), Groups: []uint32{7}}
	}
	v4, v6 := risks(x, "10.1.0.0", "10.1.0.1"), risks(x, "2001:db8::a", "2001:db8::b")
	other := risks(x, "10.3.0.0", "10.3.0.1")
	other.Groups = []uint32{8}
	r := newProxyRig(t)
	r.want(pdu.CodeRouterID)
	r.Level2(a, zt.Wide(zt.To(x, 10)), pdu.RouterID{Addr: addr("10.0.0.1")}, pdu.RouterID{Addr: addr("2001:db8::1")})
	r.Level2(a, v4, v6, risks(leader, "10.2.0.0", "10.2.0.1"))
	r.Level2(leader, pdu.RouterID{Addr: addr("10.0.0.2")})
	r.Level2(b, zt.Wide(zt.To(x, 10)), pdu.RouterID{Addr: addr("10.0.0.3")}, pdu.RouterID{Addr: addr("2001:db8::3")})
	r.Level2(b, other)
	r.want(pdu.CodeRouterID, pdu.RouterID{Addr: addr("10.0.0.2")})
	r.want(pdu.CodeIPv6RouterID, pdu.RouterID{Addr: addr("2001:db8::1")})
	r.want(pdu.CodeRiskGroups, v4, other)
	r.want(pdu.CodeIPv6RiskGroups, v6)

	r = newNodeRig(t)
	r.Level2(a, zt.Wide(zt.To(x, 10)), pdu.RouterID{Addr: addr("10.0.0.1")}, v4)
	r.want(pdu.CodeRouterID)
	r.want(pdu.CodeRiskGroups)
}

func TestMergeAnAreaSIDOfIPv6(t *testing.T) {
	r, sid := newProxyRig(t), pdu.AreaSID{Prefix: prefix("2001:db8::1/128"), Value: 50}
	r.area.SID = config.Some(sid)
	r.Segments(zt.SRGB(16000, 100))
	node := pdu.PrefixAttributes{Node: true, SIDs: []pdu.PrefixSID{{SID: pdu.SID{Value: 50}, Node: true, NoPHP: true}}}
	want := []pdu.Prefix{{Prefix: sid.Prefix, Sub: node.Encode()}}
	r.want(pdu.CodeIPv6Reach, pdu.IPReach{Type: pdu.CodeIPv6Reach, Prefixes: want})

	r.Level2(a, pdu.Topologies{{ID: pdu.Standard}, {ID: pdu.IPv6Unicast}})
	r.want(pdu.CodeIPv6Reach)
	r.want(pdu.CodeMTIPv6Reach, pdu.IPReach{Type: pdu.CodeMTIPv6Reach, Topology: pdu.IPv6Unicast, Prefixes: want})
}

func TestAnUnreachableInsideRouterAddsNothing(t *testing.T) {
	r, dead := newProxyRig(t), zt.System(4)
	r.Level1(dead, zt.IPv4(pdu.Prefix{Prefix: prefix("10.1.0.0/16")}))
	r.Level2(dead, pdu.AreaProxy{}, zt.Wide(zt.To(leader, 1), zt.To(x, 1)), pdu.Protocols{pdu.IPv4})
	r.Level2(a, zt.IPv4(pdu.Prefix{Prefix: prefix("10.2.0.0/16")}))
	r.want(pdu.CodeISReach)
	r.want(pdu.CodeProtocols)
	r.want(pdu.CodeIPv4Reach, zt.IPv4(pdu.Prefix{Prefix: prefix("10.2.0.0/16")}))
}
