package bgp

import (
	"net/netip"
	"slices"
	"time"

	packet "github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

// table holds every prefix that BGP knows, and the queues of those that need work.
type table struct {
	byPrefix  map[netip.Prefix]*destination
	undecided []*destination // need their best path chosen
	unsent    []*destination // need their best path advertised
}

// destination is all that BGP knows of a prefix.
type destination struct {
	prefix netip.Prefix
	paths  []path // one at most from each neighbour
	best   choice
	route  state.Route // the route that was last handed on
	sent   []advertisement
	exits  []*exitSet

	undecided, unsent bool // whether it is in that queue of the table
}

func (d *destination) family() config.Family { return config.FamilyOf(d.prefix.Addr()) }

// path is an entry of a neighbour's Adj-RIB-In.
type path struct {
	from *peer
	*attributes
	via      *nextHop
	accepted bool
}

// receive takes one event of GoBGP's into the table.
func (e *engine) receive(news event) {
	if news.session != nil {
		e.sessionChanged(news.session)
	}
	// The paths of an UPDATE differ only in how their family carries the next hop.
	var shared [2]*attributes
	for _, heard := range news.paths {
		p := e.peers[heard.PeerAddress.Unmap()]
		prefix := prefixOf(heard.Nlri)
		if p == nil || !p.up || !routable(prefix) {
			continue
		}
		family := config.FamilyOf(prefix.Addr())
		d := e.table.destination(prefix)
		e.table.review(d)
		e.withdraw(d, p)
		if heard.Withdrawal {
			continue
		}
		if shared[family] == nil {
			shared[family] = decode(heard.Attrs, p.external)
			p.heard = time.Now()
		}
		via := e.interior.track(shared[family].nextHop)
		d.paths = append(d.paths, path{from: p, attributes: shared[family], via: via})
		p.counts[family].Received++
	}
}

// prefixOf returns the prefix of an NLRI, and an invalid one for a family that has none.
func prefixOf(nlri packet.NLRI) netip.Prefix {
	switch n := nlri.(type) {
	case *packet.IPAddrPrefix:
		return n.Prefix.Masked()
	case *packet.LabeledVPNIPAddrPrefix:
		return n.Prefix.Masked()
	}
	return netip.Prefix{}
}

// routable is false for loopback, link-local, multicast and IPv4-mapped prefixes.
func routable(prefix netip.Prefix) bool {
	a := prefix.Addr()
	return a.IsGlobalUnicast() && !a.Is4In6() || a.IsUnspecified()
}

// destination returns the entry of a prefix, and makes it if need be.
func (t *table) destination(prefix netip.Prefix) *destination {
	d := t.byPrefix[prefix]
	if d == nil {
		d = &destination{prefix: prefix, route: state.Route{Prefix: prefix}}
		t.byPrefix[prefix] = d
	}
	return d
}

// withdraw removes a neighbour's path, if it has one.
func (e *engine) withdraw(d *destination, from *peer) {
	i := slices.IndexFunc(d.paths, func(p path) bool { return p.from == from })
	if i < 0 {
		return
	}
	p := &d.paths[i]
	p.setAccepted(d, false)
	from.counts[d.family()].Received--
	e.interior.release(p.via)
	d.paths = slices.Delete(d.paths, i, i+1)
}

func (p *path) setAccepted(d *destination, accepted bool) {
	switch count := &p.from.counts[d.family()].Accepted; {
	case accepted && !p.accepted:
		*count++
	case p.accepted && !accepted:
		*count--
	}
	p.accepted = accepted
}

// review queues a prefix for the decision process.
func (t *table) review(d *destination) {
	if !d.undecided {
		d.undecided = true
		t.undecided = append(t.undecided, d)
	}
}

func (t *table) reviewAll() {
	for _, d := range t.byPrefix {
		t.review(d)
	}
}

// reviewThrough reviews the prefixes that have a path through one of some next hops.
func (t *table) reviewThrough(nextHops map[*nextHop]bool) {
	if len(nextHops) == 0 {
		return
	}
	for _, d := range t.byPrefix {
		if slices.ContainsFunc(d.paths, func(p path) bool { return nextHops[p.via] }) {
			t.review(d)
		}
	}
}

func (t *table) queueAdvertisement(d *destination) {
	if !d.unsent {
		d.unsent = true
		t.unsent = append(t.unsent, d)
	}
}
