package zone

import (
	"slices"
	"testing"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	zt "isis-ttz/router/internal/zone/zonetest"
)

// These tests follow the rules of RFC 9666 section 4.4 that involve the configuration, the policy or the alarms of
// a zone. Package export tests the others.

func TestMergeHostname(t *testing.T) {
	r := newProxyRig(t)
	r.config.Hostname = "fabric-a"
	r.Level2(a, pdu.Hostname("a"))
	r.Level2(leader, pdu.Hostname("leader"))
	r.want(pdu.CodeHostname, pdu.Hostname("fabric-a"))
}

func TestAnRFCOnlyProxyLSPHasNoTLVOfTheInsideOrOfOurs(t *testing.T) {
	r := newProxyRig(t)
	r.want(pdu.CodeAreaProxy)
	r.want(pdu.DefaultZoneCodes().Virtual)
	r.want(pdu.DefaultZoneCodes().Zone)
}

func TestMergeLeavesOutWhatPolicyKeepsInLevel1(t *testing.T) {
	r := newProxyRig(t)
	kept, passed := pdu.Prefix{Prefix: prefix("10.1.0.0/16")}, pdu.Prefix{Prefix: prefix("10.2.0.0/16")}
	r.passes = func(p pdu.Prefix) (pdu.Prefix, bool) { return p, p != kept }
	r.Level1(a, zt.IPv4(kept, passed), pdu.IPReach{Type: pdu.CodeInternalReach, Prefixes: []pdu.Prefix{passed}})
	r.Level2(leader, zt.IPv4(pdu.Prefix{Prefix: passed.Prefix, Metric: 10}))
	r.want(pdu.CodeIPv4Reach, zt.IPv4(passed))
	r.want(pdu.CodeInternalReach) // Level 2 is wide.
}

func TestMergeCapabilities(t *testing.T) {
	type capabilities = pdu.SegmentCapabilities
	blocks := func(b ...pdu.LabelRange) capabilities { return capabilities{Global: b, IPv4: true, IPv6: true} }
	depths := func(d ...pdu.Depth) capabilities { return capabilities{Depths: d} }
	srv6 := func(flags uint16, a ...pdu.PathAlgorithm) capabilities {
		return capabilities{SRv6: &flags, Algorithms: a}
	}
	noIPv6 := zt.SRGB(16000, 500)
	noIPv6.IPv6, noIPv6.Local = false, pdu.Block{{First: 15000, Size: 10}}
	first, second := pdu.LabelRange{First: 16000, Size: 100}, pdu.LabelRange{First: 20000, Size: 5}
	for name, c := range map[string]struct {
		each  []capabilities
		want  capabilities
		fault string
	}{
		"the least range": {
			each: []capabilities{noIPv6, zt.SRGB(16000, 8000), zt.SRGB(16000, 100)},
			want: capabilities{Global: pdu.Block{first}, IPv4: true},
		},
		"further ranges": {
			each: []capabilities{blocks(first, second), blocks(first, pdu.LabelRange{First: 30000, Size: 5})},
			want: blocks(first),
		},
		"another start": {
			each:  []capabilities{zt.SRGB(16000, 100), zt.SRGB(16000, 100), zt.SRGB(17000, 100)},
			fault: "0000.0000.0003 has one from 17000",
		},
		"one has no SRGB": {
			each:  []capabilities{{}, zt.SRGB(16000, 100)},
			fault: "0000.0000.0001 has none",
		},
		"ranges of other sizes": {
			each: []capabilities{blocks(first, second), blocks(pdu.LabelRange{First: 16000, Size: 101}, second)},
			want: blocks(first),
		},
		"depths": {
			each: []capabilities{
				depths(pdu.Depth{Type: 1, Value: 9}, pdu.Depth{Type: 41, Value: 2}),
				depths(pdu.Depth{Type: 1, Value: 4}),
			},
			want: depths(pdu.Depth{Type: 1, Value: 4}),
		},
		"one has no depth": {
			each: []capabilities{depths(pdu.Depth{Type: 1, Value: 9}), {}},
		},
		"SRv6 flags, algorithms": {
			each: []capabilities{srv6(0x4001, 0, 128), srv6(0x4002, 0)},
			want: srv6(0x4000, 0),
		},
		"one has no SRv6": {
			each: []capabilities{srv6(0x4000, 0), srv6(0x4000, 0), {}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			for _, r := range []*rig{newProxyRig(t), newNodeRig(t)} {
				r.Segments(c.each...)
				r.wantSegments(c.want)
				r.wantFault(c.fault)
			}
		})
	}
}

func TestMergeAreaSID(t *testing.T) {
	r, sid := newProxyRig(t), pdu.AreaSID{Prefix: prefix("10.254.0.1/32"), Value: 50}
	r.config.Proxy.SID = config.Some(sid)
	theirs := pdu.Prefix{Prefix: sid.Prefix, Metric: 10, Sub: pdu.PrefixAttributes{Anycast: true}.Encode()}
	r.Level2(a, zt.Wide(zt.To(x, 10)), zt.IPv4(theirs))
	r.Level2(b, pdu.AreaProxy{SIDs: []pdu.AreaSID{{Prefix: prefix("10.254.0.2/32"), Value: 51}}})
	r.want(pdu.CodeIPv4Reach, zt.IPv4(theirs))
	r.Segments(zt.SRGB(16000, 100))
	node := pdu.PrefixAttributes{Node: true, SIDs: []pdu.PrefixSID{{SID: pdu.SID{Value: 50}, Node: true, NoPHP: true}}}
	r.want(pdu.CodeIPv4Reach, zt.IPv4(pdu.Prefix{Prefix: sid.Prefix, Sub: node.Encode()}))
	got, _ := pdu.Find[pdu.AreaProxy](r.zone.Originate(pdu.Level2, Own{})[0].Content.First)
	if got.ProxyID != r.config.VirtualID() || !slices.Equal(got.SIDs, []pdu.AreaSID{sid}) {
		t.Errorf("the leader gives the area %+v", got)
	}
}

func TestTheAreaProxyTLVInLevel1IsIgnored(t *testing.T) {
	r := newProxyRig(t)
	r.Network[pdu.Level2][b] = []pdu.TLV{zt.Wide(zt.To(leader, 10))} // It has no Area Proxy TLV in level 2.
	r.Level1(b, pdu.AreaProxy{ProxyID: zt.System(0xbb)}, pdu.Capability{Sub: pdu.AreaLeader(255)})
	r.start()
	s := r.zone.Status()
	if s.Leader != leader || s.VirtualID != r.config.VirtualID() || s.Members[2].Confirmed || len(s.Alarms) > 0 {
		t.Errorf("%+v", s)
	}
}
