package bgp

import (
	"context"
	"errors"
	"log/slog"
	"net/netip"
	"slices"
	"time"

	"github.com/osrg/gobgp/v4/api"
	"github.com/osrg/gobgp/v4/pkg/apiutil"
	packet "github.com/osrg/gobgp/v4/pkg/packet/bgp"
	"github.com/osrg/gobgp/v4/pkg/server"
	"github.com/sirupsen/logrus"

	"isis-ttz/router/internal/config"
)

// goBGP is the embedded GoBGP server. It runs the sessions that it is given, and
// decides nothing.
type goBGP struct {
	log    *logrus.Logger
	listen netip.AddrPort // see [Options]

	server       *server.BgpServer // nil unless it is running
	stopWatching context.CancelFunc
	events       chan event
	problem      string // why the server could not be started
}

// event is news from GoBGP: a change of a session's state, or the paths of one UPDATE.
type event struct {
	session *apiutil.Peer
	paths   []*apiutil.Path
}

func (g *goBGP) running() bool { return g.server != nil }

// start runs the server, and reports whether it could.
func (g *goBGP) start(cfg *config.BGP) bool {
	// With no address, it has no gRPC API.
	g.server = server.NewBgpServer(server.LoggerOption(slog.New(logger{logrus.NewEntry(g.log)}), nil))
	go g.server.Serve()
	if err := g.openPort(cfg); err != nil {
		g.stop()
		if err.Error() != g.problem {
			g.problem = err.Error()
			g.log.Errorf("BGP cannot start, and will keep trying: %v", err)
		}
		return false
	}
	g.problem = ""
	return true
}

func (g *goBGP) openPort(cfg *config.BGP) error {
	global := &api.Global{Asn: uint32(cfg.AS), RouterId: cfg.RouterID.String()}
	if g.listen.IsValid() {
		global.ListenAddresses = []string{g.listen.Addr().String()}
		global.ListenPort = int32(g.listen.Port())
	}
	if err := g.server.StartBgp(context.Background(), &api.StartBgpRequest{Global: global}); err != nil {
		return err
	}
	return g.watch()
}

// watch has the sessions' ups, downs and paths put on g.events, in the order of their coming.
//
// GoBGP reports an UPDATE without the paths that have looped, or whose next hop is ours. That such
// a path has replaced a good one shows only as a withdrawal from its VPN table, so that is watched too.
func (g *goBGP) watch() error {
	ctx, cancel := context.WithCancel(context.Background())
	events := make(chan event, batch)
	g.events = events
	g.stopWatching = cancel
	post := func(news event) {
		select {
		case events <- news:
		case <-ctx.Done():
		}
	}
	return g.server.WatchEvent(ctx, server.WatchEventMessageCallbacks{
		OnPeerUpdate: func(news *apiutil.WatchEventMessage_PeerEvent, _ time.Time) {
			if news.Type == apiutil.PEER_EVENT_STATE {
				post(event{session: &news.Peer})
			}
		},
		OnPathUpdate: func(paths []*apiutil.Path, _ time.Time) {
			paths = slices.DeleteFunc(paths, func(p *apiutil.Path) bool {
				return p.Family.Safi() != packet.SAFI_UNICAST && !p.Withdrawal
			})
			if len(paths) > 0 {
				post(event{paths: paths})
			}
		},
	}, server.WatchPeer(), server.WatchUpdate(false, "", ""), server.WatchPostUpdate(false, "", ""))
}

// stop returns once every neighbour has been told.
func (g *goBGP) stop() {
	if g.stopWatching != nil {
		g.stopWatching()
	}
	if g.server != nil {
		g.server.Stop()
	}
	g.server = nil
	g.events = nil
	g.stopWatching = nil
}

// addPeer gives GoBGP a neighbour, with its VRF.
func (g *goBGP) addPeer(p *peer) error {
	if p.Password != "" {
		// GoBGP would only warn, and then accept a connection that is not signed.
		if err := checkMD5(); err != nil {
			return err
		}
	}
	// The VRF exports nothing, so GoBGP passes on no path by itself.
	ctx := context.Background()
	target := &api.TwoOctetAsSpecificExtended{
		IsTransitive: true,
		SubType:      uint32(packet.EC_SUBTYPE_ROUTE_TARGET),
		LocalAdmin:   p.vrf,
	}
	if err := g.server.AddVrf(ctx, &api.AddVrfRequest{Vrf: &api.Vrf{
		Name: p.vrfName(),
		Rd: &api.RouteDistinguisher{
			Rd: &api.RouteDistinguisher_TwoOctetAsn{
				TwoOctetAsn: &api.RouteDistinguisherTwoOctetASN{Admin: inboundRD, Assigned: p.vrf},
			},
		},
		ImportRt: []*api.RouteTarget{{Rt: &api.RouteTarget_TwoOctetAsSpecific{TwoOctetAsSpecific: target}}},
	}}); err != nil {
		return err
	}
	if err := g.server.AddPeer(ctx, &api.AddPeerRequest{Peer: g.peerOf(p)}); err != nil {
		return errors.Join(err, g.server.DeleteVrf(ctx, &api.DeleteVrfRequest{Name: p.vrfName()}))
	}
	return nil
}

// updatePeer changes the timers and limits of a neighbour, and keeps its session.
func (g *goBGP) updatePeer(p *peer) {
	_, err := g.server.UpdatePeer(context.Background(), &api.UpdatePeerRequest{Peer: g.peerOf(p)})
	g.logFailure(p, "change", err)
}

func (g *goBGP) deletePeer(p *peer) {
	ctx := context.Background()
	g.logFailure(p, "end", errors.Join(
		g.server.DeletePeer(ctx, &api.DeletePeerRequest{Address: p.Address.String()}),
		g.server.DeleteVrf(ctx, &api.DeleteVrfRequest{Name: p.vrfName()})))
}

func (g *goBGP) logFailure(p *peer, verb string, err error) {
	if err != nil {
		g.log.WithField("neighbor", p.Address).Errorf("BGP cannot %s the session: %v", verb, err)
	}
}

// peerOf is a neighbour in GoBGP's terms.
func (g *goBGP) peerOf(p *peer) *api.Peer {
	out := &api.Peer{
		Conf: &api.PeerConf{
			NeighborAddress: p.Address.String(),
			PeerAsn:         uint32(p.AS),
			AuthPassword:    p.Password,
			AdminDown:       p.Disabled,
			Vrf:             p.vrfName(),
		},
		Timers: &api.Timers{Config: &api.TimersConfig{
			ConnectRetry:      seconds(p.Timers.ConnectRetry),
			HoldTime:          seconds(p.Timers.Hold),
			KeepaliveInterval: seconds(p.Timers.Keepalive),
		}},
		Transport:    &api.Transport{PassiveMode: p.Passive, RemotePort: uint32(g.listen.Port())},
		EbgpMultihop: &api.EbgpMultihop{Enabled: p.MultihopTTL != 0, MultihopTtl: uint32(p.MultihopTTL)},
	}
	if p.LocalAddress.IsValid() {
		out.Transport.LocalAddress = p.LocalAddress.String()
	}
	if p.addedCluster.IsValid() {
		out.RouteReflector = &api.RouteReflector{
			RouteReflectorClient:    true,
			RouteReflectorClusterId: p.addedCluster.String(),
		}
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
	return &api.Family{
		Afi:  [...]api.Family_Afi{api.Family_AFI_IP, api.Family_AFI_IP6}[f],
		Safi: api.Family_SAFI_UNICAST,
	}
}

// sessions returns GoBGP's state of each neighbour, by address.
func (g *goBGP) sessions() map[netip.Addr]*api.Peer {
	sessions := map[netip.Addr]*api.Peer{}
	if !g.running() {
		return sessions
	}
	// ListPeer fails only with no request.
	_ = g.server.ListPeer(context.Background(), &api.ListPeerRequest{}, func(p *api.Peer) {
		address, _ := netip.ParseAddr(p.GetState().GetNeighborAddress())
		sessions[address.Unmap()] = p
	})
	return sessions
}
