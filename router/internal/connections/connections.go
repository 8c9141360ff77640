// Package connections owns the bound on a TCP server's connections. At the
// bound a new one takes the place of the oldest that has proved nothing, so
// sockets that are opened and forgotten keep no client out. The package knows
// no protocol.
package connections

import (
	"net"
	"slices"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// unacknowledgedTime ends a connection whose client has vanished. gRPC would
// see to that itself, but not on a connection that is wrapped.
const unacknowledgedTime = 20 * time.Second

// Limit is the connections of one server.
type Limit struct {
	most    int
	refused func(client net.Addr)

	mu     sync.Mutex
	open   []*connection // the oldest first
	closed bool
}

// NewLimit returns a limit of most connections. It calls refused for each client that comes
// while all connections are kept.
func NewLimit(most int, refused func(client net.Addr)) *Limit {
	return &Limit{most: most, refused: refused}
}

// Keep spares a connection from giving way. It takes the very value of that
// connection's RemoteAddr, as two connections may have equal ones.
func (l *Limit) Keep(client net.Addr) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if i := slices.IndexFunc(l.open, func(c *connection) bool { return c.RemoteAddr() == client }); i >= 0 {
		l.open[i].kept = true
	}
}

// Listener puts a TCP listener under the limit. Closing the result also closes
// the connections that are not kept, so that a server which stops waits for no handshake.
func (l *Limit) Listener(inner net.Listener) net.Listener { return listener{inner, l} }

func (l *Limit) admit(c *connection) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closed {
		return false
	}
	if len(l.open) == l.most {
		i := slices.IndexFunc(l.open, func(c *connection) bool { return !c.kept })
		if i < 0 {
			l.refused(c.RemoteAddr())
			return false
		}
		l.open[i].TCPConn.Close()
		l.open = slices.Delete(l.open, i, i+1)
	}
	l.open = append(l.open, c)
	return true
}

func (l *Limit) forget(c *connection) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.open = slices.DeleteFunc(l.open, func(other *connection) bool { return other == c })
}

func (l *Limit) close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.closed = true
	for _, c := range l.open {
		if !c.kept {
			c.TCPConn.Close()
		}
	}
}

type listener struct {
	net.Listener
	limit *Limit
}

func (l listener) Accept() (net.Conn, error) {
	for {
		accepted, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		c := &connection{TCPConn: accepted.(*net.TCPConn), limit: l.limit}
		if raw, err := c.SyscallConn(); err == nil {
			setUserTimeout(raw)
		}
		if l.limit.admit(c) {
			return c, nil
		}
		accepted.Close()
	}
}

func (l listener) Close() error {
	l.limit.close()
	return l.Listener.Close()
}

// setUserTimeout applies unacknowledgedTime. If it fails, the kernel's own, longer timeout holds.
func setUserTimeout(socket syscall.RawConn) {
	_ = socket.Control(func(fd uintptr) {
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, int(unacknowledgedTime.Milliseconds()))
	})
}

type connection struct {
	*net.TCPConn
	limit *Limit
	kept  bool // Limit.mu guards it
}

func (c *connection) Close() error {
	c.limit.forget(c)
	return c.TCPConn.Close()
}
