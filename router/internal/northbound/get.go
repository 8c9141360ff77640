package northbound

import (
	"context"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/northbound/view"
	"isis-ttz/router/internal/state"
)

// Get answers each path with one notification, and each match with one update;
// in PROTO, with one for each leaf.
func (s *service) Get(ctx context.Context, request *gnmi.GetRequest) (*gnmi.GetResponse, error) {
	depth, err := checkRead(request.GetEncoding(), request.GetUseModels(), request.GetExtension())
	if err != nil {
		return nil, err
	}
	content, known := map[gnmi.GetRequest_DataType]tree.Content{
		gnmi.GetRequest_ALL:         tree.All,
		gnmi.GetRequest_CONFIG:      tree.Config,
		gnmi.GetRequest_STATE:       tree.State,
		gnmi.GetRequest_OPERATIONAL: tree.Operational,
	}[request.GetType()]
	paths := request.GetPath()
	switch {
	case !known:
		return nil, status.Errorf(codes.Unimplemented, "data type %s is not supported", request.GetType())
	case len(paths) > maxGetPaths:
		return nil, status.Errorf(codes.ResourceExhausted, "the request has %d paths; the limit is %d",
			len(paths), maxGetPaths)
	case len(paths) == 0:
		paths = []*gnmi.Path{nil} // the prefix itself
	}

	response := new(gnmi.GetResponse)
	answer := getAnswer{encoding: request.GetEncoding(), bytesLeft: s.limits.getBytes, updatesLeft: s.limits.getUpdates}
	for _, path := range paths {
		if err := ctx.Err(); err != nil { // a thousand paths can take long
			return nil, unavailable(err)
		}
		q, err := s.compile(request.GetPrefix(), path)
		if err != nil {
			return nil, badInput(err, codes.Unimplemented)
		}
		q.Content = content
		q.Depth = depth
		now := time.Now()
		root, err := s.snapshot(ctx, q, now)
		if err != nil {
			return nil, unavailable(err)
		}
		updates, fits := answer.updates(q, root)
		isRoot := len(path.GetElem())+len(request.GetPrefix().GetElem()) == 0
		switch {
		case !fits:
			return nil, status.Errorf(codes.ResourceExhausted,
				"%s: the answer passes the limit of %d MiB or %d updates; subscribe with mode ONCE",
				q, s.limits.getBytes>>20, s.limits.getUpdates)
		case len(updates) == 0 && q.Exact() && !isRoot && !tooDeep(q, root):
			return nil, status.Errorf(codes.NotFound, "%s: there is no data here", q)
		}
		response.Notification = append(response.Notification, &gnmi.Notification{
			Timestamp: now.UnixNano(),
			Prefix:    replyPrefix(request.GetPrefix(), path),
			Update:    updates,
		})
	}
	return response, nil
}

// tooDeep reports whether q would show something but for its depth.
func tooDeep(q *tree.Query, root *tree.Node) bool {
	whole := *q
	whole.Depth = 0
	for range whole.Diff(root.Schema.Root(), nil, root) {
		return true
	}
	return false
}

// getAnswer makes the updates of one Get, within its limits.
type getAnswer struct {
	encoding               gnmi.Encoding
	bytesLeft, updatesLeft int
}

func (a *getAnswer) updates(q *tree.Query, root *tree.Node) (updates []*gnmi.Update, fits bool) {
	add := func(path tree.Path, value *gnmi.TypedValue) bool {
		updates = append(updates, &gnmi.Update{Path: &gnmi.Path{Elem: path.Elems()}, Val: value})
		a.updatesLeft--
		return a.updatesLeft >= 0
	}
	if a.encoding == gnmi.Encoding_PROTO {
		for change := range q.Diff(root.Schema.Root(), nil, root) {
			if !add(change.Path, change.Leaf.Value(a.encoding)) {
				return nil, false
			}
		}
		return updates, true
	}
	dialect := tree.Plain
	if a.encoding == gnmi.Encoding_JSON_IETF {
		dialect = tree.IETF
	}
	for match := range q.Matches(root) {
		text, err := q.JSON(match.Node, dialect, a.bytesLeft)
		a.bytesLeft -= len(text)
		if err != nil || (text != nil && !add(match.Path, dialect.Value(text))) {
			return nil, false
		}
	}
	return updates, true
}

// snapshot is a tree with all that q can match. It asks the backend for no more
// than that, and its LSPs and routes are rendered only as they are read.
func (s *service) snapshot(ctx context.Context, q *tree.Query, now time.Time) (*tree.Node, error) {
	needs := s.paths.Needs(q)
	current := s.running.current()
	isis, links, err := s.read(ctx, needs)
	if err != nil {
		return nil, err
	}
	forecast, err := s.forecast(ctx, q)
	if err != nil {
		return nil, err
	}
	root := tree.Merge(tree.Merge(s.configTree(current), forecast), s.paths.Links(q, links))
	root = tree.Merge(tree.Merge(root, s.paths.Status(q, isis, now)), s.bgpTree(needs))
	for level := range needs.Databases.All {
		lsps, err := s.backend.Database(ctx, level)
		if err != nil {
			return nil, err
		}
		root = tree.Merge(root, s.paths.LSPs(q, level, lsps, current.zoneCodes(), now))
	}
	if !needs.Routes {
		return root, nil
	}
	routes, err := s.backend.Routes(ctx)
	if err != nil {
		return nil, err
	}
	if needs.NextHops {
		groups := view.Groups{}
		for _, r := range routes {
			groups.Add(r)
		}
		root = tree.Merge(root, s.paths.NextHops(groups, links))
	}
	return tree.Merge(root, s.paths.Routes(routes)), nil
}

// configTree is the data that only a Set can change.
func (s *service) configTree(current *revision) *tree.Node {
	return tree.Merge(current.public(), s.software)
}

// read takes the snapshots of the status and of the links, as far as they are needed.
func (s *service) read(ctx context.Context, needs view.Needs) (isis *state.ISIS, links []state.Link, err error) {
	if needs.Status {
		isis, err = s.backend.Status(ctx)
	}
	if needs.Links && err == nil {
		links, err = s.backend.Links(ctx)
	}
	return isis, links, err
}
