package bgp

import (
	"cmp"
	"context"
	"errors"
	"net/netip"
	"slices"
	"time"

	"github.com/osrg/gobgp/v4/api"
	"github.com/osrg/gobgp/v4/pkg/apiutil"
	packet "github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

// A neighbour has two route distinguishers, so that GoBGP never chooses between
// a path from it and one for it.
const (
	heardPaths = iota
	toldPaths
)

// peer is a configured neighbour.
type peer struct {
	config.Neighbor
	external bool
	// vrf numbers the GoBGP VRF that is this neighbour's Adj-RIB-Out. Nothing
	// else in GoBGP can hold a different path for each neighbour.
	vrf     uint32
	problem string // why GoBGP has not been given it
	// stamp is the cluster that GoBGP adds to the paths for this neighbour.
	stamp netip.Addr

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
	if e.server == nil {
		return
	}
	for _, p := range e.peers {
		i := slices.IndexFunc(e.config.Neighbors, func(n config.Neighbor) bool { return n.Address == p.Address })
		if i < 0 || e.outdates(e.config.Neighbors[i], p) {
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
		if p.Neighbor = n; retuned && p.problem == "" {
			_, err := e.server.UpdatePeer(context.Background(), &api.UpdatePeerRequest{Peer: e.peerOf(p)})
			e.complain(p, "change", err)
		}
	}
}

// outdates reports whether a neighbour's configuration needs a new session.
// Only that ends the wait that a prefix limit has begun.
func (e *engine) outdates(n config.Neighbor, p *peer) bool {
	return n.Session != p.Session || e.stampFor(n) != p.stamp || !p.up && n.MaxPrefixes != p.MaxPrefixes
}

// stampFor has a reflector present all its iBGP neighbours to GoBGP as clients.
// From the paths for any other, GoBGP would strip the ORIGINATOR_ID and the
// CLUSTER_LIST that RFC 4456 section 8 asks for.
func (e *engine) stampFor(n config.Neighbor) netip.Addr {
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
	p := &peer{Neighbor: n, external: n.AS != e.config.AS, vrf: e.freeVRF(), stamp: e.stampFor(n)}
	e.peers[n.Address] = p
	if err := e.open(p); err != nil {
		p.problem = err.Error()
		e.complain(p, "start", err)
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

func (e *engine) open(p *peer) error {
	if p.Password != "" {
		// GoBGP would only warn, and then accept a connection that is not signed.
		if err := checkMD5(); err != nil {
			return err
		}
	}
	// The VRF exports nothing, so GoBGP passes on no path by itself.
	ctx := context.Background()
	target := &api.TwoOctetAsSpecificExtended{IsTransitive: true, SubType: uint32(packet.EC_SUBTYPE_ROUTE_TARGET), LocalAdmin: p.vrf}
	if err := e.server.AddVrf(ctx, &api.AddVrfRequest{Vrf: &api.Vrf{
		Name:     p.vrfName(),
		Rd:       &api.RouteDistinguisher{Rd: &api.RouteDistinguisher_TwoOctetAsn{TwoOctetAsn: &api.RouteDistinguisherTwoOctetASN{Admin: heardPaths, Assigned: p.vrf}}},
		ImportRt: []*api.RouteTarget{{Rt: &api.RouteTarget_TwoOctetAsSpecific{TwoOctetAsSpecific: target}}},
	}}); err != nil {
		return err
	}
	if err := e.server.AddPeer(ctx, &api.AddPeerRequest{Peer: e.peerOf(p)}); err != nil {
		return errors.Join(err, e.server.DeleteVrf(ctx, &api.DeleteVrfRequest{Name: p.vrfName()}))
	}
	return nil
}

func (e *engine) remove(p *peer) {
	e.lose(p)
	delete(e.peers, p.Address)
	if p.problem != "" {
		return
	}
	for _, d := range e.table { // or the next neighbour with its VRF's number would be told them
		e.retract(d, p)
	}
	ctx := context.Background()
	e.complain(p, "end", errors.Join(
		e.server.DeletePeer(ctx, &api.DeletePeerRequest{Address: p.Address.String()}),
		e.server.DeleteVrf(ctx, &api.DeleteVrfRequest{Name: p.vrfName()})))
}

func (e *engine) complain(p *peer, verb string, err error) {
	if err != nil {
		e.Log.WithField("neighbor", p.Address).Errorf("BGP cannot %s the session: %v", verb, err)
	}
}

// peerOf is a neighbour in GoBGP's terms.
func (e *engine) peerOf(p *peer) *api.Peer {
	out := &api.Peer{
		Conf: &api.PeerConf{
			NeighborAddress: p.Address.String(), PeerAsn: uint32(p.AS), AuthPassword: p.Password, AdminDown: p.Disabled, Vrf: p.vrfName(),
		},
		Timers: &api.Timers{Config: &api.TimersConfig{
			ConnectRetry: seconds(p.Timers.ConnectRetry), HoldTime: seconds(p.Timers.Hold), KeepaliveInterval: seconds(p.Timers.Keepalive),
		}},
		Transport:    &api.Transport{PassiveMode: p.Passive, RemotePort: uint32(e.Listen.Port())},
		EbgpMultihop: &api.EbgpMultihop{Enabled: p.MultihopTTL != 0, MultihopTtl: uint32(p.MultihopTTL)},
	}
	if p.LocalAddress.IsValid() {
		out.Transport.LocalAddress = p.LocalAddress.String()
	}
	if p.stamp.IsValid() {
		out.RouteReflector = &api.RouteReflector{RouteReflectorClient: true, RouteReflectorClusterId: p.stamp.String()}
	}
	for f, enabled := range p.Families {
		if family := unicast(config.Family(f)); enabled {
			out.AfiSafis = append(out.AfiSafis, &api.AfiSafi{
				Config:       &api.AfiSafiConfig{Family: family, Enabled: true},
				PrefixLimits: &api.PrefixLimit{Family: family, MaxPrefixes: p.MaxPrefixes[f]},
			})
		}
	}
	return out
}

func seconds(d time.Duration) uint64 { return uint64(d / time.Second) }

func unicast(f config.Family) *api.Family {
	return &api.Family{Afi: [...]api.Family_Afi{api.Family_AFI_IP, api.Family_AFI_IP6}[f], Safi: api.Family_SAFI_UNICAST}
}

// hearSession takes a change of a session's state.
func (e *engine) hearSession(news *apiutil.Peer) {
	p := e.peers[news.State.NeighborAddress.Unmap()]
	if p == nil {
		return
	}
	e.lose(p)
	if e.statusStale = true; news.State.SessionState == packet.BGP_FSM_ESTABLISHED {
		p.up, p.established, p.transitions = true, time.Now(), p.transitions+1
		p.routerID, p.local = news.State.RouterID, news.Transport.LocalAddress.Unmap()
		p.self, p.heard = e.selfOn(p.local), p.established
		e.reviewAll()
	}
}

// lose forgets all that a session has brought.
func (e *engine) lose(p *peer) {
	if !p.up {
		return
	}
	p.up = false
	for _, d := range e.table {
		e.withdraw(d, p)
		e.review(d)
	}
}

// selfOn is our next hops for a session that ends at local: that, and the first
// address of the other family on the same link.
func (e *engine) selfOn(local netip.Addr) (self [2]netip.Addr) {
	for _, p := range slices.Backward(e.own[local].Addresses) {
		if p.Addr().IsGlobalUnicast() {
			self[config.FamilyOf(p.Addr())] = p.Addr()
		}
	}
	if local.IsValid() {
		self[config.FamilyOf(local)] = local
	}
	return self
}

// addrOf is invalid for a text that is no address.
func addrOf(text string) netip.Addr {
	a, _ := netip.ParseAddr(text)
	return a.Unmap()
}
