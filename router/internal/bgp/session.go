package bgp

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/osrg/gobgp/v4/pkg/apiutil"
	packet "github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

// A neighbour has two route distinguishers, so that GoBGP never chooses between
// a path from it and one for it.
const (
	inboundRD = iota
	outboundRD
)

// peer is a configured neighbour.
type peer struct {
	config.Neighbor
	external bool
	// vrf numbers the GoBGP VRF that is this neighbour's Adj-RIB-Out. Nothing
	// else in GoBGP can hold a different path for each neighbour.
	vrf     uint32
	problem string // why GoBGP has not been given the neighbour
	// addedCluster is the cluster ID that GoBGP adds to the paths for this neighbour.
	addedCluster netip.Addr

	up       bool
	routerID netip.Addr
	local    netip.Addr    // this end of the session
	self     [2]netip.Addr // our next hop in each family, if there is one

	established time.Time
	heard       time.Time // when it came up, or last sent a path
	transitions uint64
	counts      [2]state.PrefixCounts
}

func (p *peer) vrfName() string { return p.Address.String() }
func (p *peer) client() bool    { return p.Cluster.IsValid() }

func (e *engine) configurePeers() {
	if !e.goBGP.running() {
		return
	}
	for _, p := range e.peers {
		i := slices.IndexFunc(e.config.Neighbors, func(n config.Neighbor) bool { return n.Address == p.Address })
		if i < 0 || e.needsNewSession(e.config.Neighbors[i], p) {
			e.remove(p)
		}
	}
	for _, n := range e.config.Neighbors {
		p := e.peers[n.Address]
		if p == nil {
			e.add(n)
			continue
		}
		retuned := n.Timers != p.Timers || n.MaxPrefixes != p.MaxPrefixes
		p.Neighbor = n
		if retuned && p.problem == "" {
			e.goBGP.updatePeer(p)
		}
	}
}

// needsNewSession reports whether a neighbour's configuration needs a new session.
// Only that ends the wait that a prefix limit has begun.
func (e *engine) needsNewSession(n config.Neighbor, p *peer) bool {
	limitChanged := !p.up && n.MaxPrefixes != p.MaxPrefixes
	return n.Session != p.Session || e.clusterFor(n) != p.addedCluster || limitChanged
}

// clusterFor returns the cluster ID that GoBGP should add to the paths for a neighbour.
// A reflector presents all its iBGP neighbours to GoBGP as clients.
// From the paths for any other, GoBGP would strip the ORIGINATOR_ID and the
// CLUSTER_LIST that RFC 4456 section 8 asks for.
func (e *engine) clusterFor(n config.Neighbor) netip.Addr {
	if n.AS != e.config.AS {
		return netip.Addr{}
	}
	cluster := n.Cluster
	for _, other := range e.config.Neighbors {
		cluster = cmp.Or(cluster, other.Cluster)
	}
	return cluster
}

func (e *engine) add(n config.Neighbor) {
	p := &peer{Neighbor: n, external: n.AS != e.config.AS, vrf: e.freeVRF(), addedCluster: e.clusterFor(n)}
	e.peers[n.Address] = p
	if err := e.goBGP.addPeer(p); err != nil {
		p.problem = err.Error()
		e.goBGP.logFailure(p, "start", err)
	}
}

func (e *engine) freeVRF() uint32 {
	taken := map[uint32]bool{}
	for _, p := range e.peers {
		taken[p.vrf] = true
	}
	free := uint32(1)
	for taken[free] {
		free++
	}
	return free
}

func (e *engine) remove(p *peer) {
	e.dropPaths(p)
	delete(e.peers, p.Address)
	if p.problem != "" {
		return
	}
	for _, d := range e.table.byPrefix { // the next neighbour with this VRF number must not be sent these
		e.retract(d, p)
	}
	e.goBGP.deletePeer(p)
}

// sessionChanged takes a change of a session's state.
func (e *engine) sessionChanged(news *apiutil.Peer) {
	p := e.peers[news.State.NeighborAddress.Unmap()]
	if p == nil {
		return
	}
	e.dropPaths(p)
	e.statusStale = true
	if news.State.SessionState == packet.BGP_FSM_ESTABLISHED {
		p.up = true
		p.established = time.Now()
		p.transitions++
		p.routerID = news.State.RouterID
		p.local = news.Transport.LocalAddress.Unmap()
		p.self = e.interior.selfOn(p.local)
		p.heard = p.established
		e.table.reviewAll()
	}
}

// dropPaths forgets all that a session has brought.
func (e *engine) dropPaths(p *peer) {
	if !p.up {
		return
	}
	p.up = false
	for _, d := range e.table.byPrefix {
		e.withdraw(d, p)
		e.table.review(d)
	}
}
