package connections_test

import (
	"errors"
	"io"
	"net"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/connections"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// server has room for two.
type server struct {
	*testing.T
	*connections.Limit
	net.Listener
	accepted chan net.Conn
	refused  chan net.Addr
}

func newServer(t *testing.T) *server {
	inner, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	s := &server{T: t, accepted: make(chan net.Conn, 1), refused: make(chan net.Addr, 1)}
	s.Limit = connections.NewLimit(2, func(client net.Addr) { s.refused <- client })
	s.Listener = s.Limit.Listener(inner)
	t.Cleanup(func() { s.Close() })
	go func() {
		for conn, err := s.Accept(); err == nil; conn, err = s.Accept() {
			s.accepted <- conn
		}
	}()
	return s
}

func (s *server) dial() net.Conn {
	conn, err := net.Dial("tcp", s.Addr().String())
	check(s.T, err)
	s.Cleanup(func() { conn.Close() })
	check(s.T, conn.SetDeadline(time.Now().Add(time.Minute))) // only so that a hang fails
	return conn
}

// pair is the two ends of a connection.
type pair struct{ client, server net.Conn }

func (s *server) connect() pair {
	p := pair{s.dial(), <-s.accepted}
	s.Cleanup(func() { p.server.Close() })
	return p
}

func (s *server) wantOpen(p pair, want bool) {
	s.Helper()
	_, _ = p.server.Write([]byte{1}) // the client's read tells
	if _, err := p.client.Read(make([]byte, 1)); (err == nil) != want {
		s.Errorf("reading gives %v; want open: %t", err, want)
	}
}

func TestTheOldestUnprovedConnectionGivesWay(t *testing.T) {
	s := newServer(t)
	first, second := s.connect(), s.connect()
	s.wantOpen(first, true)
	third := s.connect()
	s.wantOpen(first, false)

	s.Keep(second.server.RemoteAddr())
	fourth := s.connect()
	s.wantOpen(second, true)
	s.wantOpen(third, false)

	s.Keep(fourth.server.RemoteAddr())
	late := s.dial()
	_, err := late.Read(make([]byte, 1))
	if !errors.Is(err, io.EOF) || (<-s.refused).String() != late.LocalAddr().String() {
		t.Errorf("with all kept, another reads %v", err)
	}
	second.server.Close()
	fifth := s.connect()
	s.wantOpen(fifth, true)

	check(t, s.Close())
	s.wantOpen(fourth, true)
	s.wantOpen(fifth, false)
}

func TestAVanishedClientIsNoticed(t *testing.T) {
	socket, err := newServer(t).connect().server.(syscall.Conn).SyscallConn()
	check(t, err)
	check(t, socket.Control(func(fd uintptr) {
		if ms, err := unix.GetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT); ms != 20_000 {
			t.Errorf("data may go unacknowledged for %d ms (%v)", ms, err)
		}
	}))
}
