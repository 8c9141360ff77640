// Package web is the controller as a server: a JSON API, and a page that shows
// the network live and works its zones.
//
// It follows the routers once for all its clients. It has no judgement of its
// own: plans, verdicts and walks are those of the commands.
package web

import (
	"context"
	"crypto/tls"
	"embed"
	"errors"
	"io/fs"
	"log"
	"net"
	"net/http"
	"sync"
	"time"

	"golang.org/x/net/netutil"

	"isis-ttz/controller/internal/picture"
)

// The limits, which docs/limits.md states.
const (
	maxConnections = 256
	maxStreams     = 32
	// maxSlowCalls bounds the requests that ask routers.
	maxSlowCalls   = 8
	maxHeaderBytes = 32 << 10
	maxBodyBytes   = 4 << 10

	readTimeout = 10 * time.Second
	// writeTimeout is for an answer or an event, once that is ready.
	writeTimeout = 30 * time.Second
	callTimeout  = 2 * time.Minute
	idleTimeout  = time.Minute
	stopTimeout  = 2 * time.Second
)

//go:embed page/*.html page/*.css page/*.js page/*.svg
var pageFiles embed.FS

// Config is how a server is set up.
type Config struct {
	// Name is that of the lab or inventory.
	Name    string
	Network Network
	// From is the wanted viewpoint. The server keeps to the fields that are set, while that is possible.
	From picture.Viewpoint

	Token string
	// Hosts are the names that the server answers to, besides localhost and addresses.
	Hosts []string
	// TLS is nil for plain HTTP.
	TLS *tls.Config

	Log *log.Logger
}

type server struct {
	Config
	store *store

	// lifetime ends when the server stops. Operations run in it, as they outlive their requests.
	lifetime context.Context
	workers  sync.WaitGroup

	// streams and slowCalls are semaphores, with a place for each that may run at once.
	streams, slowCalls chan struct{}
	viewpoints         chan picture.Viewpoint
	// changed is signalled when the verdicts may be out of date.
	changed chan struct{}
}

// Serve answers on a listener until ctx ends, and returns when all its work
// has. Routers that are on a walk carry on by themselves.
func Serve(ctx context.Context, listener net.Listener, config Config) error {
	if err := CheckToken(config.Token); err != nil {
		return errors.Join(err, listener.Close())
	}
	ctx, stop := context.WithCancel(ctx)
	s := &server{
		Config:     config,
		store:      newStore(config.Name),
		lifetime:   ctx,
		streams:    make(chan struct{}, maxStreams),
		slowCalls:  make(chan struct{}, maxSlowCalls),
		viewpoints: make(chan picture.Viewpoint),
		changed:    make(chan struct{}, 1),
	}
	defer s.workers.Wait()
	defer stop()

	httpServer := &http.Server{
		Handler:        s.guard(s.routes()),
		ErrorLog:       config.Log,
		BaseContext:    func(net.Listener) context.Context { return ctx },
		MaxHeaderBytes: maxHeaderBytes,
		ReadTimeout:    readTimeout,
		WriteTimeout:   writeTimeout,
		IdleTimeout:    idleTimeout,
	}
	s.workers.Go(func() { s.follow(ctx) })
	s.workers.Go(func() { s.judge(ctx) })
	s.workers.Go(func() {
		<-ctx.Done()
		stopping, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopTimeout)
		defer cancel()
		if httpServer.Shutdown(stopping) != nil {
			// A client that does not read is not waited for.
			_ = httpServer.Close()
		}
	})
	listener = netutil.LimitListener(listener, maxConnections)
	if config.TLS != nil {
		listener = tls.NewListener(listener, config.TLS)
	}
	if err := httpServer.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func (s *server) routes() http.Handler {
	mux := http.NewServeMux()
	// This fails only for a malformed name.
	files, _ := fs.Sub(pageFiles, "page")
	mux.Handle("GET /{$}", http.FileServerFS(files))
	mux.Handle("GET /{file}", http.FileServerFS(files))
	mux.HandleFunc("GET /api/events", s.streamEvents)
	mux.Handle("GET /api/status", handle(s.getStatus))
	mux.Handle("GET /api/picture", handle(s.getPicture))
	mux.Handle("PUT /api/viewpoint", handle(s.putViewpoint))
	mux.Handle("GET /api/nodes/{node}", handle(slow(s, s.getNode)))
	mux.Handle("GET /api/zones/{zone}/plan", handle(slow(s, s.getPlan)))
	mux.Handle("GET /api/zones/{zone}/verify", handle(slow(s, s.getVerdict)))
	mux.Handle("POST /api/zones/{zone}/migrate", handle(s.start(migrate)))
	mux.Handle("POST /api/zones/{zone}/rollback", handle(s.start(rollback)))
	return mux
}
