package labtest

import (
	"net"
	"runtime"
	"testing"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netns"
)

// inNetworkOf works in the network namespace of a process.
func inNetworkOf(pid int, work func() error) error {
	there, err := netns.GetFromPid(pid)
	if err != nil {
		return err
	}
	defer there.Close()
	done := make(chan error)
	go func() {
		runtime.LockOSThread()
		home, err := netns.Get()
		if err != nil {
			done <- err
			return
		}
		defer home.Close()
		if err = netns.Set(there); err == nil {
			err = work()
		}
		// The thread must live on: commands that it once started would be signalled if it ended.
		if netns.Set(home) == nil {
			runtime.UnlockOSThread()
		}
		done <- err
	}()
	return <-done
}

// ListenIn listens, until the test ends, on the loopback of a process that has a network namespace of its own.
func ListenIn(t *testing.T, pid int, address string) (listener net.Listener) {
	t.Helper()
	err := inNetworkOf(pid, func() error {
		loopback, err := netlink.LinkByName("lo")
		if err == nil {
			err = netlink.LinkSetUp(loopback)
		}
		if err == nil {
			listener, err = net.Listen("tcp", address)
		}
		return err
	})
	if err != nil {
		t.Fatalf("listening at %s beside process %d: %v", address, pid, err)
	}
	t.Cleanup(func() { listener.Close() })
	return listener
}
