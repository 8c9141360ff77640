package northbound

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"isis-ttz/router/internal/northbound/tree"
)

// subscription is one path of a Subscribe, checked.
type subscription struct {
	query *tree.Query
	out   *notifier

	sample            time.Duration // 0 is on change
	heartbeat         time.Duration // 0 is none
	suppressRedundant bool
}

// Subscribe serves the modes ONCE, POLL and STREAM.
func (s *service) Subscribe(stream gnmi.GNMI_SubscribeServer) error {
	request, err := stream.Recv()
	if errors.Is(err, io.EOF) || (err == nil && request.GetSubscribe() == nil) {
		return status.Error(codes.InvalidArgument, "the first request must be a subscription list")
	}
	if err != nil {
		return err
	}
	list := request.GetSubscribe()
	paths := share{of: &s.subscriptions}
	nodes := share{of: &s.nodes}
	defer paths.release()
	defer nodes.release()
	if !paths.resize(len(list.GetSubscription())) {
		return status.Errorf(codes.ResourceExhausted, "the router serves %d subscribed paths at most",
			s.subscriptions.most)
	}
	ctx := stream.Context()
	out := &sender{stream: stream}
	subscriptions, err := s.subscribe(request, &nodes, out)
	if err != nil {
		return badInput(err, codes.Unimplemented)
	}

	switch list.GetMode() {
	case gnmi.SubscriptionList_STREAM:
		return s.stream(stream, subscriptions, list.GetUpdatesOnly(), out)
	case gnmi.SubscriptionList_ONCE, gnmi.SubscriptionList_POLL:
		if list.GetUpdatesOnly() {
			subscriptions = nil // section 3.5.1.2: only the sync response is sent
		}
		if err := s.once(ctx, subscriptions, out); err != nil || list.GetMode() == gnmi.SubscriptionList_ONCE {
			return err
		}
		return s.poll(stream, subscriptions, out)
	}
	return status.Errorf(codes.Unimplemented, "mode %s is not supported", list.GetMode())
}

func (s *service) subscribe(request *gnmi.SubscribeRequest, nodes *share, out *sender) ([]subscription, error) {
	list := request.GetSubscribe()
	depth, err := checkRead(list.GetEncoding(), list.GetUseModels(), request.GetExtension())
	switch {
	case err != nil:
		return nil, err
	case list.GetQos().GetMarking() != 0:
		return nil, status.Error(codes.Unimplemented, "qos marking is not supported")
	case len(list.GetSubscription()) == 0:
		return nil, status.Error(codes.InvalidArgument, "the subscription list has no path")
	}
	var all []subscription
	var queries []*tree.Query
	for _, given := range list.GetSubscription() {
		q, err := s.compile(list.GetPrefix(), given.GetPath())
		if err != nil {
			return nil, err
		}
		if !nodes.resize(nodes.size + q.Nodes()) {
			return nil, status.Errorf(codes.ResourceExhausted,
				"all subscribed paths would stand for more than the limit of %d nodes of the model; "+
					"use fewer wildcards", s.nodes.most)
		}
		q.Depth = depth
		q.Defaults = true // section 3.5.2.3: a return to the default is an update, not a delete
		prefix := cmp.Or(replyPrefix(list.GetPrefix(), given.GetPath()), new(gnmi.Path))
		sub := subscription{query: q, out: &notifier{sender: out, encoding: list.GetEncoding(), prefix: prefix}}
		if list.GetMode() == gnmi.SubscriptionList_STREAM {
			if s.paths.NamesForecast(q) {
				return nil, status.Errorf(codes.Unimplemented,
					"%s: a dry run cannot be streamed; use Get, ONCE or POLL", q)
			}
			if err := sub.setTiming(given); err != nil {
				return nil, err
			}
		}
		all = append(all, sub)
		queries = append(queries, q)
	}
	stem := tree.Stem(queries).Elems()
	for _, sub := range all {
		sub.out.prefix.Elem = stem
	}
	return all, nil
}

func (sub *subscription) setTiming(given *gnmi.Subscription) error {
	for _, n := range []uint64{given.GetSampleInterval(), given.GetHeartbeatInterval()} {
		if n != 0 && (n < uint64(minInterval) || n > uint64(maxInterval)) {
			return status.Errorf(codes.InvalidArgument, "%s: an interval of %d ns is not from %v to %v",
				sub.query, n, minInterval, maxInterval)
		}
	}
	sub.sample = time.Duration(given.GetSampleInterval())
	sub.heartbeat = time.Duration(given.GetHeartbeatInterval())
	sub.suppressRedundant = given.GetSuppressRedundant()
	switch given.GetMode() {
	case gnmi.SubscriptionMode_TARGET_DEFINED: // an interval, which gnmic's users often give, asks for samples
	case gnmi.SubscriptionMode_ON_CHANGE:
		sub.sample = 0
	case gnmi.SubscriptionMode_SAMPLE:
		sub.sample = max(sub.sample, minInterval) // section 3.5.1.5.2: 0 is the shortest
	default:
		return status.Errorf(codes.Unimplemented, "subscription mode %s is not supported", given.GetMode())
	}
	return nil
}

// once sends all the data, and then the sync response.
func (s *service) once(ctx context.Context, subscriptions []subscription, out *sender) error {
	for _, sub := range subscriptions {
		now := time.Now()
		root, err := s.snapshot(ctx, sub.query, now)
		if err != nil {
			return unavailable(err)
		}
		if err := sub.out.notify(now, sub.query.Diff(s.paths.Root, nil, root)); err != nil {
			return err
		}
	}
	return out.synced()
}

func (s *service) poll(stream gnmi.GNMI_SubscribeServer, subscriptions []subscription, out *sender) error {
	for {
		switch request, err := stream.Recv(); {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case request.GetPoll() == nil:
			return status.Error(codes.InvalidArgument, "only polls may follow the subscription list")
		}
		if err := s.once(stream.Context(), subscriptions, out); err != nil {
			return err
		}
	}
}

// stream gives each subscription a watcher, and ends with the first that fails.
func (s *service) stream(
	stream gnmi.GNMI_SubscribeServer, subscriptions []subscription, updatesOnly bool, out *sender,
) error {
	ctx, end := context.WithCancelCause(stream.Context())
	defer end(nil)
	var watchers []*watcher
	for _, sub := range subscriptions {
		w := s.watch(sub)
		defer w.stop()
		if err := w.start(ctx, updatesOnly); err != nil {
			return err
		}
		watchers = append(watchers, w)
	}
	if err := out.synced(); err != nil {
		return err
	}
	go func() { // ends with the RPC
		if _, err := stream.Recv(); err == nil {
			end(status.Error(codes.InvalidArgument, "no request may follow that of a STREAM subscription"))
		}
	}()
	var group sync.WaitGroup
	for _, w := range watchers {
		group.Go(func() { end(w.run(ctx)) })
	}
	group.Wait()
	return context.Cause(ctx)
}
