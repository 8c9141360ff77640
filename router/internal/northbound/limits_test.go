package northbound

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/test/bufconn"
	"google.golang.org/protobuf/proto"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/state"
)

const readerPassword = "just-looking"

func newLimitedRig(t *testing.T, lower func(*limits)) *rig {
	t.Helper()
	return newRigWith(t, "testdata/edge.yaml", t.TempDir(), CredentialOptions{ReadOnlyPassword: readerPassword}, lower)
}

func errorOf[T any](_ T, err error) error { return err }

func (r *rig) await(what string, done func() bool) {
	r.Helper()
	for poll := time.Tick(time.Millisecond); !done(); <-poll {
		if r.ctx.Err() != nil {
			r.Fatalf("waited in vain for %s", what)
		}
	}
}

// unsent begins a unary RPC, and never sends its request. The result waits for the RPC's end.
func (r *rig) unsent(ctx context.Context, method string) func() error {
	stream := must(r.connect().NewStream(ctx, &grpc.StreamDesc{ClientStreams: true}, method))
	return func() error { return stream.RecvMsg(new(gnmi.GetResponse)) }
}

// silent opens a connection that says nothing. The result waits until the server closes it.
func (r *rig) silent() func() error {
	conn := must(net.Dial("tcp", r.address))
	r.Cleanup(func() { conn.Close() })
	deadline, _ := r.ctx.Deadline()
	return func() error { return errors.Join(conn.SetDeadline(deadline), errorOf(io.ReadAll(conn))) }
}

// syncs is how a subscription fares until its first data are complete.
func (r *rig) syncs(ctx context.Context, request *gnmi.SubscribeRequest) error {
	stream, err := r.client.Subscribe(ctx)
	if err != nil {
		return err
	}
	_ = stream.Send(request) // its error is Recv's
	for {
		if response, err := stream.Recv(); err != nil || response.GetSyncResponse() {
			return err
		}
	}
}

func TestARequestWithoutALoginIsNotRead(t *testing.T) {
	r := newRig(t, "")
	for _, method := range []string{
		gnmi.GNMI_Capabilities_FullMethodName,
		gnmi.GNMI_Get_FullMethodName,
		gnmi.GNMI_Set_FullMethodName,
	} {
		wantStatus(t, r.unsent(r.sending(), method)(), codes.Unauthenticated, "send a username")
	}
}

func TestConnectionsAreLimited(t *testing.T) {
	r := newLimitedRig(t, func(l *limits) {
		l.connections = 2
		l.handshake = time.Hour
	})
	ask := func(client gnmi.GNMIClient) error { return errorOf(client.Get(r.ctx, getOf(hostname))) }
	equal(t, ask(r.client), nil)
	closed := r.silent()
	equal(t, ask(r.dial()), nil)
	equal(t, closed(), nil)

	wantStatus(t, ask(r.dial()), codes.Unavailable, "")
	equal(t, strings.Contains(r.logged(), "gNMI connection refused: the limit is 2"), true)
	equal(t, ask(r.client), nil)
}

func TestSilentConnectionsTakeLittleAndKeepNobodyOut(t *testing.T) {
	r := newLimitedRig(t, func(l *limits) { l.handshake = time.Hour })
	inUse := func() int {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return int(m.HeapAlloc + m.StackInuse)
	}
	most := defaultLimits().connections
	before := inUse()
	var closed []func() error
	for i := range 3 * most {
		closed = append(closed, r.silent())
		if i >= most {
			equal(t, closed[i-most](), nil)
		}
	}
	must(r.get(getOf(hostname)))
	if grown := inUse() - before; grown > most*32<<10 {
		t.Errorf("both ends hold %d KiB more", grown>>10)
	}
}

func TestAHandshakeMustEnd(t *testing.T) {
	r := newLimitedRig(t, func(l *limits) { l.handshake = 10 * time.Millisecond })
	equal(t, r.silent()(), nil)
}

func TestAHandshakeHasAllItsTime(t *testing.T) {
	for delay, want := range map[time.Duration]codes.Code{
		20*time.Second - 1: codes.OK,
		20*time.Second + 1: codes.Unavailable,
	} {
		synctest.Test(t, func(t *testing.T) {
			// A socket would stop the virtual clock. Serve takes only TCP connections, so this goes to gRPC itself.
			r := newRigOn(t, bufconn.Listen(1), "testdata/edge.yaml", t.TempDir(), CredentialOptions{})
			listener := bufconn.Listen(64 << 10)
			go func() { _ = r.server.grpc.Serve(listener) }()
			silent := must(listener.Dial())
			<-time.After(delay)
			conn := must(grpc.NewClient("passthrough:///late",
				grpc.WithContextDialer(func(context.Context, string) (net.Conn, error) { return silent, nil }),
				grpc.WithTransportCredentials(credentials.NewTLS(&tls.Config{InsecureSkipVerify: true}))))
			defer conn.Close()
			equal(t, status.Code(errorOf(gnmi.NewGNMIClient(conn).Get(r.ctx, getOf(hostname)))), want)
		})
	}
}

// gRPC's own Stop waits for every handshake, which would hold up a restart.
func TestAHandshakeDoesNotHoldUpTheStop(t *testing.T) {
	r := newLimitedRig(t, func(l *limits) { l.handshake = time.Hour })
	closed := r.silent()
	must(r.get(getOf(hostname))) // this connection is accepted after the silent one
	go r.server.Stop()
	equal(t, closed(), nil)
}

func TestRequestsTakeTurns(t *testing.T) {
	r := newLimitedRig(t, func(l *limits) { l.calls, l.turns = 2, 1 })
	reader := r.sending("username", "monitor", "password", readerPassword)
	readers := r.server.gate.readers
	stalled, cancel := context.WithCancel(reader)
	defer cancel()
	r.unsent(stalled, gnmi.GNMI_Get_FullMethodName)
	r.await("the first to have its turn", func() bool {
		free := readers.turns.TryAcquire(1)
		if free {
			readers.turns.Release(1)
		}
		return !free
	})
	second := make(chan error, 1)
	go func() { second <- errorOf(r.client.Get(reader, getOf(hostname))) }()
	r.await("the second to queue", func() bool { return readers.calls.inUse() == 2 })

	wantStatus(t, errorOf(r.client.Get(reader, getOf(hostname))), codes.ResourceExhausted, "limit of 2 requests")
	r.set(update(hostname, `"writers-go-on"`))
	equal(t, len(second), 0)
	cancel()
	equal(t, <-second, nil)
}

func TestARequestMustArrive(t *testing.T) {
	r := newLimitedRig(t, func(l *limits) { l.arrival = 10 * time.Millisecond })
	wantStatus(t, r.unsent(r.ctx, gnmi.GNMI_Get_FullMethodName)(), codes.DeadlineExceeded,
		"has not arrived within the limit of 10ms")
	equal(t, r.server.gate.writers.calls.inUse(), 0)
}

func TestARequestHasAllItsTimeToArrive(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for delay, want := range map[time.Duration]codes.Code{
			2*time.Minute - 1: codes.OK,
			2*time.Minute + 1: codes.DeadlineExceeded,
		} {
			arrived := make(chan struct{})
			time.AfterFunc(delay, func() { close(arrived) })
			receive := receiver(func(any) error {
				<-arrived
				return nil
			})
			equal(t, status.Code(receive.within(defaultLimits().arrival)(nil)), want)
			<-arrived
		}
	})
}

func TestAZonesSummariesAreLimited(t *testing.T) {
	r := newRig(t, "testdata/summaries.yaml")
	summaries := func(count int) *gnmi.SetRequest {
		var all []string
		for i := range count {
			all = append(all, fmt.Sprintf(`"2001:db8:%x::/48"`, i+1))
		}
		return replace(zonePath+"/config/summaries", "["+strings.Join(all, ",")+"]")
	}
	r.set(summaries(256))
	wantStatus(t, errorOf(r.client.Set(r.ctx, summaries(257))), codes.InvalidArgument, "the limit is 256")
}

// Each request passes with as much as the limit, and is refused with one more.
func TestTheLimitsOfARequest(t *testing.T) {
	r := newRig(t, "testdata/edge.yaml")
	set := func(request *gnmi.SetRequest) error { return errorOf(r.client.Set(r.ctx, request)) }
	ofSize := func(size int) *gnmi.GetRequest {
		request := getOf(hostname)
		request.Path[0].Target = strings.Repeat("x", size-100) // which counts only in a prefix
		request.Path[0].Target += strings.Repeat("x", size-proto.Size(request))
		return request
	}
	sampled := func(interval time.Duration) error {
		ctx, cancel := context.WithCancel(r.ctx)
		defer cancel()
		return r.syncs(ctx,
			subscribeRequest(hostname, "", fmt.Sprintf("sample_interval:%d heartbeat_interval:%[1]d", interval)))
	}
	for name, c := range map[string]struct {
		limit int
		send  func(n int) error
		under string // the error that it gets all the same, if any
		code  codes.Code
		over  string
	}{
		"bytes": {
			tree.MaxText, func(n int) error { return errorOf(r.client.Get(r.ctx, ofSize(n))) },
			"", codes.ResourceExhausted, "larger than max",
		},
		"bytes in gzip": {
			tree.MaxText,
			func(n int) error { return errorOf(r.client.Get(r.ctx, ofSize(n), grpc.UseCompressor("gzip"))) },
			"",
			codes.ResourceExhausted,
			"after decompression larger than max",
		},
		"parts": {
			defaultLimits().requestParts, func(n int) error {
				return errorOf(r.get(&gnmi.GetRequest{
					Prefix: &gnmi.Path{Elem: slices.Repeat([]*gnmi.PathElem{{}}, n-1)},
				}))
			},
			"the limit is 64", codes.ResourceExhausted, "limit of 500000 messages",
		},
		"nested messages": {
			maxRequestDepth, func(n int) error {
				list := func(elements ...*gnmi.TypedValue) *gnmi.TypedValue { // two messages
					return &gnmi.TypedValue{
						Value: &gnmi.TypedValue_LeaflistVal{LeaflistVal: &gnmi.ScalarArray{Element: elements}},
					}
				}
				value := []*gnmi.TypedValue{{}, list()}[n%2]
				for range (n - 2) / 2 { // the update is one
					value = list(value)
				}
				return set(&gnmi.SetRequest{Update: []*gnmi.Update{{Path: parsePath(hostname), Val: value}}})
			},
			"no val", codes.InvalidArgument, "limit of 64 messages",
		},
		"nested JSON": {
			64, func(n int) error { return set(update("/system", strings.Repeat("[", n)+"1"+strings.Repeat("]", n))) },
			"takes an object", codes.InvalidArgument, "nested deeper than the limit of 64",
		},
		"elements of a path": {
			64, func(n int) error { return errorOf(r.get(getOf("/system" + strings.Repeat("/...", n-1)))) },
			"", codes.InvalidArgument, "limit is 64",
		},
		"paths of a Get": {
			maxGetPaths, func(n int) error {
				return errorOf(r.get(&gnmi.GetRequest{Path: slices.Repeat(getOf(hostname).GetPath(), n)}))
			},
			"", codes.ResourceExhausted, "limit is 1024",
		},
		"operations of a Set": {
			maxOperations, func(n int) error {
				return set(&gnmi.SetRequest{Delete: slices.Repeat(remove("/keychains").GetDelete(), n)})
			},
			"", codes.ResourceExhausted, "limit is 20000",
		},
		"wildcards of a Set": {
			maxNodes / must(r.server.service.compile(nil, parsePath("/.../state/*"))).Nodes(), func(n int) error {
				return set(&gnmi.SetRequest{Delete: slices.Repeat(remove("/.../state/*").GetDelete(), n)})
			},
			"this is state", codes.ResourceExhausted, "limit of 131072 nodes",
		},
		"longest interval": {
			0, func(n int) error { return sampled(maxInterval + time.Duration(n)) },
			"", codes.InvalidArgument, "24h",
		},
		"shortest interval": {
			0, func(n int) error { return sampled(minInterval - time.Duration(n)) },
			"", codes.InvalidArgument, "100ms",
		},
		"KiB of headers": { // beside the usual ones
			maxHeaders>>10 - 1, func(n int) error {
				padded := metadata.AppendToOutgoingContext(r.ctx, "padding", strings.Repeat("x", n<<10))
				return errorOf(r.client.Get(padded, getOf(hostname)))
			},
			"", codes.Internal, "header list size",
		},
	} {
		t.Run(name, func(t *testing.T) {
			err := c.send(c.limit)
			if (err == nil) != (c.under == "") || !strings.Contains(status.Convert(err).Message(), c.under) {
				t.Errorf("at the limit: got %v; want %q", err, c.under)
			}
			wantStatus(t, c.send(c.limit+1), c.code, c.over)
		})
	}
}

// Decoded, the eight million paths would take a gigabyte.
func TestARequestOfTinyPartsIsNotDecoded(t *testing.T) {
	r := newRig(t, "")
	one := must(proto.Marshal(&gnmi.GetRequest{Path: []*gnmi.Path{{}}}))
	request := new(gnmi.GetRequest)
	request.ProtoReflect().SetUnknown(slices.Repeat(one, tree.MaxText/len(one)))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	wantStatus(t, errorOf(r.get(request)), codes.ResourceExhausted, "messages and list elements")
	runtime.ReadMemStats(&after)
	if spent := after.TotalAlloc - before.TotalAlloc; spent > 16*tree.MaxText {
		t.Errorf("client and server have allocated %d MiB", spent>>20)
	}

	subscription := subscribeRequest("/", "")
	subscription.GetSubscribe().Subscription = slices.Repeat([]*gnmi.Subscription{{}}, defaultLimits().requestParts)
	wantStatus(t, r.syncs(r.ctx, subscription), codes.ResourceExhausted, "messages and list elements")
}

func TestTheLimitsOfAnAnswer(t *testing.T) {
	const names = "/interfaces/interface/name"
	leaves := amended(getOf(names), "encoding:PROTO")
	count := len(must(newRig(t, "testdata/edge.yaml").get(leaves)))
	for over := range 2 {
		r := newLimitedRig(t, func(l *limits) {
			l.getBytes = len(`"r61"`) - over
			l.getUpdates = count - over
		})
		for _, request := range []*gnmi.GetRequest{getOf(hostname), leaves} {
			if err := errorOf(r.get(request)); over == 0 {
				equal(t, err, nil)
			} else {
				wantStatus(t, err, codes.ResourceExhausted, "subscribe with mode ONCE")
			}
		}
	}
}

// A configuration that could not be stored must not pass a dry run, or become a pending commit.
func TestTheConfigurationIsLimited(t *testing.T) {
	r := newRig(t, "testdata/edge.yaml")
	size := len(tree.JSON(r.server.service.running.current().written, tree.IETF))
	r = newLimitedRig(t, func(l *limits) { l.configuration = size })
	r.set(update(hostname, `"r62"`))
	longer := func() *gnmi.SetRequest { return update(hostname, `"r620"`) }
	for _, request := range []*gnmi.SetRequest{
		longer(),
		asking(dryRun, longer()),
		commit(longer(), `id:"a" commit:{}`),
	} {
		wantStatus(t, errorOf(r.client.Set(r.ctx, request)), codes.ResourceExhausted,
			"the configuration would pass the limit")
	}
	r.wantHostname("r62", "r62")
}

// Two subscriptions fill each limit, and the end of one makes room again.
func TestTheLimitsOfSubscriptions(t *testing.T) {
	routes := len(busyRouter().routes)
	for refusal, c := range map[string]struct {
		lower func(*limits)
		path  string
	}{
		"2 streams at most":          {func(l *limits) { l.streams = 2 }, hostname},
		"2 subscribed paths at most": {func(l *limits) { l.subscriptions = 2 }, hostname},
		"limit of 4 nodes":           {func(l *limits) { l.nodes = 4 }, "/system/*/hostname"},
		"limit of 8 LSPs and routes": {func(l *limits) { l.entries = 2 * routes }, instancePath + "/afts"},
		"limit of 4 LSPs and routes": {func(l *limits) { l.entries = 4 }, lspPath},
	} {
		t.Run(refusal, func(t *testing.T) {
			r := newLimitedRig(t, c.lower)
			request := subscribeRequest(c.path, "")
			first, cancel := context.WithCancel(r.ctx)
			defer cancel()
			equal(t, errors.Join(r.syncs(first, request), r.syncs(r.ctx, request)), nil)
			wantStatus(t, r.syncs(r.ctx, request), codes.ResourceExhausted, refusal)
			cancel()
			r.await("room", func() bool { return r.syncs(r.ctx, request) == nil })
		})
	}
}

func TestAStreamEndsWhenItsTableOutgrowsTheLimit(t *testing.T) {
	r := newLimitedRig(t, func(l *limits) { l.entries = len(busyRouter().routes) })
	s := r.subscribe(instancePath+"/afts", "")
	s.untilSync()
	r.feed.Routes([]state.Route{viaEth1("10.9.0.0/16", "10.0.1.1")})
	var err error
	for err == nil {
		_, err = s.stream.Recv()
	}
	wantStatus(t, err, codes.ResourceExhausted, "LSPs and routes")
	equal(t, r.server.service.entries.inUse(), 0)
}

func TestRPCsOfOneConnectionWaitAtTheLimit(t *testing.T) {
	r := newRig(t, "")
	request := subscribeRequest(hostname, "")
	first, cancel := context.WithCancel(r.ctx)
	defer cancel()
	equal(t, r.syncs(first, request), nil)
	for range maxConnectionRPCs - 1 {
		equal(t, r.syncs(r.ctx, request), nil)
	}
	brief, giveUp := context.WithTimeout(r.ctx, 100*time.Millisecond)
	defer giveUp()
	wantStatus(t, r.syncs(brief, request), codes.DeadlineExceeded, "")
	cancel()
	equal(t, r.syncs(r.ctx, request), nil)
}

func TestALongErrorKeepsItsEnds(t *testing.T) {
	r := newRig(t, "")
	for _, length := range []int{maxStatus, 1 << 20} {
		reason := "place" + strings.Repeat("x", length-len("placecause")) + "cause"
		r.router.with(func(s *routerState) { s.late = errors.New(reason) })
		got := status.Convert(errorOf(r.client.Set(r.ctx, update(hostname, `"x"`)))).Message()
		keepsEnds := strings.HasPrefix(got, "place") && strings.HasSuffix(got, "cause")
		if !keepsEnds || (got == reason) != (length == maxStatus) || len(got) > maxStatus+len("...") {
			t.Errorf("of %d bytes, %d are left: %.80s", length, len(got), got)
		}
	}
}
