package web

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// pipes is a listener with no socket, which would keep a virtual clock from running.
type pipes struct {
	net.Listener
	dialled chan net.Conn
	closed  context.Context
	close   func()
}

func (p *pipes) Close() error {
	p.close()
	return nil
}

func (p *pipes) Accept() (net.Conn, error) {
	select {
	case conn := <-p.dialled:
		return conn, nil
	case <-p.closed.Done():
		return nil, net.ErrClosed
	}
}

func (p *pipes) dial() net.Conn {
	near, far := net.Pipe()
	p.dialled <- far
	return near
}

// onVirtualTime runs a test on a rig whose clock jumps whenever all wait.
func onVirtualTime(t *testing.T, test func(*testing.T, *rig, *pipes)) {
	synctest.Test(t, func(t *testing.T) {
		p := &pipes{dialled: make(chan net.Conn)}
		p.closed, p.close = context.WithCancel(context.WithoutCancel(t.Context())) // only Serve closes it
		dial := func(context.Context, string, string) (net.Conn, error) { return p.dial(), nil }
		test(t, serveRig(t, p, "localhost", &http.Client{Transport: &http.Transport{DialContext: dial}}), p)
	})
}

func TestOneConnectionTooManyWaits(t *testing.T) {
	onVirtualTime(t, func(t *testing.T, r *rig, p *pipes) {
		r.expect(200, "", "GET /api/status") // the first waits for the picture
		for range maxConnections - 1 {
			defer p.dial().Close()
		}
		began := time.Now()
		r.expect(200, "", "GET /api/status")
		if time.Since(began) > 0 {
			t.Errorf("the last connection waited for %v", time.Since(began))
		}
		last := p.dial()
		time.AfterFunc(time.Second, func() { last.Close() })
		r.expect(200, "", "GET /api/status")
		if time.Since(began) != time.Second {
			t.Errorf("one more was served after %v, and its place was free after 1s", time.Since(began))
		}
	})
}

func TestARequestIsLimitedInSize(t *testing.T) {
	r := newRig(t)
	const viewpoint = `{"router": "r5"}`
	padded := viewpoint + strings.Repeat(" ", maxBodyBytes-len(viewpoint))
	r.expect(200, "r5", "PUT /api/viewpoint "+padded)
	r.expect(413, "at most 4096 bytes", "PUT /api/viewpoint  "+padded)
	r.expect(200, "", "GET /api/status", "Padding: "+strings.Repeat("x", maxHeaderBytes-256))
	// Package net/http allows 4 KiB more than it is told.
	r.expect(431, "", "GET /api/status", "Padding: "+strings.Repeat("x", maxHeaderBytes+4<<10))
}

func TestARequestIsLimitedInTime(t *testing.T) {
	onVirtualTime(t, func(t *testing.T, _ *rig, p *pipes) {
		for delay, served := range map[time.Duration]bool{readTimeout - 1: true, readTimeout + 1: false} {
			conn := p.dial()
			fmt.Fprint(conn, "GET / HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n")
			time.AfterFunc(delay, func() { fmt.Fprint(conn, "\r\n") })
			if answer, _ := io.ReadAll(conn); strings.HasPrefix(string(answer), "HTTP/1.1 200") != served {
				t.Errorf("a request that took %v got %.20q", delay, answer)
			}
		}
	})
}

func TestACallWaitsForRoutersTwoMinutes(t *testing.T) {
	onVirtualTime(t, func(_ *testing.T, r *rig, _ *pipes) {
		time.AfterFunc(callTimeout-1, func() { r.outcome <- nil })
		r.expect(200, `"zone_id":7`, "GET /api/zones/7/plan")
		late := time.AfterFunc(callTimeout+1, func() { r.outcome <- nil })
		defer late.Stop()
		r.expect(504, "no answer in 2m", "GET /api/zones/7/plan")
	})
}

func TestARollbackIsFollowedForFifteenMinutes(t *testing.T) {
	onVirtualTime(t, func(_ *testing.T, r *rig, _ *pipes) {
		r.expect(202, "", "POST /api/zones/7/rollback")
		time.Sleep(rollbackTimeout - time.Second)
		r.expect(200, `"outcome":"running"`, "GET /api/status")
		time.Sleep(2 * time.Second)
		r.expect(200, `"outcome":"failed"`, "GET /api/status")
	})
}
