package fabric

import (
	"context"
	"fmt"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/ygot/ygot"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/ttzd/ttzdtest"
)

// stepper is a gNMI server whose zone has only a count of ramp steps.
type stepper struct {
	gnmi.UnimplementedGNMIServer
	steps, reads atomic.Uint32
	// changes takes the paths that the server is to notify.
	changes chan string
}

func (s *stepper) Get(_ context.Context, request *gnmi.GetRequest) (*gnmi.GetResponse, error) {
	s.reads.Add(1)
	text := fmt.Appendf(nil, `{"zone": [{"zone-id": 7, "state": {"enabled": true, "level": `+
		`"LEVEL_2", "ramp-steps": %d}}]}`, s.steps.Load())
	update := ttzdtest.JSONUpdate(request.GetPath()[0], text)
	return &gnmi.GetResponse{Notification: []*gnmi.Notification{{Update: []*gnmi.Update{update}}}}, nil
}

func (s *stepper) Subscribe(stream gnmi.GNMI_SubscribeServer) error {
	reply := &gnmi.SubscribeResponse{Response: &gnmi.SubscribeResponse_SyncResponse{SyncResponse: true}}
	for stream.Send(reply) == nil {
		select {
		case text := <-s.changes:
			path, _ := ygot.StringToStructuredPath(text)
			change := &gnmi.Notification{Update: []*gnmi.Update{{Path: path}}}
			reply = &gnmi.SubscribeResponse{Response: &gnmi.SubscribeResponse_Update{Update: change}}
		case <-stream.Context().Done():
			return nil
		}
	}
	return nil
}

// gate is a listener that can turn clients away, and keeps its port meanwhile.
type gate struct {
	net.Listener
	open atomic.Bool
	last atomic.Pointer[net.Conn]
}

func (g *gate) Accept() (net.Conn, error) {
	for {
		conn, err := g.Listener.Accept()
		if err != nil || g.open.Load() {
			g.last.Store(&conn)
			return conn, err
		}
		conn.Close()
	}
}

func TestAWatchFollowsChangesAndOutlastsAnOutage(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	router := &stepper{changes: make(chan string)}
	g := &gate{Listener: listener}
	g.open.Store(true)
	f := New(ttzdtest.Serve(t, g, router, 1))
	t.Cleanup(f.Close)
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute) // only so that a hang fails
	defer cancel()
	changes := Watch(ctx, f.Routers, network.WithZone)
	await := func(what string, holds func(*network.View) bool) {
		t.Helper()
		for views := range changes {
			if holds(views[0]) {
				return
			}
		}
		t.Fatalf("gave up waiting for %s", what)
	}
	steps := func(n uint32) func(*network.View) bool {
		return func(v *network.View) bool { return v.Err == nil && v.Zone.RampSteps == n }
	}

	await("the first view", steps(0))
	const isis = "/network-instances/network-instance/protocols/protocol/isis"
	router.steps.Store(1)
	for range 20 {
		router.changes <- isis + "/global/state/system-id" // This is the heartbeat.
	}
	router.changes <- isis + "/zones/zone/state/ramp-steps"
	await("the change", steps(1))
	if reads := router.reads.Load(); reads != 2 {
		t.Errorf("the router was read %d times, want once and then once for the change", reads)
	}

	g.open.Store(false)
	(*g.last.Load()).Close()
	await("the outage", func(v *network.View) bool { return v.Err != nil })
	router.steps.Store(2)
	g.open.Store(true)
	await("what changed meanwhile", steps(2))

	cancel()
	for range changes {
		t.Log("a last view")
	}
}
