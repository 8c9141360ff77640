package bgp

import (
	"context"
	"fmt"

	api "github.com/osrg/gobgp/v3/api"
	"github.com/osrg/gobgp/v3/pkg/server"
)

// startServer runs GoBGP, unless it is running. If it cannot, the status says why.
// Collectors do not need it, and so open no port.
func (e *engine) startServer() {
	if e.stopWatching != nil || len(e.config.Neighbors) == 0 {
		return
	}
	if e.server == nil {
		// With no address, it has no gRPC API. Serve cannot be ended, so one
		// server is started and stopped for as long as the program runs.
		e.server = server.NewBgpServer(server.LoggerOption(logger{e.Log}))
		go e.server.Serve()
	}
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
	ctx := context.Background() // GoBGP's calls do not look at it
	global := &api.Global{Asn: uint32(e.config.AS), RouterId: e.config.RouterID.String()}
	if e.Listen.IsValid() {
		global.ListenAddresses, global.ListenPort = []string{e.Listen.Addr().String()}, int32(e.Listen.Port())
	}
	if err := e.server.StartBgp(ctx, &api.StartBgpRequest{Global: global}); err != nil {
		return err
	}

	// GoBGP's tables take only what is put there from here, so it passes nothing on by itself.
	ours := &api.Policy{Name: "ours", Statements: []*api.Statement{{
		Name:       "ours",
		Conditions: &api.Conditions{RouteType: api.Conditions_ROUTE_TYPE_LOCAL},
		Actions:    &api.Actions{RouteAction: api.RouteAction_ACCEPT},
	}}}
	if err := e.server.SetPolicies(ctx, &api.SetPoliciesRequest{Policies: []*api.Policy{ours}}); err != nil {
		return fmt.Errorf("define GoBGP's policy: %w", err)
	}
	if err := e.server.SetPolicyAssignment(ctx, &api.SetPolicyAssignmentRequest{Assignment: &api.PolicyAssignment{
		Name: "global", Direction: api.PolicyDirection_IMPORT, Policies: []*api.Policy{ours}, DefaultAction: api.RouteAction_REJECT,
	}}); err != nil {
		return fmt.Errorf("assign GoBGP's policy: %w", err)
	}
	return e.watch()
}

// watch has the sessions' ups, downs and paths put on e.events, in the order of their coming.
func (e *engine) watch() error {
	ctx, cancel := context.WithCancel(context.Background())
	events := make(chan *api.WatchEventResponse, batch)
	e.events, e.stopWatching = events, cancel
	return e.server.WatchEvent(ctx, &api.WatchEventRequest{
		Peer: &api.WatchEventRequest_Peer{},
		Table: &api.WatchEventRequest_Table{
			Filters: []*api.WatchEventRequest_Table_Filter{{Type: api.WatchEventRequest_Table_Filter_ADJIN}},
		},
	}, func(event *api.WatchEventResponse) {
		select {
		case events <- event:
		case <-ctx.Done():
		}
	})
}

// stopServer returns once every neighbour has been told.
func (e *engine) stopServer() {
	if e.stopWatching != nil {
		e.stopWatching()
		e.events, e.stopWatching = nil, nil
	}
	if e.server != nil {
		e.server.Stop()
	}
}
