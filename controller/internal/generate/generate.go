// Package generate turns a network of links into a lab: a containerlab file,
// and the configuration of each router.
//
// It chooses names and addresses and writes files. It runs nothing.
package generate

import (
	"embed"
	"fmt"
	"net/netip"
	"slices"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/linklist"
)

//go:embed templates
var templates embed.FS

// Lab is a network with all that its files need decided.
type Lab struct {
	Name    string
	Routers []*Router
	Links   [][2]*Port
}

// Router is a node of the lab.
type Router struct {
	*linklist.Router
	Role     network.Role
	SystemID string
	Loopback Port
	Ports    []*Port
}

// Port is a router's interface.
type Port struct {
	Name         string
	IPv4, IPv6   netip.Prefix
	Metric       uint32
	Router, Peer *Router
}

// InZone tells whether the port is on a zone link.
func (p *Port) InZone() bool { return p.Router.Zone != 0 && p.Peer.Zone == p.Router.Zone }

// Internal tells whether the router has only zone links.
func (r *Router) Internal() bool {
	return !slices.ContainsFunc(r.Ports, func(p *Port) bool { return !p.InZone() })
}

// New lays a network out as a lab. The members of zones run ttzd, and the others outside.
func New(name string, n *linklist.Network, outside network.Role) (*Lab, error) {
	if err := clab.CheckName(name); err != nil {
		return nil, fmt.Errorf("the lab's name: %w", err)
	}
	virtual := map[string]bool{}
	for _, r := range n.Routers {
		virtual[network.ZoneID(r.Zone).VirtualNode().String()] = true
	}
	lab := &Lab{Name: name}
	routers := map[*linklist.Router]*Router{}
	for _, source := range n.Routers {
		if slices.Contains([]string{"host", "mgmt-net", "macvlan"}, source.Name) {
			return nil, fmt.Errorf("containerlab keeps the name %q for itself: rename that router", source.Name)
		}
		r := newRouter(source)
		if r.Zone == 0 {
			r.Role = outside
		}
		// The ID of r7 is also that of zone 7's virtual node. No virtual node has a letter in its ID.
		if virtual[r.SystemID] {
			r.SystemID = "a" + r.SystemID[1:]
		}
		lab.Routers = append(lab.Routers, r)
		routers[source] = r
	}
	for i, l := range n.Links {
		from, to := routers[l.From], routers[l.To]
		lab.Links = append(lab.Links, [2]*Port{
			from.addPort(to, i+1, 1, l.Metric), to.addPort(from, i+1, 2, l.ReverseMetric),
		})
	}
	return lab, nil
}

func newRouter(r *linklist.Router) *Router {
	return &Router{
		Router:   r,
		Role:     network.TTZD,
		SystemID: fmt.Sprintf("0000.0000.%04d", r.Number),
		Loopback: Port{
			Name: "lo",
			IPv4: netip.MustParsePrefix(fmt.Sprintf("10.255.%d.%d/32", r.Number/256, r.Number%256)),
			IPv6: netip.MustParsePrefix(fmt.Sprintf("2001:db8:ff::%d/128", r.Number)),
		},
	}
}

// addPort adds a router's end, 1 or 2, of the link with that number.
func (r *Router) addPort(peer *Router, link, end int, metric uint32) *Port {
	p := &Port{
		Name:   fmt.Sprint("eth", len(r.Ports)+1),
		Metric: metric,
		Router: r,
		Peer:   peer,
		IPv4:   netip.MustParsePrefix(fmt.Sprintf("10.%d.%d.%d/24", link/256, link%256, end)),
		IPv6:   netip.MustParsePrefix(fmt.Sprintf("2001:db8:%d:%d::%d/64", link/256, link%256, end)),
	}
	r.Ports = append(r.Ports, p)
	return p
}
