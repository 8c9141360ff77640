package fabric

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/ygot/ygot"
)

// listen rings once the subscription stands, at each change, and when it fails.
func (c *client) listen(ctx context.Context, parts Parts, stale bell) {
	for ctx.Err() == nil {
		_ = c.subscribe(ctx, parts, stale) // the reading that follows tells what is wrong
		stale.ring()
		rest(ctx, retryInterval)
	}
}

func (c *client) subscribe(ctx context.Context, parts Parts, stale bell) error {
	request, err := subscription(parts)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	silence := time.AfterFunc(requestTimeout, cancel)
	defer silence.Stop()
	ctx, server, err := c.open(ctx)
	if err != nil {
		return err
	}
	stream, err := server.Subscribe(ctx)
	if err != nil {
		return err
	}
	if err := stream.Send(request); err != nil {
		return err
	}
	for {
		reply, err := stream.Recv()
		if err != nil {
			return err
		}
		if silence.Reset(requestTimeout); !isPulse(reply.GetUpdate()) {
			stale.ring()
		}
	}
}

// subscription leaves out counters and timers, which change all the time.
func subscription(parts Parts) (*gnmi.SubscribeRequest, error) {
	const circuit = anyISIS + "/interfaces/interface"
	paths := []string{pulsePath}
	if parts&WithISIS != 0 {
		paths = append(paths, "/system/state/hostname", "/interfaces", anyISIS+"/global/state", circuit+"/state", circuit+"/zone",
			circuit+"/levels/level/afi-safi", circuit+"/levels/level/adjacencies/adjacency/state/adjacency-state")
	}
	if parts&WithZone != 0 {
		paths = append(paths, anyISIS+"/zones")
	} else if parts&WithPhase != 0 {
		paths = append(paths, anyISIS+"/zones/zone/config", anyISIS+"/zones/zone/state")
	}
	if parts&WithDatabase != 0 {
		paths = append(paths, anyISIS+"/levels/level/link-state-database/lsp/state", anyISIS+"/neighbor-databases")
	}
	if parts&(WithRoutes|WithTable) != 0 {
		paths = append(paths, anyInstance+"/afts")
	}
	list := &gnmi.SubscriptionList{Mode: gnmi.SubscriptionList_STREAM, Encoding: gnmi.Encoding_PROTO, UpdatesOnly: true}
	for _, text := range paths {
		path, err := ygot.StringToStructuredPath(text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", text, err)
		}
		list.Subscription = append(list.Subscription, &gnmi.Subscription{Path: path, Mode: gnmi.SubscriptionMode_ON_CHANGE})
	}
	list.Subscription[0].HeartbeatInterval = uint64(pulseInterval)
	return &gnmi.SubscribeRequest{Request: &gnmi.SubscribeRequest_Subscribe{Subscribe: list}}, nil
}

// isPulse reports whether a notification has the leaf of pulsePath, and nothing else.
func isPulse(n *gnmi.Notification) bool {
	if len(n.GetUpdate()) != 1 || len(n.GetDelete()) > 0 {
		return false
	}
	path := slices.Concat(n.GetPrefix().GetElem(), n.GetUpdate()[0].GetPath().GetElem())
	return len(path) >= 3 && path[len(path)-3].GetName() == "global" && path[len(path)-1].GetName() == "system-id"
}
