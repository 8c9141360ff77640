// Package metrics owns the router's Prometheus metrics, and the server that
// offers them. A scrape takes two small snapshots from the router, neither of
// which grows with its database or routes, and does all else on its own
// goroutine. The package knows nothing of gNMI, or of where snapshots come from.
package metrics

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"isis-ttz/router/internal/connections"
	"isis-ttz/router/internal/rib"
	"isis-ttz/router/internal/state"
)

// The limits of the server.
const (
	maxConnections = 64
	maxScrapes     = 8 // scrapes that are served at once
	scrapeTimeout  = 30 * time.Second
	idleTimeout    = 5 * time.Minute
	maxHeaders     = 16 << 10
)

// Router is the source of the snapshots.
type Router interface {
	// Status is nil while IS-IS is not running.
	Status(ctx context.Context) (*state.ISIS, error)
	RouteCounts(ctx context.Context) (map[rib.Kind]int, error)
}

// NewRegistry has the metrics of a router and of this process.
func NewRegistry(r Router, version string) *prometheus.Registry {
	build := prometheus.NewGauge(prometheus.GaugeOpts{
		Name:        "ttzd_build_info",
		Help:        "Always 1, with the program's version.",
		ConstLabels: prometheus.Labels{"version": version},
	})
	build.Set(1)
	registry := prometheus.NewRegistry()
	registry.MustRegister(build, collector{r}, collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return registry
}

// StepTimes are the metrics that the event loop keeps itself.
type StepTimes struct{ all, computations prometheus.Histogram }

// NewStepTimes returns empty histograms.
func NewStepTimes() StepTimes {
	histogram := func(name, help string) prometheus.Histogram {
		return prometheus.NewHistogram(prometheus.HistogramOpts{
			Name:    name,
			Help:    help,
			Buckets: prometheus.ExponentialBuckets(0.0001, 4, 9),
		})
	}
	return StepTimes{
		histogram("ttzd_step_seconds",
			"The time in which the protocol acts on an event: flooding, building LSPs, SPF. "+
				"A hello may wait that long."),
		histogram("ttzd_computation_seconds",
			"The time of a step that finds shortest paths, until the changed routes of IS-IS are known."),
	}
}

// Collectors returns the histograms, for a registry.
func (t StepTimes) Collectors() []prometheus.Collector {
	return []prometheus.Collector{t.all, t.computations}
}

// Computed counts the part of a step that ends with new shortest paths.
func (t StepTimes) Computed(since time.Time) { t.computations.Observe(time.Since(since).Seconds()) }

// Stepped counts a whole step.
func (t StepTimes) Stepped(since time.Time) { t.all.Observe(time.Since(since).Seconds()) }

// Exporter serves metrics over HTTP.
type Exporter struct {
	listener net.Listener // nil if it serves none
	server   *http.Server
}

// Listen takes the address. With an empty one, the Exporter does nothing.
func Listen(address string, metrics prometheus.Gatherer) (*Exporter, error) {
	if address == "" {
		return new(Exporter), nil
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("serve metrics: %w", err)
	}
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(metrics, promhttp.HandlerOpts{MaxRequestsInFlight: maxScrapes}))
	routes.Handle("GET /{$}", http.RedirectHandler("/metrics", http.StatusFound))
	limit := connections.NewLimit(maxConnections, func(net.Addr) {}) // none is kept, so none is refused
	return &Exporter{limit.Listener(listener), &http.Server{
		Handler:        routes,
		ReadTimeout:    scrapeTimeout,
		WriteTimeout:   scrapeTimeout,
		IdleTimeout:    idleTimeout,
		MaxHeaderBytes: maxHeaders,
	}}, nil
}

// Run serves until ctx ends.
func (e *Exporter) Run(ctx context.Context) error {
	if e.listener == nil {
		<-ctx.Done()
		return nil
	}
	defer context.AfterFunc(ctx, func() { e.server.Close() })()
	if err := e.server.Serve(e.listener); !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("serve metrics: %w", err)
	}
	return nil
}

// Close gives up the address.
func (e *Exporter) Close() {
	if e.listener != nil {
		e.listener.Close()
	}
}
