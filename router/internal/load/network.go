// Package load is the benchmark's stand-in for a large network: it makes up the
// LSPs, knows the routes that they must give, and speaks just enough IS-IS to
// be a router's neighbour. It does no I/O, and knows nothing of that router.
package load

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
)

// The proportions of a network, and its largest size.
const (
	LinksPerRouter    = 4
	PrefixesPerRouter = 10
	MaxRouters        = 100_000
)

const (
	lifetime     = 1200
	maxMetric    = 1000
	accessMetric = 10
	hubMetric    = 100_000 // above any distance, so that a shortcut can save any part of it
	firstAddress = 10 << 24
	prefixBits   = 28
)

// subjectNET is that of the router under test, whose area is everyone's.
const subjectNET = "49.0001.0000.0000.0001.00"

// Subject is the system ID of the router under test.
func Subject() pdu.SystemID {
	_, id, _ := pdu.ParseNET(subjectNET)
	return id
}

func areas() pdu.Areas {
	area, _, _ := pdu.ParseNET(subjectNET)
	return pdu.Areas{area}
}

// Via is a set of the subject's neighbours.
type Via uint8

// Left and Right lead to the network. Late leads nowhere, and only listens.
const (
	Left Via = 1 << iota
	Right
	Late
)

func (v Via) system() pdu.SystemID { return pdu.SystemID{4: 1, 5: byte(v)} }

// Network is a ring with random chords, behind one of its routers, the hub:
//
//	subject ─ Left ── hub ── ring
//	   └───── Right ───┘
//
// So every route has two next hops, and none exists until the hub's LSP has
// come. That is sent last, which spares a router that computes after every LSP.
// But it has the lowest ID, so whoever the subject floods to is not spared.
type Network struct {
	routers     []router // the first is the hub
	left, right router
	shortcut    pdu.Neighbor // from Left, into the ring
	nearer      []bool       // by router: the shortcut is its best path
	routes      []Via        // by prefix
}

type router struct {
	id       pdu.SystemID
	sequence uint32
	links    []pdu.Neighbor
	prefixes []pdu.Prefix
}

func connect(a, b *router, metric pdu.Metric) {
	a.links = append(a.links, pdu.Neighbor{ID: b.id.Node(), Metric: metric})
	b.links = append(b.links, pdu.Neighbor{ID: a.id.Node(), Metric: metric})
}

func systemOf(i int) pdu.SystemID {
	return pdu.SystemID{1: 1, 3: byte(i >> 16), 4: byte(i >> 8), 5: byte(i)}
}

func indexOf(id pdu.NodeID) int { return int(binary.BigEndian.Uint32(id.System[2:])) }

// NewNetwork returns the same network for the same number of routers, from 100 to [MaxRouters].
func NewNetwork(routers int) *Network {
	n := &Network{routers: make([]router, routers), left: router{id: Left.system()}, right: router{id: Right.system()}}
	for i := range n.routers {
		n.routers[i].id = systemOf(i)
		for range PrefixesPerRouter {
			n.announce(&n.routers[i])
		}
	}
	random := rand.New(rand.NewPCG(1, 0))
	linked := map[[2]int]bool{}
	for len(linked) < routers*LinksPerRouter {
		a := len(linked)
		b := (len(linked) + 1) % routers
		if a >= routers {
			a, b = random.IntN(routers), random.IntN(routers)
		}
		if pair := [2]int{min(a, b), max(a, b)}; a != b && !linked[pair] {
			linked[pair] = true
			connect(&n.routers[a], &n.routers[b], pdu.Metric(1+random.IntN(maxMetric)))
		}
	}
	n.planShortcut()
	for _, r := range []*router{&n.left, &n.right} {
		connect(r, &router{id: Subject()}, accessMetric)
		connect(r, n.hub(), hubMetric)
	}
	return n
}

func (n *Network) hub() *router { return &n.routers[0] }

func (n *Network) announce(r *router) {
	r.prefixes = append(r.prefixes, pdu.Prefix{Prefix: Prefix(len(n.routes)), Metric: accessMetric})
	n.routes = append(n.routes, Left|Right)
}

// planShortcut chooses the far end and the metric of the shortcut, so that it
// is on the best path to exactly a tenth of the routers.
func (n *Network) planShortcut() {
	fromHub := n.distances(0)
	rest := len(n.routers) * 9 / 10
	for to := range n.routers {
		gain := n.distances(to)
		for i := range gain {
			gain[i] = hubMetric + fromHub[i] - gain[i]
		}
		sorted := slices.Sorted(slices.Values(gain))
		if metric := sorted[rest-1]; metric < sorted[rest] {
			for _, g := range gain {
				n.nearer = append(n.nearer, g > metric)
			}
			n.shortcut = pdu.Neighbor{ID: systemOf(to).Node(), Metric: pdu.Metric(metric)}
			back := pdu.Neighbor{ID: n.left.id.Node(), Metric: n.shortcut.Metric}
			n.routers[to].links = append(n.routers[to].links, back)
			return
		}
	}
}

// distances returns each router's distance from one of them.
func (n *Network) distances(from int) []uint64 {
	links := make([][]spf.Link, len(n.routers))
	for i, r := range n.routers {
		for _, l := range r.links {
			links[i] = append(links[i], spf.Link{To: spf.Vertex(indexOf(l.ID)), Metric: l.Metric})
		}
	}
	tree := spf.NewTopology(make([]spf.Node, len(links)), links).From(spf.Root{Vertex: spf.Vertex(from)})
	distance := make([]uint64, len(links))
	for i := range distance {
		distance[i] = tree.Cost(spf.Vertex(i)).Outside
	}
	return distance
}

// next returns the router's next LSP.
func (r *router) next() *pdu.LSP {
	r.sequence++
	tlvs := pdu.EncodeTLVs(
		areas(),
		pdu.Protocols{pdu.IPv4},
		pdu.Hostname(fmt.Sprintf("n%x", r.id[:])),
		pdu.ISReach{Type: pdu.CodeISReach, Neighbors: r.links},
		pdu.IPReach{Type: pdu.CodeIPv4Reach, Prefixes: r.prefixes},
	)
	summary := pdu.LSPEntry{ID: r.id.Node().LSP(0), Sequence: r.sequence, Lifetime: lifetime}
	return pdu.NewLSP(pdu.Level2, summary, pdu.FlagLevel2System, tlvs, nil)
}

// LSPs counts the LSPs of the database.
func (n *Network) LSPs() int { return len(n.routers) + 2 }

// Database returns a new version of every LSP.
func (n *Network) Database() []*pdu.LSP {
	lsps := []*pdu.LSP{n.left.next(), n.right.next()}
	for i := range n.routers[1:] {
		lsps = append(lsps, n.routers[1+i].next())
	}
	return append(lsps, n.hub().next())
}

// SetShortcut brings the shortcut up or down, which moves a tenth of the routes.
func (n *Network) SetShortcut(up bool) *pdu.LSP {
	n.left.links = slices.DeleteFunc(n.left.links, func(l pdu.Neighbor) bool { return l == n.shortcut })
	if up {
		n.left.links = append(n.left.links, n.shortcut)
	}
	for i, r := range n.routers {
		for _, p := range r.prefixes {
			number, _ := Number(p.Prefix)
			n.routes[number] = Left | Right
			if up && n.nearer[i] {
				n.routes[number] = Left
			}
		}
	}
	return n.left.next()
}

// AddPrefix has the hub announce one more prefix.
func (n *Network) AddPrefix() *pdu.LSP {
	n.announce(n.hub())
	return n.hub().next()
}

// Lengthen raises the metrics out of the hub. With the shortcut down that
// changes the distance to every other router, and no next hop.
func (n *Network) Lengthen() *pdu.LSP {
	for i := range n.hub().links {
		n.hub().links[i].Metric++
	}
	n.shortcut.Metric++ // The shortcut must stay the best path to the same routers.
	return n.hub().next()
}

// Routes returns the next hops that the subject must now have, by the number of the prefix.
func (n *Network) Routes() []Via { return slices.Clone(n.routes) }

// Prefix returns the prefix of a number.
func Prefix(number int) netip.Prefix {
	var b [4]byte
	binary.BigEndian.PutUint32(b[:], uint32(firstAddress+number<<(32-prefixBits)))
	return netip.PrefixFrom(netip.AddrFrom4(b), prefixBits)
}

// Number is the inverse of [Prefix].
func Number(p netip.Prefix) (number int, ok bool) {
	if !p.Addr().Is4() || p.Bits() != prefixBits {
		return 0, false
	}
	b := p.Addr().As4()
	return int(binary.BigEndian.Uint32(b[:])-firstAddress) >> (32 - prefixBits), b[0] == firstAddress>>24
}
