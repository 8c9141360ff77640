package isis

import (
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// BFDPeers are the sessions that the router wants: one in each family for every
// neighbour that is up (RFC 5882 section 4). They change only with [Output.Changed].
//
// A session belongs to an address and not to a system ID. So the levels of a
// LAN share it, and it outlives an edge's change of identity.
func (r *Router) BFDPeers() []state.BFDPeer {
	var peers []state.BFDPeer
	for _, c := range r.circuits {
		for _, a := range c.adjacencies {
			peers = append(peers, r.bfdPeers(c, a)...)
		}
	}
	slices.SortFunc(peers, func(a, b state.BFDPeer) int { return a.Compare(b.BFDPath) })
	return slices.Compact(peers)
}

// bfdPeers run between the addresses that each end has as the other's next hop.
func (r *Router) bfdPeers(c *circuit, a *adjacency) (peers []state.BFDPeer) {
	if !c.config.BFD.Enabled || a.state != pdu.Up || a.remembered { // that one may not know yet of our restart (RFC 5882 section 4.3.2.2)
		return nil
	}
	add := func(local, remote netip.Addr) {
		if local.IsValid() && remote.IsValid() {
			path := state.BFDPath{Link: c.link.Index, Remote: remote}
			peers = append(peers, state.BFDPeer{
				BFDPath: path, Interface: c.config.Interface, PointToPoint: c.config.PointToPoint, Local: local, Settings: c.config.BFD,
			})
		}
	}
	first := func(keep func(netip.Addr) bool, otherwise netip.Addr) netip.Addr {
		return append(addressesOf(c.link, keep), otherwise)[0]
	}
	ipv4, ipv6 := a.nextHops(c.link)
	if r.config.IPv4 && c.config.IPv4 {
		if own, connected := c.link.SubnetOf(ipv4.Address); connected {
			add(own.Addr(), ipv4.Address)
		} else {
			add(first(netip.Addr.Is4, r.sources.routerID), ipv4.Address)
		}
	}
	if r.config.IPv6 && c.config.IPv6 {
		add(first(func(a netip.Addr) bool { return a.Is6() && a.IsLinkLocalUnicast() }, netip.Addr{}), ipv6.Address)
	}
	return peers
}

// BFDChanged takes a session's coming up or going down. A failure ends the
// adjacencies that it watched (RFC 5882 section 4.2), but not those of a
// neighbour that restarts, whose BFD may well go with it (section 4.3.2),
// unless it has said that it does not. Ours runs on, so the path is then at fault.
func (r *Router) BFDChanged(now time.Time, change state.BFDChange) {
	r.now, r.out.Changed = now, true
	c := r.byLink[change.Link]
	if c == nil {
		return
	}
	watched := func(a *adjacency) bool {
		return slices.ContainsFunc(r.bfdPeers(c, a), func(p state.BFDPeer) bool { return p.BFDPath == change.BFDPath })
	}
	switch {
	case !change.Outcome.Failed():
		r.log(config.LogInfo, c, change.String())
	case !change.Independent && slices.ContainsFunc(c.adjacencies, func(a *adjacency) bool { return a.mode != 0 && watched(a) }):
		r.log(config.LogInfo, c, change.String()+", while the neighbour restarts")
	case change.Outcome == state.BFDDeserted && now.Before(c.excusedUntil):
		r.log(config.LogInfo, c, change.String()+", as is usual in a hand-over or a restart")
	default:
		r.dropAdjacencies(c, change.String(), watched)
	}
}

// excuseBFD lets neighbours say Down of a sound path for a holding time. One that
// has restarted begins a new session so. And FRR deletes its session so, with the
// adjacency to an identity that an edge has given up.
func (r *Router) excuseBFD(c *circuit) {
	for level := range c.levels.All {
		s := c.settings(level)
		if until := r.now.Add(s.HelloInterval*time.Duration(s.HelloMultiplier) + handOverWindow); until.After(c.excusedUntil) {
			c.excusedUntil = until
		}
	}
}
