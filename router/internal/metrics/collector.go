package metrics

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/rib"
	"isis-ttz/router/internal/state"
)

// collector turns snapshots into metrics. It describes none in advance, as most
// exist only with IS-IS or with a zone.
type collector struct{ router Router }

func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), scrapeTimeout)
	defer cancel()
	status, statusErr := c.router.Status(ctx)
	counts, err := c.router.RouteCounts(ctx)
	if err := errors.Join(statusErr, err); err != nil {
		out <- prometheus.NewInvalidMetric(prometheus.NewInvalidDesc(err), err)
		return
	}
	s := scope{out: out, descriptions: map[string]*prometheus.Desc{}}
	s.routes(counts)
	s.gauge("isis_running", "Whether IS-IS is configured and enabled.", oneIf(status != nil))
	if status != nil {
		s.isis(status)
	}
}

// scope gives out metrics that have some labels in common.
type scope struct {
	out           chan<- prometheus.Metric
	descriptions  map[string]*prometheus.Desc
	names, values []string
}

// with adds a label, whose value may be text from the network.
func (s scope) with(name, value string) scope {
	s.names = append(slices.Clip(s.names), name)
	s.values = append(slices.Clip(s.values), strings.ToValidUTF8(value, "\uFFFD"))
	return s
}

func (s scope) inLevel(level pdu.Level) scope { return s.with("level", strconv.Itoa(int(level))) }

func (s scope) gauge(name, help string, value float64) {
	s.emit(name, help, prometheus.GaugeValue, value)
}

func (s scope) counter(name, help string, value uint32) {
	s.emit(name+"_total", help, prometheus.CounterValue, float64(value))
}

// counters gives one counter for each value of a further label.
func (s scope) counters(name, help, label string, values map[string]uint32) {
	for key, value := range values {
		s.with(label, key).counter(name, help, value)
	}
}

func (s scope) emit(name, help string, kind prometheus.ValueType, value float64) {
	if s.descriptions[name] == nil {
		s.descriptions[name] = prometheus.NewDesc("ttzd_"+name, help, s.names, nil)
	}
	metric, err := prometheus.NewConstMetric(s.descriptions[name], kind, value, s.values...)
	if err != nil {
		metric = prometheus.NewInvalidMetric(s.descriptions[name], err)
	}
	s.out <- metric
}

func oneIf(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func (s scope) routes(counts map[rib.Kind]int) {
	for source, name := range map[config.Source]string{
		config.Connected: "connected",
		config.Static:    "static",
		config.FromISIS:  "isis",
		config.FromBGP:   "bgp",
	} {
		for ipv6, family := range map[bool]string{false: "ipv4", true: "ipv6"} {
			s.with("protocol", name).with("family", family).
				gauge("routes", "Prefixes, by the source of their best route.",
					float64(counts[rib.Kind{Source: source, IPv6: ipv6}]))
		}
	}
}

func (s scope) isis(status *state.ISIS) {
	s.with("system_id", status.SystemID.String()).gauge("isis_info", "Always 1, with the router's system ID.", 1)
	s.gauge("isis_converged", "Whether no LSP waits to be built or acknowledged, and the routes are installed.",
		oneIf(status.Converged))
	s.gauge("isis_overloaded", "Whether the router says that it is overloaded.", oneIf(status.Overloaded))
	for _, l := range status.Levels {
		s.inLevel(l.Level).level(l.LevelCounters)
	}
	for _, c := range status.Circuits {
		s.with("interface", string(c.Interface)).circuit(c)
	}
	if z := status.Zone; z != nil {
		s.with("zone", strconv.FormatUint(uint64(z.ID), 10)).zone(z)
	}
}

func (s scope) level(c state.LevelCounters) {
	s.gauge("isis_lsps", "LSPs in the database, purges included.", float64(c.LSPs))
	s.counter("isis_spf_runs", "Computations of routes.", c.SPFRuns)
	s.counters("isis_level_errors", "Faults in LSPs and SNPs, and in the router's sequence numbers.",
		"error", map[string]uint32{
			"corrupted-lsp":       c.CorruptedLSPs,
			"lsp-error":           c.LSPErrors,
			"sequence-skip":       c.SequenceSkips,
			"sequence-exhausted":  c.SequenceExhausted,
			"own-lsp-purge":       c.OwnLSPPurges,
			"authentication":      c.AuthFails,
			"authentication-type": c.AuthTypeFails,
			"database-overload":   c.DatabaseOverloads,
		})
}

func (s scope) circuit(c state.Circuit) {
	s.gauge("isis_interface_up", "Whether IS-IS runs on the interface.", oneIf(c.Up))
	s.counter("isis_adjacency_changes", "Adjacencies that came up or went down.", c.AdjacencyChanges)
	s.counter("isis_dis_changes", "Changes of the LAN's designated router.", c.DISChanges)
	s.counters("isis_interface_errors", "PDUs and neighbours that were refused.", "error", map[string]uint32{
		"rejected-adjacency":  c.RejectedAdjacencies,
		"id-length":           c.IDLengthMismatches,
		"max-areas":           c.MaxAreaMismatches,
		"authentication":      c.AuthFails,
		"authentication-type": c.AuthTypeFails,
		"malformed":           c.MalformedPDUs,
		"rate-limited":        c.RateLimitedPDUs,
	})
	for _, l := range c.Levels {
		s := s.inLevel(l.Level)
		for name, p := range map[string]state.PacketCounters{
			"hello": l.Hello,
			"lsp":   l.LSP,
			"csnp":  l.CSNP,
			"psnp":  l.PSNP,
		} {
			s.with("pdu", name).packets(p)
		}
		var up float64
		for _, a := range l.Adjacencies {
			up += oneIf(a.State == pdu.Up)
		}
		for _, a := range l.Neighbors() { // a series that is given twice fails the whole scrape
			s.with("neighbor", a.SystemID.String()).with("hostname", a.Hostname).
				gauge("isis_adjacency_up", "Whether the adjacency with a neighbour that is heard is up.",
					oneIf(a.State == pdu.Up))
		}
		s.gauge("isis_adjacencies", "Adjacencies that are up.", up)
	}
}

func (s scope) packets(c state.PacketCounters) {
	s.counter("isis_pdus_received", "PDUs received, dropped ones included.", c.Received)
	s.counter("isis_pdus_dropped", "PDUs received and not used.", c.Dropped)
	s.counter("isis_pdus_sent", "PDUs sent.", c.Sent)
	s.counter("isis_pdus_retransmitted", "PDUs sent again for want of an acknowledgement.", c.Retransmitted)
}

func (s scope) zone(z *state.Zone) {
	s.with("model", z.Model.String()).with("leader", z.Leader.String()).
		gauge("zone_info", "Always 1, with the zone's model and leader.", 1)
	for phase := state.Visible; phase <= state.Withdraw; phase++ {
		s.with("phase", phase.String()).
			gauge("zone_phase", "1 for the phase that the zone is in, and 0 for the others.", oneIf(phase == z.Phase))
	}
	var reachable, handedOver float64
	for _, m := range z.Members {
		reachable += oneIf(m.Reachable)
	}
	for _, b := range z.Boundary {
		handedOver += oneIf(b.HandedOver)
	}
	s.gauge("zone_members", "Routers of the zone.", float64(len(z.Members)))
	s.gauge("zone_members_reachable", "Routers of the zone that zone links lead to.", reachable)
	s.gauge("zone_boundary_links", "Pairs of an edge and an outside neighbour.", float64(len(z.Boundary)))
	s.gauge("zone_boundary_links_handed_over", "Those whose neighbour lists the virtual node, and not the edge.",
		handedOver)
	if z.CrossingCost.Set {
		s.gauge("zone_crossing_cost", "The metric that the virtual node gives its links.",
			float64(z.CrossingCost.Value))
	}
	s.gauge("zone_alarms", "Alarms that are raised.", float64(len(z.Alarms)))
	for _, a := range z.Alarms {
		s.with("alarm", string(a.Name)).gauge("zone_alarm", "1 for each alarm that is raised.", 1)
	}
}
