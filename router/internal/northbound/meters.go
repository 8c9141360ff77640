package northbound

import (
	"path"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"google.golang.org/genproto/googleapis/rpc/code"
	"google.golang.org/grpc/status"
)

// meters are the server's Prometheus metrics.
type meters struct {
	requests     *prometheus.CounterVec
	durations    *prometheus.HistogramVec
	failedLogins prometheus.Counter
}

func newMeters(registry prometheus.Registerer, s *service) meters {
	add := promauto.With(registry)
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "ttzd_gnmi_subscribed_paths", Help: "Paths that clients subscribe to."},
		func() float64 { return float64(s.subscriptions.inUse()) })
	m := meters{
		requests: add.NewCounterVec(prometheus.CounterOpts{
			Name: "ttzd_gnmi_requests_total",
			Help: "RPCs that have ended, by their status code.",
		}, []string{"rpc", "code"}),
		durations: add.NewHistogramVec(prometheus.HistogramOpts{
			Name:    "ttzd_gnmi_request_seconds",
			Help:    "The time to answer an RPC other than Subscribe.",
			Buckets: prometheus.ExponentialBuckets(0.001, 4, 8),
		}, []string{"rpc"}),
		failedLogins: add.NewCounter(prometheus.CounterOpts{
			Name: "ttzd_gnmi_failed_logins_total",
			Help: "RPCs that were refused for their login.",
		}),
	}
	for _, rpc := range []string{"Capabilities", "Get", "Set", "Subscribe"} { // a rate misses the first of a series
		m.requests.WithLabelValues(rpc, code.Code_OK.String())
	}
	return m
}

func (m meters) count(method string, err error) {
	s, ok := status.FromError(err)
	if !ok {
		s = status.FromContextError(err)
	}
	m.requests.WithLabelValues(path.Base(method), code.Code(s.Code()).String()).Inc()
}

func (m meters) time(method string) *prometheus.Timer {
	return prometheus.NewTimer(m.durations.WithLabelValues(path.Base(method)))
}
