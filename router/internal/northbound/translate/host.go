package translate

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
)

func (t *translator) interfaces() []config.Interface {
	var all []config.Interface
	for _, i := range byKey(orZero(t.device.Interfaces).Interface) {
		sub := i.GetSubinterfaces().GetSubinterface(0)
		all = append(all, config.Interface{
			Name:      config.InterfaceName(i.GetName()),
			Disabled:  !i.GetConfig().GetEnabled(),
			MTU:       int(i.GetConfig().GetMtu()),
			Addresses: slices.Concat(ipv4Addresses(sub), t.borrowedAddress(i.GetName(), sub), ipv6Addresses(sub)),
		})
	}
	return all
}

func ipv4Addresses(sub *subinterface) []netip.Prefix {
	if !sub.GetIpv4().GetConfig().GetEnabled() {
		return nil
	}
	var all []netip.Prefix
	for ip, a := range orZero(sub.GetIpv4().GetAddresses()).Address {
		all = append(all, netip.PrefixFrom(netip.MustParseAddr(ip), int(a.GetConfig().GetPrefixLength())))
	}
	return inOrder(all)
}

func ipv6Addresses(sub *subinterface) []netip.Prefix {
	if !sub.GetIpv6().GetConfig().GetEnabled() {
		return nil
	}
	var all []netip.Prefix
	for ip, a := range orZero(sub.GetIpv6().GetAddresses()).Address {
		all = append(all, netip.PrefixFrom(netip.MustParseAddr(ip), int(a.GetConfig().GetPrefixLength())))
	}
	return inOrder(all)
}

func inOrder(addresses []netip.Prefix) []netip.Prefix {
	slices.SortFunc(addresses, func(a, b netip.Prefix) int { return a.Addr().Compare(b.Addr()) })
	return addresses
}

// borrowedAddress is the address of an unnumbered interface.
func (t *translator) borrowedAddress(name string, sub *subinterface) []netip.Prefix {
	unnumbered := sub.GetIpv4().GetUnnumbered()
	if !unnumbered.GetConfig().GetEnabled() || !sub.GetIpv4().GetConfig().GetEnabled() {
		return nil
	}
	at := t.root.To("interfaces/interface", name).To("subinterfaces/subinterface", "0").To("ipv4/unnumbered")
	lender := unnumbered.GetInterfaceRef().GetConfig().GetInterface()
	if len(ipv4Addresses(sub)) > 0 {
		t.refuse(at, "an unnumbered interface cannot have IPv4 addresses of its own")
	}
	if lender == "" {
		t.refuse(at, "interface-ref must name the interface whose address is borrowed")
	}
	for _, p := range ipv4Addresses(t.device.Interfaces.GetInterface(lender).GetSubinterfaces().GetSubinterface(0)) {
		if !p.Addr().IsLoopback() {
			return []netip.Prefix{netip.PrefixFrom(p.Addr(), p.Addr().BitLen())}
		}
	}
	t.refuse(at, "interface %q has no configured IPv4 address to borrow", lender)
	return nil
}

func (t *translator) statics(at tree.Path, p *protocol) []config.StaticRoute {
	var all []config.StaticRoute
	for _, s := range byKey(p.StaticRoutes.Static) {
		at := at.To("static-routes/static", s.GetPrefix())
		route := config.StaticRoute{Prefix: netip.MustParsePrefix(s.GetPrefix()), Tag: s.GetConfig().GetSetTag()}
		hops := byKey(orZero(s.NextHops).NextHop)
		if len(hops) == 0 {
			t.refuse(at, "a route needs a next hop; to discard its traffic, use DROP")
		}
		for _, h := range hops {
			at := at.To("next-hops/next-hop", h.GetIndex())
			hop := config.StaticNextHop{Interface: config.InterfaceName(h.GetInterfaceRef().GetConfig().GetInterface())}
			switch gateway := h.GetConfig().GetNextHop(); {
			case gateway == "DROP" && (len(hops) > 1 || hop.Interface != ""):
				t.refuse(at, "DROP must be the route's only next hop, and have no interface")
			case gateway == "DROP":
				continue
			case gateway != "":
				hop.Address = netip.MustParseAddr(gateway)
			case hop.Interface == "":
				t.refuse(at, "it needs a next-hop, an interface-ref, or both")
			}
			route.NextHops = append(route.NextHops, hop)
		}
		all = append(all, route)
	}
	return all
}
