package labtest

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/ygot/ygot"
	"go.yaml.in/yaml/v3"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

// Target is the address and login of a ttzd, as ttzctl gives them to gnmic.
type Target struct{ Address, Username, Password string }

// Target returns the address and login of a ttzd.
func (l *Lab) Target(node string) Target {
	l.t.Helper()
	if l.targets == nil {
		var config struct{ Targets map[string]Target }
		l.JSON(&config, "inventory", "--gnmic")
		l.targets = config.Targets
	}
	return l.targets[node]
}

// dial returns a client of a ttzd, and a context with its login. A test that polls
// would reach the router's limit of connections if it did not close each.
func (l *Lab) dial(node string) (_ context.Context, _ gnmi.GNMIClient, closeClient func()) {
	l.t.Helper()
	target := l.Target(node)
	conn, err := grpc.NewClient("passthrough:///"+target.Address, grpc.WithNoProxy(),
		grpc.WithTransportCredentials(credentials.NewTLS(&tls.Config{InsecureSkipVerify: true})),
		grpc.WithDefaultCallOptions(grpc.WaitForReady(true), grpc.MaxCallRecvMsgSize(1<<30)))
	if err != nil {
		l.t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(l.ctx, Timeout)
	closeClient = func() {
		cancel()
		_ = conn.Close()
	}
	ctx = metadata.AppendToOutgoingContext(ctx, "username", target.Username, "password", target.Password)
	return ctx, gnmi.NewGNMIClient(conn), closeClient
}

func parsePath(t testing.TB, text string) *gnmi.Path {
	t.Helper()
	path, err := ygot.StringToStructuredPath(text)
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// Get returns the JSON at a path, a line for each match, with no quotes around
// a string. With no data there it returns "".
func (l *Lab) Get(node, path string) string {
	l.t.Helper()
	ctx, client, closeClient := l.dial(node)
	defer closeClient()
	reply, err := client.Get(ctx, &gnmi.GetRequest{Path: []*gnmi.Path{parsePath(l.t, path)}})
	if err != nil && status.Code(err) != codes.NotFound {
		l.t.Fatalf("%s: Get %s: %v", node, path, err)
	}
	var values []string
	for _, n := range reply.GetNotification() {
		for _, u := range n.GetUpdate() {
			text := string(u.GetVal().GetJsonVal())
			_ = json.Unmarshal(u.GetVal().GetJsonVal(), &text) // only a string changes it
			values = append(values, text)
		}
	}
	return strings.Join(values, "\n")
}

// WaitGet waits until Get returns want.
func (l *Lab) WaitGet(node, path, want string) {
	l.t.Helper()
	l.Eventually(fmt.Sprintf("%q at %s on %s", want, path, node), func() bool { return l.Get(node, path) == want })
}

// Set merges a value, in YAML or JSON, into the configuration at a path.
func (l *Lab) Set(node, path, value string) {
	l.t.Helper()
	var parsed any
	if err := yaml.Unmarshal([]byte(dedent(value)), &parsed); err != nil {
		l.t.Fatal(err)
	}
	text, err := json.Marshal(parsed)
	if err != nil {
		l.t.Fatal(err)
	}
	ctx, client, closeClient := l.dial(node)
	defer closeClient()
	update := &gnmi.Update{
		Path: parsePath(l.t, path),
		Val:  &gnmi.TypedValue{Value: &gnmi.TypedValue_JsonVal{JsonVal: text}},
	}
	if _, err := client.Set(ctx, &gnmi.SetRequest{Update: []*gnmi.Update{update}}); err != nil {
		l.t.Fatalf("%s: Set %s: %v", node, path, err)
	}
}

// Delete removes the configuration at a path.
func (l *Lab) Delete(node, path string) {
	l.t.Helper()
	ctx, client, closeClient := l.dial(node)
	defer closeClient()
	if _, err := client.Set(ctx, &gnmi.SetRequest{Delete: []*gnmi.Path{parsePath(l.t, path)}}); err != nil {
		l.t.Fatalf("%s: delete %s: %v", node, path, err)
	}
}
