// Package ttzdtest puts a made-up gNMI server in the place of a ttzd, for tests.
package ttzdtest

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"testing"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc"

	"isis-ttz/controller/internal/inventory"
)

// Serve runs a gNMI server until the test ends. It returns an inventory of routers that are all that server.
func Serve(t *testing.T, listener net.Listener, router gnmi.GNMIServer, count int) *inventory.Inventory {
	t.Helper()
	server := grpc.NewServer()
	gnmi.RegisterGNMIServer(server, router)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)

	file := filepath.Join(t.TempDir(), "routers.yml")
	text := []byte("version: 1\nnodes:\n")
	for i := range count {
		text = fmt.Appendf(text, "  r%d: {address: %q, plaintext: true}\n", i+1, listener.Addr())
	}
	if err := os.WriteFile(file, text, 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TTZ_PASSWORD", "any")
	inv, err := inventory.Load(file)
	if err != nil {
		t.Fatal(err)
	}
	return inv
}

// JSONUpdate returns the update by which a server gives the JSON at a path.
func JSONUpdate(path *gnmi.Path, text []byte) *gnmi.Update {
	return &gnmi.Update{Path: path, Val: &gnmi.TypedValue{Value: &gnmi.TypedValue_JsonVal{JsonVal: text}}}
}
