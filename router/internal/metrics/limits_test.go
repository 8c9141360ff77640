package metrics

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

func serve(t *testing.T, metrics prometheus.Gatherer) (dial func() client) {
	t.Helper()
	e, err := Listen("127.0.0.1:0", metrics)
	if err != nil {
		t.Fatal(err)
	}
	go func() { _ = e.Run(t.Context()) }() // its clients would notice a failure
	return func() client {
		conn, err := net.Dial("tcp", e.listener.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { conn.Close() })
		_ = conn.SetDeadline(time.Now().Add(time.Minute)) // only so that a hang fails
		return client{t, conn}
	}
}

type client struct {
	t *testing.T
	net.Conn
}

func (c client) ask(padding int) client {
	fmt.Fprintf(c, "GET /metrics HTTP/1.1\r\nHost: router\r\nPadding: %s\r\n\r\n", strings.Repeat("x", padding))
	return c
}

func (c client) want(code int) {
	c.t.Helper()
	response, err := http.ReadResponse(bufio.NewReader(c), nil)
	if err != nil {
		c.t.Fatal(err)
	}
	response.Body.Close()
	if response.StatusCode != code {
		c.t.Errorf("got %s, want %d", response.Status, code)
	}
}

func TestIdleConnectionsKeepNoScrapeOut(t *testing.T) {
	dial := serve(t, prometheus.NewRegistry())
	oldest := dial()
	for range maxConnections - 2 {
		dial()
	}
	dial().ask(0).want(http.StatusOK)
	oldest.ask(0).want(http.StatusOK)
	dial().ask(0).want(http.StatusOK)
	if _, err := oldest.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Errorf("the oldest connection reads %v", err)
	}
}

func TestHeadersAreLimited(t *testing.T) {
	const slack = 4 << 10 // which net/http adds
	dial := serve(t, prometheus.NewRegistry())
	dial().ask(maxHeaders + slack - 100).want(http.StatusOK)
	dial().ask(maxHeaders + slack).want(http.StatusRequestHeaderFieldsTooLarge)
}

func TestScrapesAreLimited(t *testing.T) {
	begun := make(chan struct{})
	finish := make(chan struct{})
	registry := prometheus.NewRegistry()
	registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "slow"}, func() float64 {
		begun <- struct{}{}
		<-finish
		return 0
	}))
	dial := serve(t, registry)
	var waiting []client
	for range maxScrapes {
		waiting = append(waiting, dial().ask(0))
		<-begun
	}
	dial().ask(0).want(http.StatusServiceUnavailable)
	close(finish)
	for _, c := range waiting {
		c.want(http.StatusOK)
	}
}
