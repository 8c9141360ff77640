package bgp

import (
	"net/netip"
	"slices"
	"time"

	packet "github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/rib"
	"isis-ttz/router/internal/state"
)

// destination is all that BGP knows of a prefix.
type destination struct {
	prefix netip.Prefix
	paths  []path // one at most from each neighbour
	best   choice
	route  state.Route // as last handed on
	sent   []advertisement
	exits  []*exitSet

	undecided, unsent bool // it is in that queue of the engine
}

func (d *destination) family() config.Family { return config.FamilyOf(d.prefix.Addr()) }

// path is an entry of a neighbour's Adj-RIB-In.
type path struct {
	from *peer
	*attributes
	via      *nextHop
	accepted bool
}

// nextHop follows the way to an address for as long as a path names it.
type nextHop struct {
	rib.NextHop
	detail *state.Detail // of the routes through it
	paths  int
}

func (e *engine) hear(news event) {
	if news.session != nil {
		e.hearSession(news.session)
	}
	// The paths of an UPDATE differ only in how their family carries the next hop.
	var shared [2]*attributes
	for _, heard := range news.paths {
		p, prefix := e.peers[heard.PeerAddress.Unmap()], prefixOf(heard.Nlri)
		if p == nil || !p.up || !routable(prefix) {
			continue
		}
		family := config.FamilyOf(prefix.Addr())
		d := e.destination(prefix)
		e.review(d)
		if e.withdraw(d, p); heard.Withdrawal {
			continue
		}
		if shared[family] == nil {
			shared[family], p.heard = decode(heard.Attrs, p.external), time.Now()
		}
		d.paths = append(d.paths, path{from: p, attributes: shared[family], via: e.track(shared[family].nextHop)})
		p.counts[family].Received++
	}
}

// prefixOf is invalid for a family that has none.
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

func (e *engine) destination(prefix netip.Prefix) *destination {
	d := e.table[prefix]
	if d == nil {
		d = &destination{prefix: prefix, route: state.Route{Prefix: prefix}}
		e.table[prefix] = d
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
	if p.via.paths--; p.via.paths == 0 {
		delete(e.nextHops, p.via.Address)
	}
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

func (e *engine) review(d *destination) {
	if !d.undecided {
		d.undecided, e.undecided = true, append(e.undecided, d)
	}
}

func (e *engine) reviewAll() {
	for _, d := range e.table {
		e.review(d)
	}
}

// reviewOrigin follows a change of the interior route to a prefix.
func (e *engine) reviewOrigin(prefix netip.Prefix) {
	if _, originated := e.originate(prefix); originated || e.table[prefix] != nil {
		e.review(e.destination(prefix))
	}
}

func (e *engine) track(address netip.Addr) *nextHop {
	h := e.nextHops[address]
	if h == nil {
		h = &nextHop{NextHop: e.resolve(address), detail: &state.Detail{Exit: address}}
		e.nextHops[address] = h
	}
	h.paths++
	return h
}

// resolve finds no way to an address of our own (RFC 4271 section 6.3).
func (e *engine) resolve(address netip.Addr) rib.NextHop {
	if _, own := e.own[address]; own {
		return rib.NextHop{Address: address}
	}
	return e.interior.Resolve(address)
}

// resolveAll reviews the prefixes that have a path whose next hop has moved.
func (e *engine) resolveAll() {
	moved := map[*nextHop]bool{}
	for _, h := range e.nextHops {
		if now := e.resolve(h.Address); !now.Route.Equal(h.Route) {
			h.NextHop, moved[h] = now, true
		}
	}
	if len(moved) == 0 {
		return
	}
	for _, d := range e.table {
		if slices.ContainsFunc(d.paths, func(p path) bool { return moved[p.via] }) {
			e.review(d)
		}
	}
}
