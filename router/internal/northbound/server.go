package northbound

import (
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/sirupsen/logrus"
	"golang.org/x/sync/semaphore"
	"google.golang.org/grpc"
	_ "google.golang.org/grpc/encoding/gzip" // clients may ask for it
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/northbound/view"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/store"
)

// The bytes that a client may send before they are asked for. Left to itself,
// gRPC would let them grow to 16 MiB for each RPC.
const (
	streamWindow     = 64 << 10
	connectionWindow = 1 << 20
)

// Options are the parts of a server. All are needed.
type Options struct {
	Backend     Backend
	Feed        *Feed
	Store       *store.Store
	Startup     *Startup // the configuration that the backend runs, or is about to
	Credentials *Credentials
	Log         logrus.FieldLogger
	Audit       logrus.FieldLogger // gets a line for each Set and each rollback
	Metrics     prometheus.Registerer
	Version     string // the program's version, for /system/state
}

// Server is the gNMI server.
type Server struct {
	grpc    *grpc.Server
	gate    *gate
	service *service
}

// service implements the four RPCs.
type service struct {
	gnmi.UnimplementedGNMIServer

	backend  Backend
	feed     *Feed
	running  *running
	schema   *tree.Schema
	paths    view.Paths
	log      logrus.FieldLogger
	audit    audit
	software *tree.Node

	limits        limits
	subscriptions quota
	nodes         quota
	entries       quota
	forecasting   *semaphore.Weighted
	topics        topics
	bgpTrees      memo[*state.BGP, *tree.Node]
}

// New makes a server. If the startup file has overruled the stored
// configuration, this is where that is moved aside.
func New(o Options) (*Server, error) { return newServer(o, defaultLimits()) }

func newServer(o Options, l limits) (*Server, error) {
	if o.Startup.overrules {
		if err := o.Store.RetireConfig(); err != nil {
			return nil, fmt.Errorf("moving the stored configuration aside: %w", err)
		}
	}
	schema := o.Startup.revision.written.Schema
	paths := view.NewPaths(schema)
	s := &Server{service: &service{
		backend:  o.Backend,
		feed:     o.Feed,
		running:  newRunning(o, l.configuration),
		schema:   schema,
		paths:    paths,
		log:      o.Log,
		audit:    audit{o.Audit},
		software: paths.Software(o.Version),

		limits:        l,
		subscriptions: quota{most: l.subscriptions},
		nodes:         quota{most: l.nodes},
		entries:       quota{most: l.entries},
		forecasting:   semaphore.NewWeighted(1),
	}}
	s.gate = newGate(o, l, newMeters(o.Metrics, s.service))
	options := []grpc.ServerOption{
		grpc.StreamInterceptor(s.gate.stream),
		grpc.ConnectionTimeout(l.handshake),
		grpc.MaxRecvMsgSize(tree.MaxText),
		grpc.MaxConcurrentStreams(maxConnectionRPCs),
		grpc.MaxHeaderListSize(maxHeaders),
		grpc.StaticStreamWindowSize(streamWindow),
		grpc.StaticConnWindowSize(connectionWindow),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: time.Minute}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: time.Second, PermitWithoutStream: true}),
	}
	if o.Credentials.tls != nil {
		options = append(options, grpc.Creds(s.gate.transport()))
	}
	s.grpc = grpc.NewServer(options...)
	s.grpc.RegisterService(s.gate.guard(gnmi.GNMI_ServiceDesc), s.service)
	reflection.Register(s.grpc)
	return s, nil
}

// Serve answers on a TCP listener until Stop, and then returns nil.
func (s *Server) Serve(listener net.Listener) error {
	if err := s.grpc.Serve(s.gate.connections.Listener(listener)); !errors.Is(err, grpc.ErrServerStopped) {
		return err
	}
	return nil
}

// Stop ends every RPC and closes the listeners. A commit that awaits its
// confirmation was never stored, so the next start is its rollback.
func (s *Server) Stop() {
	s.grpc.Stop()
	s.service.running.stop()
}
