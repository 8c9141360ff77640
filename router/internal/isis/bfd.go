package isis

import (
	"cmp"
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
	ipv4, ipv6 := a.nextHops(c.link)
	if r.config.IPv4 && c.config.IPv4 {
		add(cmp.Or(c.ipv4.usedBy(a), r.sources.routerID), ipv4.Address)
	}
	if r.config.IPv6 && c.config.IPv6 {
		add(c.ipv6.usedBy(a), ipv6.Address)
	}
	return peers
}

// BFDChanged takes a session's coming up or going down. A failure ends the use
// of the path that it watched (RFC 5882 section 4.2), but not that to a
// neighbour that restarts, whose BFD may well go with it (section 4.3.2),
// unless it has said that it does not. Ours runs on, so the path is then at fault.
func (r *Router) BFDChanged(now time.Time, change state.BFDChange) {
	r.now, r.out.Changed = now, true
	c := r.byLink[change.Link]
	if c == nil {
		return
	}
	c.bfd.note(change)
	restarts := func(a *adjacency) bool { return a.mode != 0 && r.watches(c, a, change.Remote) }
	switch {
	case !change.Outcome.Failed():
		r.log(config.LogInfo, c, change.String())
		r.restorePath(c, change)
	case !change.Independent && slices.ContainsFunc(c.adjacencies, restarts):
		r.log(config.LogInfo, c, change.String()+", while the neighbour restarts")
	case change.Outcome == state.BFDDeserted && now.Before(c.excusedUntil):
		r.log(config.LogInfo, c, change.String()+", as is usual in a hand-over or a restart")
	default:
		r.failPath(c, change)
	}
}

// bfdPaths is what BFD has found out about the neighbours' addresses on a circuit.
// Like a session, it outlives a neighbour's change of identity.
type bfdPaths struct {
	up     map[netip.Addr]bool
	failed []netip.Addr // those whose topology does without them, while their adjacency stays
}

func (b *bfdPaths) note(change state.BFDChange) {
	if change.Outcome != state.BFDWorks {
		delete(b.up, change.Remote)
		return
	}
	if b.up == nil {
		b.up = map[netip.Addr]bool{}
	}
	b.up[change.Remote] = true
}

// watches reports whether the session to an address is one of an adjacency's.
func (r *Router) watches(c *circuit, a *adjacency, remote netip.Addr) bool {
	return slices.ContainsFunc(r.bfdPeers(c, a), func(p state.BFDPeer) bool { return p.Remote == remote })
}

// failPath ends the adjacencies that a failed session watched. If each family has
// a topology of its own, only that of the session is given up (RFC 5882 section
// 4.2.2.2), provided that the other's session vouches for the link. Beside FRR,
// which has one session for both, it does not.
func (r *Router) failPath(c *circuit, change state.BFDChange) {
	isUp := func(p state.BFDPeer) bool { return c.bfd.up[p.Remote] }
	spared := func(a *adjacency) bool {
		return r.watches(c, a, change.Remote) && r.sharesTwoTopologies(c, a) &&
			slices.ContainsFunc(r.bfdPeers(c, a), isUp)
	}
	if !slices.ContainsFunc(c.adjacencies, spared) {
		r.dropAdjacencies(c, change.String(), func(a *adjacency) bool { return r.watches(c, a, change.Remote) })
		return
	}
	c.bfd.failed = append(c.bfd.failed, change.Remote)
	r.log(config.LogInfo, c, change.String()+", so its topology does without the link")
	r.adjacenciesChanged(c)
}

func (r *Router) sharesTwoTopologies(c *circuit, a *adjacency) bool {
	return len(r.planes(c)) == 2 && a.inPlane(pdu.Standard) && a.inPlane(pdu.IPv6Unicast)
}

// restorePath uses a path again whose session is up. A session that has failed cannot
// tell that the neighbour has turned BFD off, so the other family's tells that for both.
func (r *Router) restorePath(c *circuit, change state.BFDChange) {
	r.forgetFailures(c, func(failed netip.Addr) bool {
		sameNeighbor := func(a *adjacency) bool { return r.watches(c, a, failed) && r.watches(c, a, change.Remote) }
		turnedOff := change.Outcome == state.BFDStopped && slices.ContainsFunc(c.adjacencies, sameNeighbor)
		return failed == change.Remote || turnedOff
	})
}

// reviewFailures forgets those that no session will report the end of.
func (r *Router) reviewFailures(c *circuit) {
	r.forgetFailures(c, func(failed netip.Addr) bool {
		watched := func(a *adjacency) bool { return r.watches(c, a, failed) && r.sharesTwoTopologies(c, a) }
		return c.config.BFD.Shutdown || !slices.ContainsFunc(c.adjacencies, watched)
	})
}

func (r *Router) forgetFailures(c *circuit, over func(netip.Addr) bool) {
	before := len(c.bfd.failed)
	c.bfd.failed = slices.DeleteFunc(c.bfd.failed, over)
	if len(c.bfd.failed) < before {
		r.adjacenciesChanged(c)
	}
}

// failedIn reports whether BFD has found a neighbour unreachable in a topology.
func (c *circuit) failedIn(a *adjacency, p pdu.Topology) bool {
	return slices.ContainsFunc(c.bfd.failed, func(failed netip.Addr) bool {
		return failed.Is6() == (p == pdu.IPv6Unicast) && slices.Contains(a.addresses, failed)
	})
}

// allFailedIn reports whether that is so for every neighbour of a level.
func (c *circuit) allFailedIn(l *level, p pdu.Topology) bool {
	return !slices.ContainsFunc(c.adjacencies, func(a *adjacency) bool { return a.upIn(l.number) && !c.failedIn(a, p) })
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
