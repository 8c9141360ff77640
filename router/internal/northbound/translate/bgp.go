package translate

import (
	"cmp"
	"net/netip"
	"strconv"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/yang"
)

type (
	bgpInstance = yang.TtzNetworkInstance_NetworkInstances_NetworkInstance_Protocols_Protocol_Bgp
	bgpNeighbor = yang.TtzNetworkInstance_NetworkInstances_NetworkInstance_Protocols_Protocol_Bgp_Neighbors_Neighbor
)

func (t *translator) bgp(at tree.Path, in *bgpInstance, c redistributions) *config.BGP {
	global := in.GetGlobal()
	distances := global.GetDefaultRouteDistance().GetConfig()
	out := &config.BGP{
		AS:               config.ASN(global.GetConfig().GetAs()),
		RouterID:         addressOr(global.GetConfig().GetRouterId(), netip.Addr{}),
		ExternalDistance: distances.GetExternalRouteDistance(),
		InternalDistance: distances.GetInternalRouteDistance(),
		AlwaysCompareMED: global.GetRouteSelectionOptions().GetConfig().GetAlwaysCompareMed(),
		PrefixLimit:      int(global.GetRedistribution().GetConfig().GetPrefixLimit()),
		Originate:        c.intoBGP,
		IntoISIS:         c.fromBGP,
	}
	for _, n := range byKey(orZero(in.GetNeighbors()).Neighbor) {
		at := at.To("neighbors/neighbor", n.GetNeighborAddress())
		neighbor := t.neighbor(at, n, out)
		if collector, ok := t.collector(at, n, neighbor); ok {
			out.Collectors = append(out.Collectors, collector)
		} else {
			out.Neighbors = append(out.Neighbors, neighbor)
		}
	}
	return out
}

// addressOr parses a leaf that the tree has checked, and that may be unset.
func addressOr(leaf string, unset netip.Addr) netip.Addr {
	if leaf == "" {
		return unset
	}
	return netip.MustParseAddr(leaf)
}

func (t *translator) neighbor(at tree.Path, in *bgpNeighbor, global *config.BGP) config.Neighbor {
	c := in.GetConfig()
	transport := in.GetTransport().GetConfig()
	timers := in.GetTimers().GetConfig()
	n := config.Neighbor{
		Session: config.Session{
			Address:      netip.MustParseAddr(in.GetNeighborAddress()),
			LocalAddress: addressOr(transport.GetLocalAddress(), netip.Addr{}),
			AS:           config.ASN(c.GetPeerAs()),
			Disabled:     !c.GetEnabled(),
			Passive:      transport.GetPassiveMode(),
			Password:     c.GetAuthPassword(),
		},
		Timers: config.SessionTimers{
			ConnectRetry: seconds(timers.GetConnectRetry()),
			Hold:         seconds(timers.GetHoldTime()),
			Keepalive:    seconds(cmp.Or(timers.GetKeepaliveInterval(), timers.GetHoldTime()/3)),
		},
	}
	if multihop := in.GetEbgpMultihop().GetConfig(); multihop.GetEnabled() {
		n.MultihopTTL = multihop.GetMultihopTtl()
	}
	if reflector := in.GetRouteReflector().GetConfig(); reflector.GetRouteReflectorClient() {
		n.Cluster = addressOr(reflector.GetRouteReflectorClusterId(), global.RouterID)
	}
	t.families(at, in, &n)

	// With nothing said, eBGP exchanges no route (RFC 8212).
	accepts := func(p yang.E_TtzTypes_DefaultPolicyType) bool {
		return p == yang.TtzTypes_DefaultPolicyType_ACCEPT_ROUTE ||
			p == yang.TtzTypes_DefaultPolicyType_UNSET && n.AS == global.AS
	}
	policies := in.GetApplyPolicy().GetConfig()
	n.Import = t.chain(at.To("apply-policy/config/import-policy"), policies.GetImportPolicy(),
		accepts(policies.GetDefaultImportPolicy()))
	n.Export = t.chain(at.To("apply-policy/config/export-policy"), policies.GetExportPolicy(),
		accepts(policies.GetDefaultExportPolicy()))
	return n
}

func (t *translator) families(at tree.Path, in *bgpNeighbor, n *config.Neighbor) {
	listed := orZero(in.AfiSafis).AfiSafi
	n.Families[config.FamilyOf(n.Address)] = len(listed) == 0
	for name, entry := range listed {
		limits := [...]uint32{
			config.IPv4: entry.GetIpv4Unicast().GetPrefixLimit().GetConfig().GetMaxPrefixes(),
			config.IPv6: entry.GetIpv6Unicast().GetPrefixLimit().GetConfig().GetMaxPrefixes(),
		}
		if name.String() == linkState {
			if limits != [2]uint32{} {
				t.refuse(at.To("afi-safis/afi-safi", linkState), "it has the prefix limit of another family")
			}
			continue
		}
		family, other := config.IPv4, config.IPv6
		if name.String() == "IPV6_UNICAST" {
			family, other = other, family
		}
		if limits[other] != 0 {
			t.refuse(at.To("afi-safis/afi-safi", name.String()), "it has the prefix limit of another family")
		}
		n.Families[family] = entry.GetConfig().GetEnabled()
		n.MaxPrefixes[family] = limits[family]
	}
}

func (t *translator) bgpActions(at tree.Path, s *statement) config.BGPActions {
	in := s.GetActions().GetBgpActions()
	leaves := orZero(in.GetConfig())
	out := config.BGPActions{
		LocalPref:   optional[uint32](leaves.SetLocalPref),
		NextHopSelf: leaves.SetNextHop != 0,
		Prepend:     in.GetSetAsPathPrepend().GetConfig().GetRepeatN(),
	}
	if med := leaves.GetSetMed(); med != "" {
		value, err := strconv.ParseUint(med, 10, 32)
		out.MED = config.Some(config.MED{Value: uint32(value), FromIGP: med == "IGP"})
		if err != nil && med != "IGP" {
			t.refuse(at.To("actions/bgp-actions/config/set-med"), "%s does not fit 32 bits", med)
		}
	}
	return out
}
