package policy

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

// Statics returns the static routes that can be used, in the order given, each
// with those of its next hops that are on a link that is up.
func Statics(statics []config.StaticRoute, links []state.Link) []state.Route {
	var routes []state.Route
	for _, s := range statics {
		route := state.Route{Prefix: s.Prefix, Source: config.Static, Discard: len(s.NextHops) == 0}
		for _, configured := range s.NextHops {
			if hop, ok := resolve(configured, links); ok {
				route.NextHops = append(route.NextHops, hop)
			}
		}
		slices.SortFunc(route.NextHops, state.NextHop.Compare)
		route.NextHops = slices.Compact(route.NextHops)
		if !route.Withdrawn() {
			routes = append(routes, route)
		}
	}
	return routes
}

// resolve finds the named link, or else the one with the longest subnet that holds the gateway.
func resolve(hop config.StaticNextHop, links []state.Link) (best state.NextHop, found bool) {
	longest := -1
	for _, link := range links {
		if !link.Up || link.Loopback {
			continue
		}
		subnet, connected := link.SubnetOf(hop.Address)
		if link.Name == hop.Interface {
			return state.NextHop{
				Link:    link.Index,
				Address: hop.Address,
				OnLink:  needsOnLink(hop.Address, connected),
			}, true
		}
		better := subnet.Bits() > longest || subnet.Bits() == longest && link.Index < best.Link
		if hop.Interface == "" && connected && subnet.Addr() != hop.Address && better {
			best = state.NextHop{Link: link.Index, Address: hop.Address}
			found = true
			longest = subnet.Bits()
		}
	}
	return best, found
}

func needsOnLink(gateway netip.Addr, connected bool) bool {
	return gateway.IsValid() && !connected && (gateway.Is4() || !gateway.IsLinkLocalUnicast())
}
