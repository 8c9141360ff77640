package rib

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

// connected returns a route to each routable subnet of the links that are up.
func connected(links []state.Link) map[netip.Prefix]state.Route {
	routes := map[netip.Prefix]state.Route{}
	for _, link := range links {
		for _, address := range link.Addresses {
			if !link.Up || !address.Addr().IsGlobalUnicast() {
				continue
			}
			prefix := address.Masked()
			hop := state.NextHop{Link: link.Index}
			if hops := routes[prefix].NextHops; !slices.Contains(hops, hop) {
				routes[prefix] = state.Route{Prefix: prefix, NextHops: append(hops, hop), Source: config.Connected}
			}
		}
	}
	return routes
}
