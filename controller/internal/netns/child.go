package netns

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/network"
)

// requestTimeout bounds the start of one node on a crowded machine.
const requestTimeout = 3 * time.Minute

// child is a node's init, as Up sees it.
type child struct {
	*Node
	control *os.File
	replies *json.Decoder
	binds   []clab.Bind
}

// spawn starts a node's init, which then waits for requests.
func spawn(ctx context.Context, name, log string, s *spec) (*child, error) {
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	ours := os.NewFile(uintptr(pair[0]), "control")
	theirs := os.NewFile(uintptr(pair[1]), "control")
	defer theirs.Close()
	c := &child{&Node{Name: name, Role: s.Role, Env: s.Env, Log: log}, ours, json.NewDecoder(ours), s.Binds}
	if err := c.launch(ctx, theirs); err != nil {
		return nil, errors.Join(err, ours.Close())
	}
	return c, nil
}

func (c *child) launch(ctx context.Context, control *os.File) error {
	log, err := os.OpenFile(c.Log, os.O_WRONLY|os.O_CREATE|os.O_TRUNC|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer log.Close()
	cmd := &exec.Cmd{
		Path:        "/proc/self/exe",
		Args:        []string{InitName, c.Name},
		Env:         append([]string{}, c.Env...),
		Dir:         "/",
		Stdout:      log,
		Stderr:      log,
		ExtraFiles:  []*os.File{control},
		SysProcAttr: &syscall.SysProcAttr{Cloneflags: namespaces, Setsid: true},
	}
	if c.Role == network.TTZD {
		listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
		if err != nil {
			return err
		}
		defer listener.Close()
		socket, err := listener.(*net.TCPListener).File()
		if err != nil {
			return err
		}
		defer socket.Close()
		c.Address = netip.MustParseAddrPort(listener.Addr().String())
		cmd.ExtraFiles = append(cmd.ExtraFiles, socket)
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	c.Init, err = identify(cmd.Process.Pid)
	// Waiting leaves no zombie if the lab ends before this process.
	go func() { _ = cmd.Wait() }()
	return err
}

// send sends a request and waits until it is carried out.
func (c *child) send(ctx context.Context, o request) error {
	ctx, cancel := context.WithTimeoutCause(ctx, requestTimeout, fmt.Errorf("not ready after %v", requestTimeout))
	defer cancel()
	defer context.AfterFunc(ctx, func() { _ = c.control.Close() })()

	var r reply
	err := json.NewEncoder(c.control).Encode(o)
	if err == nil {
		err = c.replies.Decode(&r)
	}
	switch {
	case ctx.Err() != nil:
		err = context.Cause(ctx)
	case err == nil && r.Error == "":
		return nil
	case err == nil:
		err = errors.New(c.withHostFiles(r.Error))
	}
	return fmt.Errorf("node %s: %w%s", c.Name, err, c.withHostFiles(c.logTail()))
}

// withHostFiles makes a message about a bound file name the one that the user can edit.
func (c *child) withHostFiles(message string) string {
	var pairs []string
	for _, b := range c.binds {
		pairs = append(pairs, b.Target+":", b.Source+":")
	}
	return strings.NewReplacer(pairs...).Replace(message)
}

// logTail returns the end of the node's log, which is about to be removed.
func (c *child) logTail() string {
	text, _ := os.ReadFile(c.Log)
	var lines []string
	for line := range strings.Lines(string(text)) {
		if !strings.HasPrefix(line, InitName) {
			lines = append(lines, "\n    "+strings.TrimSpace(line))
		}
	}
	return strings.Join(lines[max(0, len(lines)-5):], "")
}
