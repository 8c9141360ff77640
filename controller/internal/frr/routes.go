package frr

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/netip"

	"isis-ttz/controller/internal/network"
)

// routeEntry is one route in the output of "show ip route json".
type routeEntry struct {
	Protocol  string
	Metric    uint64
	Installed bool
	Nexthops  []struct {
		FIB bool
		// Active is needed beside FIB, which zebra may leave set on a next hop whose link has gone down.
		Active bool
		// Duplicate marks a next hop that resolves to the same as another.
		Duplicate     bool
		IP            netip.Addr
		InterfaceName string
	}
}

// parseRoutes returns the installed routes of one or more JSON tables.
func parseRoutes(out []byte) ([]network.Route, error) {
	var routes []network.Route
	decoder := json.NewDecoder(bytes.NewReader(out))
	for {
		var table map[netip.Prefix][]routeEntry
		err := decoder.Decode(&table)
		if errors.Is(err, io.EOF) {
			return routes, nil
		}
		if err != nil {
			return nil, err
		}
		for prefix, entries := range table {
			for _, e := range entries {
				if e.Installed && !prefix.Addr().IsLinkLocalUnicast() {
					routes = append(routes, e.route(prefix))
				}
			}
		}
	}
}

func (e routeEntry) route(prefix netip.Prefix) network.Route {
	r := network.Route{Prefix: prefix, Protocol: e.Protocol, Metric: e.Metric}
	for _, hop := range e.Nexthops {
		inUse := hop.FIB && hop.Active && !hop.Duplicate
		if inUse && hop.InterfaceName != "" {
			r.NextHops = append(r.NextHops, network.NextHop{Interface: hop.InterfaceName, Gateway: hop.IP})
		}
	}
	return r
}
