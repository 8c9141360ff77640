// Package fabric is the routers of an inventory as a whole. It chooses the client for each (ttzd, frr, kernel),
// reads many routers side by side, and watches them for changes.
//
// It parses no answer, passes no verdict and runs no operation.
package fabric

import (
	"slices"
	"sync/atomic"

	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/ttzd"
)

// Fabric is the routers of an inventory.
type Fabric struct {
	Routers []*Router
	// Hosts are the Linux nodes of a lab that run no router.
	Hosts []*inventory.Node
	// Wiring is nil outside a lab.
	Wiring network.Wiring

	inventory *inventory.Inventory
}

// Router is one router of a fabric.
type Router struct {
	*inventory.Node
	// TTZD is the way to the router's configuration. If the router runs FRR, each request fails and says so.
	TTZD *ttzd.Client

	// lastZone is the last zone in which the router was found, if any.
	lastZone atomic.Pointer[network.ZoneRef]
}

// New returns the fabric of an inventory. It connects to a router when first asked to.
func New(inv *inventory.Inventory) *Fabric {
	f := &Fabric{Wiring: inv.Wiring(), inventory: inv}
	lsps := new(ttzd.LSPCache)
	for _, n := range inv.Nodes {
		switch {
		case n.Role.IsRouter():
			f.Routers = append(f.Routers, &Router{Node: n, TTZD: ttzd.NewClient(n, lsps)})
		case n.Role == network.Host:
			f.Hosts = append(f.Hosts, n)
		}
	}
	return f
}

// Close ends all connections.
func (f *Fabric) Close() {
	for _, r := range f.Routers {
		r.TTZD.Close()
	}
}

// Router returns the router of that name.
func (f *Fabric) Router(name string) (*Router, error) {
	if _, err := f.inventory.Router(name); err != nil {
		return nil, err
	}
	return f.named(name), nil
}

// RouterOf returns the router of this fabric from which a view was read.
func (f *Fabric) RouterOf(v *network.View) *Router { return f.named(v.Name) }

func (f *Fabric) named(name string) *Router {
	return f.Routers[slices.IndexFunc(f.Routers, func(r *Router) bool { return r.Name == name })]
}

// TTZDs returns the routers that run ttzd.
func (f *Fabric) TTZDs() []*Router {
	return slices.DeleteFunc(slices.Clone(f.Routers), func(r *Router) bool { return r.Role != network.TTZD })
}
