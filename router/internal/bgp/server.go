package bgp

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"github.com/osrg/gobgp/v4/api"
	"github.com/osrg/gobgp/v4/pkg/apiutil"
	packet "github.com/osrg/gobgp/v4/pkg/packet/bgp"
	"github.com/osrg/gobgp/v4/pkg/server"
	"github.com/sirupsen/logrus"
)

// event is news from GoBGP: a change of a session's state, or the paths of one UPDATE.
type event struct {
	session *apiutil.Peer
	paths   []*apiutil.Path
}

// startServer runs GoBGP, unless it is running. If it cannot, the status says why.
// Collectors do not need it, and so open no port.
func (e *engine) startServer() {
	if e.server != nil || len(e.config.Neighbors) == 0 {
		return
	}
	// With no address, it has no gRPC API.
	e.server = server.NewBgpServer(server.LoggerOption(slog.New(logger{logrus.NewEntry(e.Log)}), nil))
	go e.server.Serve()
	if err := e.listen(); err != nil {
		e.stopServer()
		if err.Error() != e.problem {
			e.problem = err.Error()
			e.Log.Errorf("BGP cannot start, and will keep trying: %v", err)
		}
		return
	}
	e.problem = ""
	e.configurePeers()
}

func (e *engine) listen() error {
	global := &api.Global{Asn: uint32(e.config.AS), RouterId: e.config.RouterID.String()}
	if e.Listen.IsValid() {
		global.ListenAddresses, global.ListenPort = []string{e.Listen.Addr().String()}, int32(e.Listen.Port())
	}
	if err := e.server.StartBgp(context.Background(), &api.StartBgpRequest{Global: global}); err != nil {
		return err
	}
	return e.watch()
}

// watch has the sessions' ups, downs and paths put on e.events, in the order of their coming.
//
// GoBGP reports an UPDATE without the paths that have looped, or whose next hop is ours. That such
// a path has replaced a good one shows only as a withdrawal from its VPN table, so that is watched too.
func (e *engine) watch() error {
	ctx, cancel := context.WithCancel(context.Background())
	events := make(chan event, batch)
	e.events, e.stopWatching = events, cancel
	post := func(news event) {
		select {
		case events <- news:
		case <-ctx.Done():
		}
	}
	return e.server.WatchEvent(ctx, server.WatchEventMessageCallbacks{
		OnPeerUpdate: func(news *apiutil.WatchEventMessage_PeerEvent, _ time.Time) {
			if news.Type == apiutil.PEER_EVENT_STATE {
				post(event{session: &news.Peer})
			}
		},
		OnPathUpdate: func(paths []*apiutil.Path, _ time.Time) {
			paths = slices.DeleteFunc(paths, func(p *apiutil.Path) bool { return p.Family.Safi() != packet.SAFI_UNICAST && !p.Withdrawal })
			if len(paths) > 0 {
				post(event{paths: paths})
			}
		},
	}, server.WatchPeer(), server.WatchUpdate(false, "", ""), server.WatchPostUpdate(false, "", ""))
}

// stopServer returns once every neighbour has been told.
func (e *engine) stopServer() {
	if e.stopWatching != nil {
		e.stopWatching()
	}
	if e.server != nil {
		e.server.Stop()
	}
	e.server, e.events, e.stopWatching = nil, nil, nil
}
