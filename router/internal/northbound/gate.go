package northbound

import (
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"strings"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/sirupsen/logrus"
	"golang.org/x/sync/semaphore"
	"golang.org/x/time/rate"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"

	"isis-ttz/router/internal/connections"
)

const (
	// Clients that have not logged in get this many lines of the log at once, and
	// then one a second.
	anonymousLogBurst = 60
	// maxStatus is the bytes of an error's text. It travels in a header, up to
	// three times as long, and clients may drop headers of over 8 KiB.
	maxStatus = 2048
)

// gate lets an RPC pass once it knows whose it is, and there is room for it.
// Until then it reads nothing but the headers.
type gate struct {
	credentials *Credentials
	failures    failures
	limits      limits
	audit       audit
	meters      meters
	log         logrus.FieldLogger
	logLimit    *rate.Limiter // limits the log lines about clients that have not logged in

	connections      *connections.Limit
	streams          quota
	readers, writers *callPool
}

// callPool bounds the unary RPCs of one kind of user: those that are held, and those that are being served.
type callPool struct {
	calls quota
	turns *semaphore.Weighted
}

func newGate(o Options, l limits, m meters) *gate {
	newPool := func() *callPool { return &callPool{quota{most: l.calls}, semaphore.NewWeighted(int64(l.turns))} }
	g := &gate{
		credentials: o.Credentials,
		limits:      l,
		audit:       audit{o.Audit},
		meters:      m,
		log:         o.Log,
		logLimit:    rate.NewLimiter(1, anonymousLogBurst),
		streams:     quota{most: l.streams},
		readers:     newPool(),
		writers:     newPool(),
	}
	g.connections = connections.NewLimit(l.connections, func(client net.Addr) {
		if g.logLimit.Allow() {
			g.log.WithField("client", client.String()).Warnf(
				"gNMI connection refused: the limit is %d, and all have logged in", l.connections)
		}
	})
	return g
}

// guard puts the unary RPCs of a service behind the gate. An interceptor would
// not do: gRPC calls it only once it has read and decoded the request.
func (g *gate) guard(service grpc.ServiceDesc) *grpc.ServiceDesc {
	service.Methods = slices.Clone(service.Methods)
	for i, method := range service.Methods {
		service.Methods[i].Handler = g.unary("/"+service.ServiceName+"/"+method.MethodName, method.Handler)
	}
	return &service
}

func (g *gate) unary(method string, handler grpc.MethodHandler) grpc.MethodHandler {
	return func(server any, ctx context.Context, receive func(any) error, _ grpc.UnaryServerInterceptor) (any, error) {
		var response any
		defer g.meters.time(method).ObserveDuration()
		err := g.pass(ctx, method, func(ctx context.Context) error {
			read := false
			leave, err := g.awaitTurn(ctx)
			if err == nil {
				defer leave()
				response, err = handler(server, ctx, func(request any) error {
					err := receiver(receive).within(g.limits.arrival).measured(g.limits.requestParts)(request)
					read = err == nil
					return err
				}, nil)
			}
			if !read && method == gnmi.GNMI_Set_FullMethodName {
				g.audit.set(ctx, nil, err)
			}
			return err
		})
		return response, err
	}
}

// awaitTurn keeps readers and writers apart, so that no reader can hold up a Set.
func (g *gate) awaitTurn(ctx context.Context) (leave func(), err error) {
	pool := g.readers
	if userOf(ctx).writes {
		pool = g.writers
	}
	place := share{of: &pool.calls}
	if !place.resize(1) {
		return nil, status.Errorf(codes.ResourceExhausted,
			"the router has its limit of %d requests to answer; try again", pool.calls.most)
	}
	if err := pool.turns.Acquire(ctx, 1); err != nil {
		place.release()
		return nil, unavailable(err)
	}
	return func() {
		pool.turns.Release(1)
		place.release()
	}, nil
}

func (g *gate) stream(
	server any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler,
) error {
	return g.pass(stream.Context(), info.FullMethod, func(context.Context) error {
		place := share{of: &g.streams}
		if !place.resize(1) {
			return status.Errorf(codes.ResourceExhausted,
				"the router serves %d streams at most; put several paths in one", g.streams.most)
		}
		defer place.release()
		return handler(server, measuredStream{stream, g.limits.requestParts})
	})
}

// pass serves an RPC if its login is right, and counts it either way.
func (g *gate) pass(ctx context.Context, method string, serve func(context.Context) error) error {
	u, err := g.login(ctx)
	ctx = context.WithValue(ctx, userKey{}, u)
	if err != nil {
		g.logRefusal(ctx, method, err)
	} else {
		client, _ := peer.FromContext(ctx) // every RPC has one
		g.connections.Keep(client.Addr)
		err = shortened(serve(ctx))
	}
	g.meters.count(method, err)
	return err
}

func (g *gate) logRefusal(ctx context.Context, method string, err error) {
	switch {
	case !g.logLimit.Allow():
	case method == gnmi.GNMI_Set_FullMethodName:
		g.audit.set(ctx, nil, err)
	default:
		reason := status.Convert(err).Message()
		g.log.WithFields(userOf(ctx).fields(ctx)).WithField("reason", reason).Warn("gNMI login failed")
	}
}

// shortened keeps both ends of a long error: the place, and the cause.
func shortened(err error) error {
	s, ok := status.FromError(err)
	if text := s.Message(); ok && len(text) > maxStatus {
		return status.Error(s.Code(), strings.ToValidUTF8(text[:maxStatus/2]+"..."+text[len(text)-maxStatus/2:], ""))
	}
	return err
}

func (g *gate) transport() credentials.TransportCredentials {
	return loggedTLS{credentials.NewTLS(g.credentials.tls), g}
}

// loggedTLS says why a handshake has failed, of which the client learns little.
type loggedTLS struct {
	credentials.TransportCredentials
	gate *gate
}

func (t loggedTLS) ServerHandshake(raw net.Conn) (net.Conn, credentials.AuthInfo, error) {
	conn, info, err := t.TransportCredentials.ServerHandshake(raw)
	if err != nil && !errors.Is(err, io.EOF) && t.gate.logLimit.Allow() { // a mere check of the port ends in EOF
		fields := logrus.Fields{"client": raw.RemoteAddr().String(), "reason": err.Error()}
		t.gate.log.WithFields(fields).Warn("gNMI TLS handshake failed")
	}
	return conn, info, err
}
