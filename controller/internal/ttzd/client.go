// Package ttzd is the gNMI client of one ttzd. It reads the router's state into the values of package network,
// subscribes to its changes, and makes single changes to its configuration.
//
// It alone knows the paths and leaves of the YANG modules. It knows no other router, and runs no operation.
package ttzd

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/gnmi/proto/gnmi_ext"
	"github.com/openconfig/ygot/ygot"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/network"
)

// maxReply is the size of the largest gNMI reply, in bytes.
const maxReply = 1 << 30

// ErrNoAnswer marks a request that may or may not have reached the router.
var ErrNoAnswer = errors.New("no answer")

// Client is the gNMI connection to one ttzd.
type Client struct {
	node     *inventory.Node
	lsps     *LSPCache
	maxReply int

	mu    sync.Mutex
	conn  *grpc.ClientConn
	login inventory.Login
}

// NewClient returns a client that connects when it is first used. The clients of one network should share a cache.
// If the node runs no ttzd, each request about its configuration fails, and says what it runs.
func NewClient(node *inventory.Node, lsps *LSPCache) *Client {
	return &Client{node: node, lsps: lsps, maxReply: maxReply}
}

func (c *Client) checkRole() error {
	if c.node.Role != network.TTZD {
		return fmt.Errorf("%s runs %s, not ttzd", c.node.Name, c.node.Role)
	}
	return nil
}

// request runs one exchange with the router within its time limit, and puts the router's name before any error.
func (c *Client) request(ctx context.Context, exchange func(context.Context) error) error {
	if err := c.checkRole(); err != nil {
		return err
	}
	ctx, cancel := inventory.WithRequestTimeout(ctx)
	defer cancel()
	if err := c.withRefusal(ctx, exchange(ctx)); err != nil {
		return fmt.Errorf("%s: %w", c.node.Name, err)
	}
	return nil
}

// withRefusal replaces the failure to reach a ttzd by its cause, if ttzd has refused to start.
func (c *Client) withRefusal(ctx context.Context, err error) error {
	if !errors.Is(err, ErrNoAnswer) && !errors.Is(err, inventory.ErrNoPassword) {
		return err
	}
	if refusal := c.node.Refusal(ctx); refusal != "" {
		return fmt.Errorf("%w, as ttzd does not start: %s", ErrNoAnswer, refusal)
	}
	return err
}

// open returns the connection, and a context that carries the login.
func (c *Client) open(ctx context.Context) (context.Context, gnmi.GNMIClient, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.conn == nil {
		if err := c.dial(ctx); err != nil {
			return nil, nil, err
		}
	}
	ctx = metadata.AppendToOutgoingContext(ctx, "username", c.login.Username, "password", c.login.Password)
	return ctx, gnmi.NewGNMIClient(c.conn), nil
}

func (c *Client) dial(ctx context.Context) (err error) {
	if c.node.Address == "" {
		return errors.New("it has no management address: is its container running?")
	}
	if c.login, err = c.node.Login(ctx); err != nil {
		return err
	}
	transport, err := transportFor(c.login)
	if err != nil {
		return err
	}
	retry := backoff.Config{BaseDelay: 200 * time.Millisecond, Multiplier: 1.5, MaxDelay: time.Second}
	c.conn, err = grpc.NewClient("passthrough:///"+c.node.Address,
		grpc.WithTransportCredentials(transport), grpc.WithNoProxy(),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: retry, MinConnectTimeout: inventory.RequestTimeout / 2}),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(c.maxReply)))
	return err
}

// Close ends the connection, if there is one.
func (c *Client) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.conn != nil {
		_ = c.conn.Close()
	}
}

// explain turns a gRPC status into a sentence.
func (c *Client) explain(err error) error {
	switch s := status.Convert(err); s.Code() {
	case codes.Unavailable, codes.DeadlineExceeded, codes.Canceled:
		return fmt.Errorf("%w from gNMI at %s: %s", ErrNoAnswer, c.node.Address, s.Message())
	case codes.Unauthenticated:
		return fmt.Errorf("gNMI at %s refuses the login: %s", c.node.Address, s.Message())
	default:
		return errors.New(s.Message())
	}
}

// queries maps the paths of a Get to the values that their JSON is decoded into.
type queries map[string]any

// shallow leaves out of a Get the leaves that are more than three steps below a path.
// Of a container with a list, that keeps each entry's keys, config and state.
func shallow() *gnmi_ext.Extension {
	return &gnmi_ext.Extension{Ext: &gnmi_ext.Extension_Depth{Depth: &gnmi_ext.Depth{Level: 3}}}
}

// get reads all paths in one request, and so at one moment. It returns those at which it found data.
func (c *Client) get(
	ctx context.Context, wanted queries, extensions ...*gnmi_ext.Extension,
) (found []*gnmi.Path, err error) {
	if len(wanted) == 0 {
		return nil, nil
	}
	request := &gnmi.GetRequest{Encoding: gnmi.Encoding_JSON, Extension: extensions}
	var targets []any
	for text, target := range wanted {
		path, err := ygot.StringToStructuredPath(text)
		if err != nil {
			return nil, err
		}
		request.Path = append(request.Path, path)
		targets = append(targets, target)
	}
	ctx, server, err := c.open(ctx)
	if err != nil {
		return nil, err
	}
	reply, err := server.Get(ctx, request)
	if err != nil {
		return nil, c.explain(err)
	}
	for _, n := range reply.GetNotification() {
		for _, u := range n.GetUpdate() {
			i := slices.IndexFunc(request.Path, func(query *gnmi.Path) bool { return answers(u.GetPath(), query) })
			if i < 0 {
				return nil, fmt.Errorf("its gNMI reply has a path that was not asked for: %v", u.GetPath())
			}
			if err := json.Unmarshal(u.GetVal().GetJsonVal(), targets[i]); err != nil {
				return nil, fmt.Errorf("its gNMI reply does not fit the model: %w", err)
			}
			found = append(found, u.GetPath())
		}
	}
	return found, nil
}

// answers reports whether a path is a query with its wildcards filled in.
func answers(path, query *gnmi.Path) bool {
	keyFits := func(has, wants string) bool { return wants == "*" || has == wants }
	return slices.EqualFunc(path.GetElem(), query.GetElem(), func(p, q *gnmi.PathElem) bool {
		return p.GetName() == q.GetName() && maps.EqualFunc(p.GetKey(), q.GetKey(), keyFits)
	})
}

func (c *Client) set(ctx context.Context, request *gnmi.SetRequest) error {
	ctx, server, err := c.open(ctx)
	if err != nil {
		return err
	}
	if _, err := server.Set(ctx, request); err != nil {
		return c.explain(err)
	}
	return nil
}
