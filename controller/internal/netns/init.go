package netns

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"isis-ttz/controller/internal/network"
)

// InitName is the name under which a program that calls Up is run again, once
// for each node. Its main function must then call Init, before all else.
const InitName = "ttzctl-node"

// The descriptors that an init inherits.
const (
	// controlFD carries the requests from Up, and their replies.
	controlFD = 3
	// listenerFD is a ttzd's socket on the host's loopback.
	listenerFD = 4
)

const restartDelay = 500 * time.Millisecond

// request is a message from Up to an init. It sends a spec, later Start, Pause and
// Resume, and last Detach. If it goes away before that, so does the node.
type request struct {
	Spec   *spec
	Start  bool
	Pause  bool
	Resume bool
	Detach bool
}

// reply answers a request.
type reply struct{ Error string }

// Init is process 1 of a node. It returns only if the node is to end.
func Init() error {
	if os.Getpid() != 1 {
		return errors.New(InitName + " is started by 'ttzctl lab up'")
	}
	unix.CloseOnExec(controlFD)
	unix.CloseOnExec(listenerFD)
	unix.Umask(0o022)
	control := os.NewFile(controlFD, "control")
	requests := json.NewDecoder(control)
	replies := json.NewEncoder(control)

	var s *spec
	var command supervisor
	for {
		var o request
		err := requests.Decode(&o)
		switch {
		case err != nil:
			return fmt.Errorf("ttzctl has gone: %w", err)
		case o.Spec != nil:
			s = o.Spec
			err = prepare(s)
		case o.Start:
			err = start(s, &command)
		case o.Pause && s.Role == network.TTZD:
			command.signal(unix.SIGSTOP)
		case o.Resume && s.Role == network.TTZD:
			command.signal(unix.SIGCONT)
		}
		var r reply
		if err != nil {
			r.Error = err.Error()
		}
		if err := errors.Join(err, replies.Encode(r)); err != nil {
			return err
		}
		if o.Detach {
			select {}
		}
	}
}

// prepare makes the node as a container is before its entry point runs.
func prepare(s *spec) error {
	if err := makeRoot(s); err != nil {
		return err
	}
	if err := unix.Sethostname([]byte(s.Hostname)); err != nil {
		return fmt.Errorf("host name: %w", err)
	}
	for _, key := range slices.Sorted(maps.Keys(s.Sysctls)) {
		file := "/proc/sys/" + strings.ReplaceAll(key, ".", "/")
		if err := os.WriteFile(file, []byte(s.Sysctls[key]), 0o600); err != nil {
			return fmt.Errorf("sysctl %s: %w", key, err)
		}
	}
	return netlink.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Name: "lo"}})
}

// start is the node's entry point. It returns when the router is ready.
func start(s *spec, command *supervisor) error {
	if s.Role == network.FRR {
		if err := startFRR(context.Background()); err != nil {
			return err
		}
	}
	exits := make(chan error, 1)
	go command.run(s.Command, exits)
	if s.Role != network.TTZD {
		return nil
	}

	for {
		if conn, err := new(net.Dialer).DialContext(context.Background(), "tcp", s.Server); err == nil {
			_ = conn.Close()
			break
		}
		select {
		case err := <-exits:
			return err
		case <-time.After(20 * time.Millisecond):
		}
	}
	listener, err := net.FileListener(os.NewFile(listenerFD, "listener"))
	if err != nil {
		return err
	}
	go relay(listener, s.Server)
	return nil
}

// relay joins each connection on the host's loopback to the node's server, so
// that the host needs no link or route into the lab.
func relay(listener net.Listener, server string) {
	for {
		client, err := listener.Accept()
		if err != nil {
			// The process is out of descriptors, and some will soon be closed.
			time.Sleep(restartDelay)
			continue
		}
		go func() {
			defer client.Close()
			inside, err := new(net.Dialer).DialContext(context.Background(), "tcp", server)
			if err != nil {
				return
			}
			go func() {
				_, _ = io.Copy(inside, client)
				_ = inside.Close()
			}()
			_, _ = io.Copy(client, inside)
		}()
	}
}
