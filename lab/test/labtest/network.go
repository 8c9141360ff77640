package labtest

import (
	"fmt"
	"net/netip"
	"slices"
)

// Network describes a lab. The zero value is empty, and has short timers.
type Network struct {
	// DefaultTimers leaves all timers alone. FRR then takes 30 s to converge.
	DefaultTimers bool
	// Metrics has each ttzd serve what [Gauges] reads.
	Metrics bool

	routers []*Router
	links   []*Link
}

// Levels is the levels that a router runs.
type Levels int

// The choices of levels.
const (
	L2 Levels = iota
	L1
	L1L2
)

// Router describes router number N: rN, with system ID 0000.0000.NNNN and the
// loopbacks 10.255.(N/256).(N%256) and 2001:db8:ff::N.
type Router struct {
	Name     string
	SystemID string
	IPv4     netip.Addr
	IPv6     netip.Addr
	Area     string // 49.0001 unless changed
	Levels   Levels

	// ISIS adds to the instance: for ttzd YAML below .../isis, for FRR lines below "router isis lab".
	ISIS string
	// Config adds at the top: for ttzd YAML that is merged, lists by their keys; for FRR lines at the end.
	Config string
	// Daemons are those of FRR that run beside isisd.
	Daemons []string

	number int
	frr    bool
	zone   uint32
	ports  []*Port
}

// Link is a point-to-point link or a LAN. The Kth has 10.(K/256).(K%256).0/24
// and 2001:db8:K::/64, with hosts numbered from 1 in the order given.
type Link struct {
	MTU   int // 9500 unless set
	Ports []*Port

	lan bool
}

// Port is a router's end of a link.
type Port struct {
	Name   string // eth1 for the router's first, and so on
	Metric int
	// The addresses. Set one to the zero value to have none.
	IPv4, IPv6 netip.Prefix
	// Config adds to the circuit: for ttzd YAML below its IS-IS interface, for FRR lines below "interface".
	Config string
	// NoISIS leaves the interface with its addresses only.
	NoISIS bool

	router *Router
	link   *Link
}

// TTZD adds a ttzd router, with a number from 1 to 9999.
func (n *Network) TTZD(number int) *Router {
	r := &Router{
		Name:     fmt.Sprint("r", number),
		SystemID: fmt.Sprintf("0000.0000.%04d", number),
		Area:     "49.0001",
		number:   number,
		IPv4:     netip.AddrFrom4([4]byte{10, 255, byte(number >> 8), byte(number)}),
		IPv6:     netip.MustParseAddr(fmt.Sprint("2001:db8:ff::", number)),
	}
	n.routers = append(n.routers, r)
	return r
}

// FRR adds an FRR router, with a number from 1 to 9999.
func (n *Network) FRR(number int) *Router {
	r := n.TTZD(number)
	r.frr = true
	return r
}

// Link joins two routers point to point.
func (n *Network) Link(a, b *Router, metric int) *Link { return n.join(false, metric, a, b) }

// Links joins each pair of routers point to point.
func (n *Network) Links(metric int, pairs [][2]*Router) {
	for _, pair := range pairs {
		n.Link(pair[0], pair[1], metric)
	}
}

// LAN joins routers by a bridge.
func (n *Network) LAN(metric int, routers ...*Router) *Link { return n.join(true, metric, routers...) }

func (n *Network) join(lan bool, metric int, routers ...*Router) *Link {
	l := &Link{lan: lan}
	n.links = append(n.links, l)
	k := len(n.links)
	for i, r := range routers {
		p := &Port{
			Name:   fmt.Sprint("eth", len(r.ports)+1),
			Metric: metric,
			router: r,
			link:   l,
			IPv4:   netip.MustParsePrefix(fmt.Sprintf("10.%d.%d.%d/24", k>>8, k&0xff, i+1)),
			IPv6:   netip.MustParsePrefix(fmt.Sprintf("2001:db8:%d::%d/64", k, i+1)),
		}
		l.Ports = append(l.Ports, p)
		r.ports = append(r.ports, p)
	}
	return l
}

// Port returns a router's end of the link.
func (l *Link) Port(r *Router) *Port {
	return l.Ports[slices.IndexFunc(l.Ports, func(p *Port) bool { return p.router == r })]
}

// Router returns the router that has the port.
func (p *Port) Router() *Router { return p.router }

// IsFRR tells FRR from ttzd.
func (r *Router) IsFRR() bool { return r.frr }

// Zone puts ttzd routers in a zone, which starts visible. Links among them alone are zone links.
func (n *Network) Zone(id uint32, members ...*Router) {
	for _, r := range members {
		r.zone = id
	}
}

func (p *Port) inZone() bool {
	outside := func(q *Port) bool { return q.router.zone != p.router.zone }
	return p.router.zone != 0 && !slices.ContainsFunc(p.link.Ports, outside)
}
