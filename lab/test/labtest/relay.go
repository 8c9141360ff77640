package labtest

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
)

// Relays stand between ttzctl and the ttzd routers of a lab, to kill it between two writes.
// Through them ttzctl has an inventory file, and so knows nothing of the lab's links.
type Relays struct {
	lab       *Lab
	inventory string

	mu         sync.Mutex
	ttzctl     *exec.Cmd // the one that is running
	writesLeft int
}

// relay is the gNMI server that stands for one router.
type relay struct {
	gnmi.UnimplementedGNMIServer
	all    *Relays
	router gnmi.GNMIClient
	login  metadata.MD
}

// StartRelays starts relays on the loopback for some ttzd routers.
func StartRelays(l *Lab, nodes ...string) *Relays {
	l.t.Helper()
	r := &Relays{lab: l, inventory: filepath.Join(l.t.TempDir(), "inventory.yml")}
	inventory := []byte("version: 1\ndefaults: {plaintext: true}\nnodes:\n")
	for _, node := range nodes {
		ctx, router, closeClient := l.dial(node)
		l.t.Cleanup(closeClient)
		login, _ := metadata.FromOutgoingContext(ctx)
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			l.t.Fatal(err)
		}
		server := grpc.NewServer()
		gnmi.RegisterGNMIServer(server, &relay{all: r, router: router, login: login})
		go func() { _ = server.Serve(listener) }() // until Stop
		l.t.Cleanup(server.Stop)
		inventory = fmt.Appendf(inventory, "  %s: {address: %q}\n", node, listener.Addr())
	}
	if err := os.WriteFile(r.inventory, inventory, 0o600); err != nil {
		l.t.Fatal(err)
	}
	return r
}

// Ctl runs ttzctl through the relays, whatever comes of it.
func (r *Relays) Ctl(args string) Result {
	r.lab.t.Helper()
	return r.KillAfter(-1, args)
}

// KillAfter runs ttzctl, and sends it SIGKILL once the routers have taken that many of its Sets,
// before it has the last reply. The code is then -1. With fewer Sets it runs to its end.
func (r *Relays) KillAfter(writes int, args string) Result {
	r.lab.t.Helper()
	cmd := r.lab.InventoryCommand(r.inventory, strings.Fields(args)...)
	cmd.Env = append(cmd.Env, "TTZ_PASSWORD=unused")
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr

	r.mu.Lock()
	r.ttzctl = cmd
	r.writesLeft = writes
	err := cmd.Start()
	r.mu.Unlock()
	if err != nil {
		r.lab.t.Fatal(err)
	}
	_ = cmd.Wait() // its code tells
	return Result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

func (r *Relays) countWrite() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.writesLeft--
	if r.writesLeft == 0 {
		_ = r.ttzctl.Process.Kill() // it is waiting for the reply, so it is there
	}
}

func (r *relay) Get(ctx context.Context, request *gnmi.GetRequest) (*gnmi.GetResponse, error) {
	return r.router.Get(metadata.NewOutgoingContext(ctx, r.login), request)
}

func (r *relay) Set(ctx context.Context, request *gnmi.SetRequest) (*gnmi.SetResponse, error) {
	reply, err := r.router.Set(metadata.NewOutgoingContext(ctx, r.login), request)
	if err == nil {
		r.all.countWrite()
	}
	return reply, err
}

func (r *relay) Subscribe(client gnmi.GNMI_SubscribeServer) error {
	request, err := client.Recv()
	if err != nil {
		return err
	}
	router, err := r.router.Subscribe(metadata.NewOutgoingContext(client.Context(), r.login))
	if err != nil {
		return err
	}
	err = router.Send(request)
	for err == nil {
		var reply *gnmi.SubscribeResponse
		reply, err = router.Recv()
		if err == nil {
			err = client.Send(reply)
		}
	}
	return err
}
