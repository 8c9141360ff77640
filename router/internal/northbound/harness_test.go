package northbound

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/ygot/ygot"
	"github.com/prometheus/client_golang/prometheus"
	logtest "github.com/sirupsen/logrus/hooks/test"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/store"
)

const (
	instancePath = "/network-instances/network-instance[name=DEFAULT]"
	isisPath     = instancePath + "/protocols/protocol[identifier=ISIS][name=DEFAULT]/isis"
	zonePath     = isisPath + "/zones/zone[zone-id=600]"
	lspPath      = isisPath + "/levels/level[level-number=2]/link-state-database/lsp"
	testPassword = "let-me-in"

	eth1Level2Path = isisPath + "/interfaces/interface[interface-id=eth1]/levels/level[level-number=2]"
	adjacencyPath  = eth1Level2Path + "/adjacencies/adjacency[system-id=0000.0000.0065]"
)

// fakeRouter is a Backend whose state the test writes.
type fakeRouter struct {
	mu sync.Mutex
	routerState
}

type routerState struct {
	forecast func(context.Context) (*state.Forecast, error) // in place of the usual one
	config   *config.Router
	commands []config.Intent
	check    func(*config.Router) error // in Check and Commit
	late     error                      // from Commit alone
	reads    []string

	status *state.ISIS
	links  []state.Link
	lsps   []state.LSP
	routes []state.Route
}

func (f *fakeRouter) with(change func(*routerState)) {
	f.mu.Lock()
	defer f.mu.Unlock()
	change(&f.routerState)
}

func (f *fakeRouter) now() (s routerState) {
	f.with(func(current *routerState) { s = *current })
	return s
}

func (f *fakeRouter) read(what string) routerState {
	f.with(func(s *routerState) { s.reads = append(s.reads, what) })
	return f.now()
}

func (f *fakeRouter) Check(_ context.Context, cfg *config.Router) error {
	if check := f.now().check; check != nil {
		return check(cfg)
	}
	return nil
}

func (f *fakeRouter) Commit(ctx context.Context, cfg *config.Router, command config.Intent) error {
	if err := f.Check(ctx, cfg); err != nil {
		return err
	}
	if late := f.now().late; late != nil {
		return late
	}
	f.with(func(s *routerState) {
		s.config = cfg
		if command != config.NoIntent {
			s.commands = append(s.commands, command)
		}
	})
	return nil
}

func (f *fakeRouter) Status(context.Context) (*state.ISIS, error) {
	return f.read("status").status, nil
}
func (f *fakeRouter) Links(context.Context) ([]state.Link, error) { return f.read("links").links, nil }
func (f *fakeRouter) Routes(context.Context) ([]state.Route, error) {
	return f.read("routes").routes, nil
}

func (f *fakeRouter) Database(_ context.Context, level pdu.Level) ([]state.LSP, error) {
	return slices.DeleteFunc(slices.Clone(f.read(level.String()).lsps), func(l state.LSP) bool {
		return l.Level != level
	}), nil
}

// rig is a server on loopback, with TLS, and a client that is logged in.
type rig struct {
	testing.TB
	ctx     context.Context
	client  gnmi.GNMIClient
	server  *Server
	address string
	router  *fakeRouter
	feed    *Feed
	store   *store.Store
	log     *logtest.Hook
	metrics *prometheus.Registry
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newRig(t testing.TB, file string) *rig { return newRigIn(t, file, t.TempDir()) }

func newRigIn(t testing.TB, file, stateDir string) *rig {
	t.Helper()
	return newRigWith(t, file, stateDir, CredentialOptions{})
}

func newRigWith(t testing.TB, file, stateDir string, o CredentialOptions, lower ...func(*limits)) *rig {
	t.Helper()
	return newRigOn(t, must(net.Listen("tcp", "127.0.0.1:0")), file, stateDir, o, lower...)
}

func newRigOn(
	t testing.TB, listener net.Listener, file, stateDir string, o CredentialOptions, lower ...func(*limits),
) *rig {
	t.Helper()
	log, hook := logtest.NewNullLogger()
	r := &rig{
		TB:      t,
		feed:    new(Feed),
		store:   must(store.Open(stateDir)),
		log:     hook,
		metrics: prometheus.NewRegistry(),
		router:  &fakeRouter{routerState: busyRouter()},
	}
	startup := must(LoadConfig(file, r.store, log))
	r.router.config = startup.Router()
	o.Password = testPassword
	l := defaultLimits()
	for _, change := range lower {
		change(&l)
	}
	r.server = must(newServer(Options{
		Backend:     r.router,
		Feed:        r.feed,
		Store:       r.store,
		Startup:     startup,
		Log:         log,
		Audit:       log,
		Metrics:     r.metrics,
		Version:     "1.2",
		Credentials: must(LoadCredentials(o, r.store, log)),
	}, l))
	served := make(chan error, 1)
	go func() { served <- r.server.Serve(listener) }()

	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute) // only so that a hang fails
	t.Cleanup(func() {
		cancel()
		r.server.Stop()
		if err := <-served; err != nil {
			t.Errorf("Serve: %v", err)
		}
	})
	r.address = listener.Addr().String()
	r.ctx = metadata.AppendToOutgoingContext(ctx, "username", "admin", "password", testPassword)
	r.client = r.dial()
	return r
}

// dial makes another connection, which shows the certificates.
func (r *rig) dial(certificates ...tls.Certificate) gnmi.GNMIClient {
	return gnmi.NewGNMIClient(r.connect(certificates...))
}

func (r *rig) connect(certificates ...tls.Certificate) *grpc.ClientConn {
	trust := &tls.Config{RootCAs: x509.NewCertPool()}
	trust.RootCAs.AppendCertsFromPEM(must(os.ReadFile(r.store.Path(certificateFile))))
	if len(certificates) > 0 { // even one that the server has not asked for
		trust.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
			return &certificates[0], nil
		}
	}
	conn := must(grpc.NewClient(r.address,
		grpc.WithTransportCredentials(credentials.NewTLS(trust)), grpc.WithNoProxy()))
	r.Cleanup(func() { conn.Close() })
	return conn
}

func writeFile(t testing.TB, name, content string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(file, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

func parsePath(s string) *gnmi.Path { return must(ygot.StringToStructuredPath(s)) }

func joinPath(prefix, p *gnmi.Path) string {
	return must(ygot.PathToString(&gnmi.Path{Elem: slices.Concat(prefix.GetElem(), p.GetElem())}))
}

func jsonUpdate(at, value string) *gnmi.Update {
	return &gnmi.Update{
		Path: parsePath(at),
		Val:  &gnmi.TypedValue{Value: &gnmi.TypedValue_JsonVal{JsonVal: []byte(value)}},
	}
}

func update(at, value string) *gnmi.SetRequest {
	return &gnmi.SetRequest{Update: []*gnmi.Update{jsonUpdate(at, value)}}
}

func replace(at, value string) *gnmi.SetRequest {
	return &gnmi.SetRequest{Replace: []*gnmi.Update{jsonUpdate(at, value)}}
}

func remove(at string) *gnmi.SetRequest { return &gnmi.SetRequest{Delete: []*gnmi.Path{parsePath(at)}} }

func (r *rig) set(request *gnmi.SetRequest) {
	r.Helper()
	if _, err := r.client.Set(r.ctx, request); err != nil {
		r.Fatal(err)
	}
}

func (r *rig) get(request *gnmi.GetRequest) (all []string, err error) {
	response, err := r.client.Get(r.ctx, request)
	for _, n := range response.GetNotification() {
		all = append(all, lines(n)...)
	}
	return all, err
}

func getOf(at string) *gnmi.GetRequest { return &gnmi.GetRequest{Path: []*gnmi.Path{parsePath(at)}} }

// lines is a notification as "delete PATH" and "PATH VALUE".
func lines(n *gnmi.Notification) (all []string) {
	for _, p := range n.GetDelete() {
		all = append(all, "delete "+joinPath(n.GetPrefix(), p))
	}
	for _, u := range n.GetUpdate() {
		all = append(all, joinPath(n.GetPrefix(), u.GetPath())+" "+showValue(u.GetVal()))
	}
	return all
}

func showValue(v *gnmi.TypedValue) string {
	if text := slices.Concat(v.GetJsonVal(), v.GetJsonIetfVal()); len(text) > 0 {
		return string(text)
	}
	return strings.Join(strings.Fields(fmt.Sprint(v)), " ") // protobuf varies its spaces
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, comparers()...); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func wantStatus(t testing.TB, err error, code codes.Code, text string) {
	t.Helper()
	if s := status.Convert(err); s.Code() != code || !strings.Contains(s.Message(), text) {
		t.Errorf("got %v; want %s with %q", err, code, text)
	}
}

func (r *rig) logged() string {
	var all strings.Builder
	for _, entry := range r.log.AllEntries() {
		fmt.Fprintln(&all, entry.Message, entry.Data)
	}
	return all.String()
}
