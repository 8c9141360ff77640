package ttzd

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/ygot/ygot"

	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/network"
)

// listen rings once the subscription stands, at each change, and when it fails.
const (
	// The leaf at heartbeatPath is sent again at each heartbeatInterval, so that a router that is cut off can be
	// told from one that has nothing to say.
	heartbeatPath     = anyISIS + "/global/state/system-id"
	heartbeatInterval = inventory.RequestTimeout / 4
)

// Subscribe calls changed once the subscription stands, and then at each change to some parts of the router's view.
// It returns when the subscription fails, or ctx ends.
func (c *Client) Subscribe(ctx context.Context, parts network.Parts, changed func()) error {
	request, err := subscription(parts)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	silence := time.AfterFunc(inventory.RequestTimeout, cancel)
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
		silence.Reset(inventory.RequestTimeout)
		if !isHeartbeat(reply.GetUpdate()) {
			changed()
		}
	}
}

// subscription returns the request for changes to some parts of a view. It leaves out counters and timers, which
// change all the time.
func subscription(parts network.Parts) (*gnmi.SubscribeRequest, error) {
	const circuit = anyISIS + "/interfaces/interface"
	paths := []string{heartbeatPath}
	if parts&network.WithISIS != 0 {
		paths = append(paths,
			"/system/state/hostname",
			"/interfaces",
			anyISIS+"/global/state",
			circuit+"/state",
			circuit+"/zone",
			circuit+"/levels/level/afi-safi",
			circuit+"/levels/level/adjacencies/adjacency/state/adjacency-state",
		)
	}
	if parts&network.WithZone != 0 {
		paths = append(paths, anyISIS+"/zones")
	} else if parts&network.WithPhase != 0 {
		paths = append(paths, anyISIS+"/zones/zone/config", anyISIS+"/zones/zone/state")
	}
	if parts&network.WithDatabase != 0 {
		paths = append(paths, anyISIS+"/levels/level/link-state-database/lsp/state", anyISIS+"/neighbor-databases")
	}
	if parts&(network.WithRoutes|network.WithTable) != 0 {
		paths = append(paths, anyInstance+"/afts")
	}
	list := &gnmi.SubscriptionList{Mode: gnmi.SubscriptionList_STREAM, Encoding: gnmi.Encoding_PROTO, UpdatesOnly: true}
	for _, text := range paths {
		path, err := ygot.StringToStructuredPath(text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", text, err)
		}
		list.Subscription = append(list.Subscription, &gnmi.Subscription{
			Path: path,
			Mode: gnmi.SubscriptionMode_ON_CHANGE,
		})
	}
	list.Subscription[0].HeartbeatInterval = uint64(heartbeatInterval)
	return &gnmi.SubscribeRequest{Request: &gnmi.SubscribeRequest_Subscribe{Subscribe: list}}, nil
}

// isHeartbeat reports whether a notification has the leaf of heartbeatPath, and nothing else.
func isHeartbeat(n *gnmi.Notification) bool {
	if len(n.GetUpdate()) != 1 || len(n.GetDelete()) > 0 {
		return false
	}
	path := slices.Concat(n.GetPrefix().GetElem(), n.GetUpdate()[0].GetPath().GetElem())
	return len(path) >= 3 && path[len(path)-3].GetName() == "global" && path[len(path)-1].GetName() == "system-id"
}
