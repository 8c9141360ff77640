package daemon

import (
	"errors"
	"fmt"
	"net"
	"os"

	"golang.org/x/sys/unix"
)

// claim makes this the only ttzd of its state folder, and of its network
// namespace, where two would delete each other's routes for ever. The kernel
// ends both claims with the process, so a crash leaves nothing to clean up.
func claim(stateDir string) (release func(), err error) {
	if err := os.MkdirAll(stateDir, 0o700); err != nil {
		return nil, fmt.Errorf("make the state folder: %w", err)
	}
	folder, err := os.Open(stateDir)
	if err != nil {
		return nil, fmt.Errorf("open the state folder: %w", err)
	}
	defer func() {
		if err != nil {
			folder.Close()
		}
	}()
	err = unix.Flock(int(folder.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) {
		return nil, fmt.Errorf(
			"another ttzd uses the state folder %s: stop it, or give this one its own --state-dir", stateDir)
	}
	if err != nil {
		return nil, fmt.Errorf("lock the state folder %s: %w", stateDir, err)
	}

	name, err := net.ListenPacket("unixgram", "@ttzd") // abstract names belong to the network namespace
	if errors.Is(err, unix.EADDRINUSE) {
		return nil, errors.New(
			"another ttzd runs in this network namespace: stop it, or give this one its own namespace")
	}
	if err != nil {
		return nil, fmt.Errorf("claim the network namespace: %w", err)
	}
	return func() {
		name.Close()
		folder.Close()
	}, nil
}
