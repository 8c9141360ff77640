package zone

import (
	"net/netip"
	"slices"
	"testing"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// These tests follow RFC 9666 section 4.4, each with inside routers that disagree.

func TestMergeProtocolsAndAreas(t *testing.T) {
	area := func(text string) pdu.Area {
		area, _, _ := pdu.ParseNET(text + ".0000.0000.0001.00")
		return area
	}
	r := newRig(t)
	r.level2(a, pdu.Protocols{pdu.IPv4}, pdu.Areas{area("49.0002"), area("49.0001")})
	r.level2(b, pdu.Protocols{pdu.IPv4, pdu.IPv6}, pdu.Areas{area("49.0001"), area("49.0004"), area("49.0003")})
	r.want(pdu.CodeProtocols, pdu.Protocols{pdu.IPv6, pdu.IPv4})
	r.want(pdu.CodeAreas, pdu.Areas{area("49.0001"), area("49.0002"), area("49.0003")})
}

func TestMergeHostname(t *testing.T) {
	r := newRig(t)
	r.config.Hostname = "fabric-a"
	r.level2(a, pdu.Hostname("a"))
	r.level2(leader, pdu.Hostname("leader"))
	r.want(pdu.CodeHostname, pdu.Hostname("fabric-a"))
}

func TestAnRFCOnlyProxyLSPHasNoTLVOfTheInsideOrOfOurs(t *testing.T) {
	r := newRig(t)
	r.want(pdu.CodeAreaProxy)
	r.want(pdu.DefaultZoneCodes().Virtual)
	r.want(pdu.DefaultZoneCodes().Zone)
}

func TestMergeNeighbors(t *testing.T) {
	y := system(8)
	narrow := func(n ...pdu.Neighbor) pdu.ISReach { return pdu.ISReach{Type: pdu.CodeNarrowISReach, Neighbors: n} }
	multi := func(n ...pdu.Neighbor) pdu.ISReach {
		return pdu.ISReach{Type: pdu.CodeMTISReach, Topology: pdu.IPv6Unicast, Neighbors: n}
	}
	r := newRig(t)
	r.level2(a, wide(to(x, 30)), narrow(to(x, 30), to(y, 7)), multi(to(x, 4), to(leader, 1)))
	r.level2(b, wide(to(x, 20), to(y, pdu.MaxLinkMetric)), narrow(to(y, 9)), multi(to(x, 5)))
	r.want(pdu.CodeISReach, wide(to(x, 20)))
	r.want(pdu.CodeNarrowISReach, narrow(to(y, 7)))
	r.want(pdu.CodeMTISReach, multi(to(x, 4)))

	r.level2(leader, narrow(to(a, 10))) // the area is in transition
	r.want(pdu.CodeNarrowISReach, narrow(to(y, 7), to(x, 30)))
}

func TestMergeLinkAttributes(t *testing.T) {
	te := func(local string) pdu.SubTLVs {
		return pdu.LinkAttributes{LocalAddresses: []netip.Addr{addr(local)}, MaxBandwidth: new(float32(1e6))}.Encode()
	}
	global, local := pdu.AdjacencySID{SID: pdu.SID{Value: 7}}.Encode(), pdu.AdjacencySID{SID: pdu.SID{Value: 15000, Local: true}}.Encode()
	endX := pdu.Sub(pdu.SubEndXSID, []byte{1, 2, 3})
	links := func(r *rig) *rig {
		r.level2(a, wide(to(x, 30, te("10.1.0.0"), local, endX)))
		r.level2(b, wide(to(x, 20, te("10.2.0.0"), global)))
		return r
	}
	r := links(newRig(t))
	r.want(pdu.CodeISReach, wide(to(x, 30, te("10.1.0.0"), endX), to(x, 20, te("10.2.0.0"))))
	r.segments(srgb(16000, 100))
	r.want(pdu.CodeISReach, wide(to(x, 30, te("10.1.0.0"), endX), to(x, 20, te("10.2.0.0"), global)))

	r = links(newNodeRig(t))
	r.segments(srgb(16000, 100))
	r.want(pdu.CodeISReach, wide(to(x, 20, global), to(x, 30, endX)))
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
					t.Prefixes = append(t.Prefixes, pdu.Prefix{Prefix: prefix(nets[i]), Metric: metric, External: f.code == pdu.CodeExternalReach})
				}
			}
			return t
		}
		r := newRig(t)
		r.level1(a, reach(9, 5))
		r.level1(b, reach(3, 6))
		r.level2(leader, reach(13, 4, 8))
		r.level2(b, reach(0, 0, 7))
		r.tlvs[x] = &[2][]pdu.TLV{1: {reach(1, 1, 1)}}
		r.want(f.code, reach(3, 4, 7))
	}
}

func TestMergeLeavesOutWhatPolicyKeepsInLevel1(t *testing.T) {
	r, kept, passed := newRig(t), pdu.Prefix{Prefix: prefix("10.1.0.0/16")}, pdu.Prefix{Prefix: prefix("10.2.0.0/16")}
	r.passes = func(p pdu.Prefix) (pdu.Prefix, bool) { return p, p != kept }
	r.level1(a, ipv4(kept, passed), pdu.IPReach{Type: pdu.CodeInternalReach, Prefixes: []pdu.Prefix{passed}})
	r.level2(leader, ipv4(pdu.Prefix{Prefix: passed.Prefix, Metric: 10}))
	r.want(pdu.CodeIPv4Reach, ipv4(passed))
	r.want(pdu.CodeInternalReach) // level 2 is wide
}

func TestMergeKeepsEveryVariantOfABoundaryPrefix(t *testing.T) {
	tagged := func(net string, metric pdu.Metric, tag uint32) pdu.Prefix {
		return pdu.Prefix{Prefix: prefix(net), Metric: metric, Sub: pdu.PrefixAttributes{Tags: []uint32{tag}}.Encode()}
	}
	const lan, inside = "10.1.0.0/24", "10.2.0.0/24"
	r := newRig(t)
	r.level1(a, ipv4(tagged(inside, 5, 1)))
	r.level2(a, wide(to(x, 10)), ipv4(tagged(lan, 5, 1), tagged(inside, 5, 1)))
	r.level2(b, wide(to(x, 10)), ipv4(tagged(lan, 6, 2), tagged(inside, 6, 2)))
	r.want(pdu.CodeIPv4Reach, ipv4(tagged(lan, 5, 1), tagged(lan, 6, 2), tagged(inside, 5, 1)))

	r.passes = func(p pdu.Prefix) (pdu.Prefix, bool) { return p, !p.Down }
	r.level1(leader, ipv4(pdu.Prefix{Prefix: prefix(lan), Metric: 15, Down: true}))
	r.want(pdu.CodeIPv4Reach, ipv4(tagged(lan, 5, 1), tagged(lan, 6, 2), tagged(inside, 5, 1)))
}

func TestMergePrefixSIDs(t *testing.T) {
	with := func(net string, metric pdu.Metric, sids ...pdu.PrefixSID) pdu.Prefix {
		return pdu.Prefix{Prefix: prefix(net), Metric: metric, Sub: pdu.PrefixAttributes{SIDs: sids}.Encode()}
	}
	const one, two, three = "10.0.0.1/32", "10.0.0.2/32", "10.0.0.3/32"
	for _, r := range []*rig{newRig(t), newNodeRig(t)} {
		announce, proxy := r.level2, r.config.Model == pdu.ProxyModel
		if r.level2(leader, ipv4(with(one, 50))); proxy {
			announce = r.level1
		}
		announce(a, ipv4(with(one, 1, pdu.PrefixSID{SID: pdu.SID{Value: 1}, Node: true, NoPHP: true, ExplicitNull: true}), with(two, 9, pdu.PrefixSID{SID: pdu.SID{Value: 99}})))
		announce(b, ipv4(with(two, 2, pdu.PrefixSID{SID: pdu.SID{Value: 2}, Readvertised: true}), with(three, 3, pdu.PrefixSID{SID: pdu.SID{Value: 15000, Local: true}})))
		r.want(pdu.CodeIPv4Reach, ipv4(with(one, 1), with(two, 2), with(three, 3)))
		r.segments(srgb(16000, 100))
		r.want(pdu.CodeIPv4Reach, ipv4(
			with(one, 1, pdu.PrefixSID{SID: pdu.SID{Value: 1}, Node: proxy, NoPHP: true}),
			with(two, 2, pdu.PrefixSID{SID: pdu.SID{Value: 2}, Readvertised: true, NoPHP: true}),
			with(three, 3),
		))
	}
}

func TestMergeCapabilities(t *testing.T) {
	type capabilities = pdu.SegmentCapabilities
	blocks := func(b ...pdu.LabelRange) capabilities { return capabilities{Global: b, IPv4: true, IPv6: true} }
	depths := func(d ...pdu.Depth) capabilities { return capabilities{Depths: d} }
	srv6 := func(flags uint16, a ...pdu.PathAlgorithm) capabilities {
		return capabilities{SRv6: &flags, Algorithms: a}
	}
	noIPv6 := srgb(16000, 500)
	noIPv6.IPv6, noIPv6.Local = false, pdu.Block{{First: 15000, Size: 10}}
	first, second := pdu.LabelRange{First: 16000, Size: 100}, pdu.LabelRange{First: 20000, Size: 5}
	for name, c := range map[string]struct {
		each  []capabilities
		want  capabilities
		fault string
	}{
		"the least range":        {each: []capabilities{noIPv6, srgb(16000, 8000), srgb(16000, 100)}, want: capabilities{Global: pdu.Block{first}, IPv4: true}},
		"further ranges":         {each: []capabilities{blocks(first, second), blocks(first, pdu.LabelRange{First: 30000, Size: 5})}, want: blocks(first)},
		"another start":          {each: []capabilities{srgb(16000, 100), srgb(16000, 100), srgb(17000, 100)}, fault: "0000.0000.0003 has one from 17000"},
		"one has no SRGB":        {each: []capabilities{{}, srgb(16000, 100)}, fault: "0000.0000.0001 has none"},
		"ranges of other sizes":  {each: []capabilities{blocks(first, second), blocks(pdu.LabelRange{First: 16000, Size: 101}, second)}, want: blocks(first)},
		"depths":                 {each: []capabilities{depths(pdu.Depth{Type: 1, Value: 9}, pdu.Depth{Type: 41, Value: 2}), depths(pdu.Depth{Type: 1, Value: 4})}, want: depths(pdu.Depth{Type: 1, Value: 4})},
		"one has no depth":       {each: []capabilities{depths(pdu.Depth{Type: 1, Value: 9}), {}}},
		"SRv6 flags, algorithms": {each: []capabilities{srv6(0x4001, 0, 128), srv6(0x4002, 0)}, want: srv6(0x4000, 0)},
		"one has no SRv6":        {each: []capabilities{srv6(0x4000, 0), srv6(0x4000, 0), {}}},
	} {
		t.Run(name, func(t *testing.T) {
			for _, r := range []*rig{newRig(t), newNodeRig(t)} {
				if r.segments(c.each...); c.want.Encode() == "" {
					r.want(pdu.CodeCapability)
				} else {
					r.want(pdu.CodeCapability, pdu.Capability{RouterID: addr("10.0.0.2"), Sub: c.want.Encode()})
				}
				if c.fault != "" {
					r.wantLog(config.LogError, c.fault)
				} else if alarms := r.zone.Status().Alarms; len(alarms) > 0 {
					t.Error(alarms)
				}
			}
		})
	}
}

func TestMergePassesOnCapabilitiesOfTheWholeDomain(t *testing.T) {
	r, theirs := newRig(t), pdu.Capability{RouterID: addr("10.0.0.7"), Flood: true, Sub: pdu.Sub(200, []byte{1})}
	r.level2(a, theirs)
	r.level2(b, theirs, pdu.Capability{RouterID: addr("10.0.0.3"), Sub: pdu.Sub(201, nil)})
	r.want(pdu.CodeCapability, theirs)
}

func TestMergeTopologies(t *testing.T) {
	r := newRig(t)
	r.level2(a, pdu.Topologies{{ID: pdu.Standard}, {ID: pdu.IPv6Unicast, Overload: true}, {ID: 3}})
	r.level2(b, pdu.Topologies{{ID: pdu.Standard}, {ID: pdu.IPv6Unicast}, {ID: 4, Attached: true}})
	r.level2(leader, pdu.Topologies{{ID: 4}})
	r.want(pdu.CodeTopologies, pdu.Topologies{{ID: pdu.Standard}, {ID: pdu.IPv6Unicast, Overload: true}, {ID: 3}, {ID: 4, Attached: true}})

	r.level1(a, pdu.Topologies{{ID: pdu.IPv6Unicast, Attached: true}, {ID: 3}, {ID: 5, Attached: true}})
	r.level1(b, pdu.Topologies{{ID: pdu.IPv6Unicast}, {ID: 3, Overload: true}})
	r.want(pdu.CodeTopologies, pdu.Topologies{{ID: pdu.Standard}, {ID: pdu.IPv6Unicast, Overload: true, Attached: true}, {ID: 3, Overload: true}, {ID: 4, Attached: true}})

	r = newNodeRig(t)
	r.level2(a, pdu.Topologies{{ID: pdu.IPv6Unicast, Overload: true}})
	r.level2(b, pdu.Topologies{{ID: pdu.IPv6Unicast, Attached: true}})
	r.want(pdu.CodeTopologies, pdu.Topologies{{ID: pdu.IPv6Unicast, Attached: true}})
}

func TestMergeBindings(t *testing.T) {
	binding := func(code pdu.Code, topology pdu.Topology, index uint32) pdu.Binding {
		return pdu.Binding{Type: code, Topology: topology, Prefix: prefix("10.9.0.1/32"), Range: 5, Sub: pdu.PrefixSID{SID: pdu.SID{Value: index}}.Encode()}
	}
	one, other, multi, down := binding(pdu.CodeBinding, 0, 1), binding(pdu.CodeBinding, 0, 2), binding(pdu.CodeMTBinding, 3, 3), binding(pdu.CodeBinding, 0, 4)
	down.Down = true
	r := newRig(t)
	r.level1(a, one, down)
	r.level2(b, one, other, multi)
	r.want(pdu.CodeBinding)
	r.segments(srgb(16000, 100))
	r.want(pdu.CodeBinding, one, other)
	r.want(pdu.CodeMTBinding, multi)
}

func TestMergeLocators(t *testing.T) {
	locator := func(net string, algorithm pdu.PathAlgorithm, metric pdu.Metric) pdu.Locator {
		return pdu.Locator{Prefix: prefix(net), Algorithm: algorithm, Metric: metric, Sub: pdu.Sub(pdu.SubEndSID, []byte{byte(metric)})}
	}
	all := func(l ...pdu.Locator) pdu.Locators { return pdu.Locators{List: l} }
	const shared, own = "fc00:1::/48", "fc00:2::/48"
	r := newRig(t)
	r.level1(a, all(locator(shared, 0, 3), locator(own, 0, 1)))
	r.level2(b, wide(to(x, 10)), all(locator(shared, 0, 2), locator(shared, 128, 9)))
	r.want(pdu.CodeLocators, all(locator(shared, 0, 2), locator(shared, 128, 9), locator(own, 0, 1)))
}

func TestMergeTrafficEngineering(t *testing.T) {
	risks := func(far pdu.SystemID, local, remote string) pdu.RiskGroups {
		return pdu.RiskGroups{Neighbor: far.Node(), Local: addr(local), Remote: addr(remote), Groups: []uint32{7}}
	}
	v4, v6 := risks(x, "10.1.0.0", "10.1.0.1"), risks(x, "2001:db8::a", "2001:db8::b")
	other := risks(x, "10.3.0.0", "10.3.0.1")
	other.Groups = []uint32{8}
	r := newRig(t)
	r.want(pdu.CodeRouterID)
	r.level2(a, wide(to(x, 10)), pdu.RouterID{Addr: addr("10.0.0.1")}, pdu.RouterID{Addr: addr("2001:db8::1")}, v4, v6, risks(leader, "10.2.0.0", "10.2.0.1"))
	r.level2(leader, pdu.RouterID{Addr: addr("10.0.0.2")})
	r.level2(b, wide(to(x, 10)), pdu.RouterID{Addr: addr("10.0.0.3")}, pdu.RouterID{Addr: addr("2001:db8::3")}, other)
	r.want(pdu.CodeRouterID, pdu.RouterID{Addr: addr("10.0.0.2")})
	r.want(pdu.CodeIPv6RouterID, pdu.RouterID{Addr: addr("2001:db8::1")})
	r.want(pdu.CodeRiskGroups, v4, other)
	r.want(pdu.CodeIPv6RiskGroups, v6)

	r = newNodeRig(t)
	r.level2(a, wide(to(x, 10)), pdu.RouterID{Addr: addr("10.0.0.1")}, v4)
	r.want(pdu.CodeRouterID)
	r.want(pdu.CodeRiskGroups)
}

func TestMergeAreaSID(t *testing.T) {
	r, sid := newRig(t), pdu.AreaSID{Prefix: prefix("10.254.0.1/32"), Value: 50}
	r.config.Proxy.SID = config.Some(sid)
	theirs := pdu.Prefix{Prefix: sid.Prefix, Metric: 10, Sub: pdu.PrefixAttributes{Anycast: true}.Encode()}
	r.level2(a, wide(to(x, 10)), ipv4(theirs))
	r.level2(b, pdu.AreaProxy{SIDs: []pdu.AreaSID{{Prefix: prefix("10.254.0.2/32"), Value: 51}}})
	r.want(pdu.CodeIPv4Reach, ipv4(theirs))
	r.segments(srgb(16000, 100))
	node := pdu.PrefixAttributes{Node: true, SIDs: []pdu.PrefixSID{{SID: pdu.SID{Value: 50}, Node: true, NoPHP: true}}}
	r.want(pdu.CodeIPv4Reach, ipv4(pdu.Prefix{Prefix: sid.Prefix, Sub: node.Encode()}))
	got, _ := pdu.Find[pdu.AreaProxy](r.zone.Originate(pdu.Level2, Own{})[0].Content.First)
	if got.ProxyID != r.config.VirtualID() || !slices.Equal(got.SIDs, []pdu.AreaSID{sid}) {
		t.Errorf("the leader gives the area %+v", got)
	}
}

func TestMergeAnAreaSIDOfIPv6(t *testing.T) {
	r, sid := newRig(t), pdu.AreaSID{Prefix: prefix("2001:db8::1/128"), Value: 50}
	r.config.Proxy.SID = config.Some(sid)
	r.segments(srgb(16000, 100))
	node := pdu.PrefixAttributes{Node: true, SIDs: []pdu.PrefixSID{{SID: pdu.SID{Value: 50}, Node: true, NoPHP: true}}}
	want := []pdu.Prefix{{Prefix: sid.Prefix, Sub: node.Encode()}}
	r.want(pdu.CodeIPv6Reach, pdu.IPReach{Type: pdu.CodeIPv6Reach, Prefixes: want})

	r.level2(a, pdu.Topologies{{ID: pdu.Standard}, {ID: pdu.IPv6Unicast}})
	r.want(pdu.CodeIPv6Reach)
	r.want(pdu.CodeMTIPv6Reach, pdu.IPReach{Type: pdu.CodeMTIPv6Reach, Topology: pdu.IPv6Unicast, Prefixes: want})
}

func TestAnUnreachableInsideRouterAddsNothing(t *testing.T) {
	r, dead := newRig(t), system(4)
	r.tlvs[dead] = &[2][]pdu.TLV{{ipv4(pdu.Prefix{Prefix: prefix("10.1.0.0/16")})}, {pdu.AreaProxy{}, wide(to(leader, 1), to(x, 1)), pdu.Protocols{pdu.IPv4}}}
	r.level2(a, ipv4(pdu.Prefix{Prefix: prefix("10.2.0.0/16")}))
	r.want(pdu.CodeISReach)
	r.want(pdu.CodeProtocols)
	r.want(pdu.CodeIPv4Reach, ipv4(pdu.Prefix{Prefix: prefix("10.2.0.0/16")}))
}

func TestTheAreaProxyTLVInLevel1IsIgnored(t *testing.T) {
	r := newRig(t)
	r.tlvs[b][1] = r.tlvs[b][1][1:]
	r.level1(b, pdu.AreaProxy{ProxyID: system(0xbb)}, pdu.Capability{Sub: pdu.AreaLeader(255)})
	r.merged()
	if s := r.zone.Status(); s.Leader != leader || s.VirtualID != r.config.VirtualID() || s.Members[2].Confirmed || len(s.Alarms) > 0 {
		t.Errorf("%+v", s)
	}
}
