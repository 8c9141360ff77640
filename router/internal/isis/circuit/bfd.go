package circuit

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// BFDPaths is what BFD has found out about the neighbours' addresses on a circuit.
//
// A session belongs to an address and not to a system ID. So the levels of a
// LAN share it, and it outlives a change of identity at either end.
type BFDPaths struct {
	circuit *Circuit

	up map[netip.Addr]bool
	// failed are the addresses whose topology does without them, while their adjacency stays.
	failed []netip.Addr
	// newSessionsUntil is how long a neighbour may say Down of a sound path.
	newSessionsUntil time.Time
}

// BFDPeers returns the sessions that the router wants: one in each family for every
// neighbour that is up (RFC 5882 section 4).
func (s *Set) BFDPeers() []state.BFDPeer {
	var peers []state.BFDPeer
	for _, c := range s.All {
		for _, a := range c.Adjacencies {
			peers = append(peers, c.BFD.peers(a)...)
		}
	}
	slices.SortFunc(peers, func(a, b state.BFDPeer) int { return a.Compare(b.BFDPath) })
	return slices.Compact(peers)
}

// peers returns an adjacency's sessions. They run between the addresses that each end has as the other's next hop.
func (b *BFDPaths) peers(a *Adjacency) (peers []state.BFDPeer) {
	c := b.circuit
	// A remembered neighbour may not know yet of our restart (RFC 5882 section 4.3.2.2).
	if !c.Config.BFD.Enabled || a.State != pdu.Up || a.Restart.Remembered {
		return nil
	}
	add := func(local, remote netip.Addr) {
		if local.IsValid() && remote.IsValid() {
			peers = append(peers, state.BFDPeer{
				BFDPath:      state.BFDPath{Link: c.Link.Index, Remote: remote},
				Interface:    c.Config.Interface,
				PointToPoint: c.Config.PointToPoint,
				Local:        local,
				Settings:     c.Config.BFD,
			})
		}
	}
	runsIPv4, runsIPv6 := c.Families()
	ipv4, ipv6 := a.NextHops(c.Link)
	if runsIPv4 {
		add(cmp.Or(c.ipv4.usedBy(a), c.set.routerID), ipv4.Address)
	}
	if runsIPv6 {
		add(c.ipv6.usedBy(a), ipv6.Address)
	}
	return peers
}

// watches reports whether the session to an address is one of an adjacency's.
func (b *BFDPaths) watches(a *Adjacency, remote netip.Addr) bool {
	return slices.ContainsFunc(b.peers(a), func(p state.BFDPeer) bool { return p.Remote == remote })
}

// Change takes a session's coming up or going down. A failure ends the use
// of the path that it watched (RFC 5882 section 4.2), but not that to a
// neighbour that restarts, whose BFD may well go with it (section 4.3.2),
// unless it has said that it does not. Ours runs on, so the path is then at fault.
func (b *BFDPaths) Change(change state.BFDChange) {
	c := b.circuit
	if b.up == nil {
		b.up = map[netip.Addr]bool{}
	}
	if change.Outcome == state.BFDWorks {
		b.up[change.Remote] = true
	} else {
		delete(b.up, change.Remote)
	}
	restarts := func(a *Adjacency) bool { return a.Restart.mode != 0 && b.watches(a, change.Remote) }
	switch {
	case !change.Outcome.Failed():
		c.log(config.LogInfo, change.String())
		b.restore(change)
	case !change.Independent && slices.ContainsFunc(c.Adjacencies, restarts):
		c.log(config.LogInfo, change.String()+", while the neighbour restarts")
	case change.Outcome == state.BFDRemoteDown && c.is.Now.Before(b.newSessionsUntil):
		c.log(config.LogInfo, change.String()+", as is usual in a hand-over or a restart")
	default:
		b.fail(change)
	}
}

// fail ends the adjacencies that a failed session watched. If each family has a topology
// of its own, only that of the session is given up (RFC 5882 section 4.2.2.2), provided
// that the other family has a session that is up, and so vouches for the link.
func (b *BFDPaths) fail(change state.BFDChange) {
	c := b.circuit
	isUp := func(p state.BFDPeer) bool { return b.up[p.Remote] }
	watched := func(a *Adjacency) bool { return b.watches(a, change.Remote) }
	spared := func(a *Adjacency) bool {
		return watched(a) && b.hasTwoTopologies(a) && slices.ContainsFunc(b.peers(a), isUp)
	}
	if !slices.ContainsFunc(c.Adjacencies, spared) {
		c.dropAdjacencies(change.String(), watched)
		return
	}
	b.failed = append(b.failed, change.Remote)
	c.log(config.LogInfo, change.String()+", so its topology does without the link")
	c.adjacenciesChanged()
}

func (b *BFDPaths) hasTwoTopologies(a *Adjacency) bool {
	return len(b.circuit.Topologies()) == 2 && a.InTopology(pdu.Standard) && a.InTopology(pdu.IPv6Unicast)
}

// restore uses a path again whose session is up. A session that has failed cannot
// tell that the neighbour has turned BFD off, so the other family's tells that for both.
func (b *BFDPaths) restore(change state.BFDChange) {
	b.endFailures(func(failed netip.Addr) bool {
		sameNeighbor := func(a *Adjacency) bool { return b.watches(a, failed) && b.watches(a, change.Remote) }
		turnedOff := change.Outcome == state.BFDStopped && slices.ContainsFunc(b.circuit.Adjacencies, sameNeighbor)
		return failed == change.Remote || turnedOff
	})
}

// review ends the failures that no session will report the end of.
func (b *BFDPaths) review() {
	b.endFailures(func(failed netip.Addr) bool {
		watched := func(a *Adjacency) bool { return b.watches(a, failed) && b.hasTwoTopologies(a) }
		return b.circuit.Config.BFD.Shutdown || !slices.ContainsFunc(b.circuit.Adjacencies, watched)
	})
}

func (b *BFDPaths) endFailures(over func(netip.Addr) bool) {
	before := len(b.failed)
	b.failed = slices.DeleteFunc(b.failed, over)
	if len(b.failed) < before {
		b.circuit.adjacenciesChanged()
	}
}

func (b *BFDPaths) forget() { b.up, b.failed = nil, nil }

// Failed reports whether BFD has found a neighbour unreachable in a topology.
func (b *BFDPaths) Failed(a *Adjacency, topology pdu.Topology) bool {
	return slices.ContainsFunc(b.failed, func(failed netip.Addr) bool {
		return failed.Is6() == (topology == pdu.IPv6Unicast) && slices.Contains(a.Addresses, failed)
	})
}

// expectNewSession lets neighbours say Down of a sound path for a holding time. One that
// has restarted begins its new session so, and one whose adjacency we hand over may too.
func (b *BFDPaths) expectNewSession() {
	c := b.circuit
	for level := range c.Levels.All {
		settings := c.Settings(level)
		holdingTime := settings.HelloInterval * time.Duration(settings.HelloMultiplier)
		if until := c.is.Now.Add(holdingTime + HandOverWindow); until.After(b.newSessionsUntil) {
			b.newSessionsUntil = until
		}
	}
}
