// Package networktest builds the views of a small, sound network, for tests to spoil.
package networktest

import (
	"fmt"
	"net/netip"

	"isis-ttz/controller/internal/network"
)

// System returns the system ID of router rN.
func System(n int) network.SystemID { return network.SystemID{5: byte(n)} }

// Loopback returns the loopback of router rN.
func Loopback(n int) netip.Prefix { return netip.MustParsePrefix(fmt.Sprintf("10.255.0.%d/32", n)) }

// LSP returns the live fragment 0 of a router, at level 2.
func LSP(system network.SystemID, neighbors []network.SystemID, prefixes ...netip.Prefix) network.LSP {
	lsp := network.LSP{
		Level:    2,
		ID:       network.LSPID{NodeID: network.NodeID{System: system}},
		Sequence: 5,
		Lifetime: 1000,
		Text:     fmt.Sprint(neighbors),
	}
	for _, s := range neighbors {
		lsp.Neighbors = append(lsp.Neighbors, network.Link{ID: network.NodeID{System: s}, Metric: 10})
	}
	for _, p := range prefixes {
		lsp.Prefixes = append(lsp.Prefixes, network.Prefix{Prefix: p, Metric: 10})
	}
	return lsp
}

// Chain returns the converged routers r1 to rN in a row, with FRR at both ends.
// Router rN has the link "west" with 10.0.N-1.N, and "east" with 10.0.N.N.
func Chain(size int) ([]*network.View, network.Wiring) {
	var views []*network.View
	var database []network.LSP
	wiring := network.Wiring{}
	for n := 1; n <= size; n++ {
		v := &network.View{
			Name: fmt.Sprint("r", n),
			Role: network.TTZD,
			ISIS: &network.ISIS{System: System(n), Hostname: fmt.Sprint("r", n)},
			Table: &network.Table{
				FromKernel: true,
				Devices:    map[string]network.Device{"lo": {Up: true, Addresses: []netip.Addr{Loopback(n).Addr()}}},
			},
		}
		if n == 1 || n == size {
			v.Role = network.FRR
		}
		var neighbors []network.SystemID
		prefixes := []netip.Prefix{Loopback(n)}
		for _, side := range []struct {
			name, far string
			// step leads to the neighbour on that side, and first is the lowest router there.
			step, first int
		}{{"west", "east", -1, 1}, {"east", "west", 1, n + 1}} {
			peer := n + side.step
			if peer < 1 || peer > size {
				continue
			}
			on := func(host int) netip.Addr { return netip.AddrFrom4([4]byte{10, 0, byte(min(n, peer)), byte(host)}) }
			v.ISIS.Interfaces = append(v.ISIS.Interfaces, network.Interface{
				Name:        side.name,
				Up:          true,
				Addresses:   []netip.Prefix{netip.PrefixFrom(on(n), 24)},
				Adjacencies: []network.Adjacency{{Interface: side.name, Level: 2, System: System(peer), State: "up"}},
			})
			v.Table.Devices[side.name] = network.Device{Up: true, Addresses: []netip.Addr{on(n)}}
			for to := side.first; to <= size && to != n; to++ {
				v.Table.Routes = append(v.Table.Routes, network.Route{
					Prefix:   Loopback(to),
					NextHops: []network.NextHop{{Interface: side.name, Gateway: on(peer)}},
				})
			}
			wiring[network.Port{Node: v.Name, Interface: side.name}] = []network.Port{
				{Node: fmt.Sprint("r", peer), Interface: side.far},
			}
			neighbors = append(neighbors, System(peer))
			prefixes = append(prefixes, netip.PrefixFrom(on(0), 24))
		}
		views = append(views, v)
		database = append(database, LSP(System(n), neighbors, prefixes...))
	}
	for _, v := range views {
		v.Database = append(v.Database, database...)
	}
	return views, wiring
}
