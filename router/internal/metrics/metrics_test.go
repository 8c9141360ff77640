package metrics_test

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/testutil"
	"github.com/prometheus/common/expfmt"
	logtest "github.com/sirupsen/logrus/hooks/test"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/metrics"
	"isis-ttz/router/internal/northbound"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/rib"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/store"
)

type router struct {
	status *state.ISIS
	err    error
}

func (r router) Status(context.Context) (*state.ISIS, error) { return r.status, r.err }

func (router) RouteCounts(context.Context) (map[rib.Kind]int, error) {
	return map[rib.Kind]int{{Source: config.FromISIS, IPv6: true}: 7}, nil
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// busyRegistry has every metric that a router can have.
func busyRegistry(t *testing.T) *prometheus.Registry {
	registry := metrics.NewRegistry(router{status: &state.ISIS{
		Levels: []state.Level{{Level: pdu.Level2}},
		Circuits: []state.Circuit{{Interface: "eth1", Levels: []state.CircuitLevel{{
			Level:   pdu.Level2,
			Packets: state.Packets{LSP: state.PacketCounters{Sent: 3}},
			Adjacencies: []state.Adjacency{
				// The first is the second's other port on the LAN.
				{SystemID: pdu.SystemID{5: 1}, State: pdu.Initializing, Hostname: "r1\xff\"\n"},
				{SystemID: pdu.SystemID{5: 1}, State: pdu.Up, Hostname: "r1\xff\"\n"},
				{SystemID: pdu.SystemID{5: 2}, State: pdu.Initializing},
			},
		}}}},
		Zone: &state.Zone{
			ID:           600,
			Phase:        state.Ramp,
			CrossingCost: config.Some[pdu.Metric](31),
			Members:      []state.Member{{Reachable: true}, {}},
			Alarms:       []state.Alarm{{Name: "partitioned"}},
		},
	}}, "1.2")
	registry.MustRegister(metrics.NewStepTimes().Collectors()...)

	log, _ := logtest.NewNullLogger()
	st := must(store.Open(t.TempDir()))
	must(northbound.New(northbound.Options{
		Store:       st,
		Startup:     must(northbound.LoadConfig("", st, log)),
		Metrics:     registry,
		Credentials: must(northbound.LoadCredentials(northbound.CredentialOptions{}, st, log)),
	})).Stop()
	return registry
}

func TestValues(t *testing.T) {
	registry := busyRegistry(t)
	var text strings.Builder
	for _, family := range must(registry.Gather()) {
		must(expfmt.MetricFamilyToText(&text, family))
	}
	for _, line := range []string{
		`ttzd_build_info{version="1.2"} 1`,
		`ttzd_routes{family="ipv6",protocol="isis"} 7`,
		`ttzd_routes{family="ipv4",protocol="isis"} 0`,
		`ttzd_isis_adjacencies{interface="eth1",level="2"} 1`,
		`ttzd_isis_adjacency_up{hostname="r1` + "\uFFFD" +
			`\"\n",interface="eth1",level="2",neighbor="0000.0000.0001"} 1`,
		`ttzd_isis_adjacency_up{hostname="",interface="eth1",level="2",neighbor="0000.0000.0002"} 0`,
		`ttzd_isis_pdus_sent_total{interface="eth1",level="2",pdu="lsp"} 3`,
		`ttzd_zone_phase{phase="ramp",zone="600"} 1`,
		`ttzd_zone_phase{phase="hidden",zone="600"} 0`,
		`ttzd_zone_members_reachable{zone="600"} 1`,
		`ttzd_zone_crossing_cost{zone="600"} 31`,
		`ttzd_zone_alarm{alarm="partitioned",zone="600"} 1`,
	} {
		if !strings.Contains(text.String(), line+"\n") {
			t.Errorf("there is no line %s", line)
		}
	}
	if problems := must(testutil.GatherAndLint(registry)); len(problems) > 0 {
		t.Errorf("against Prometheus's conventions: %v", problems)
	}
}

func TestARouterWithNothingToSay(t *testing.T) {
	registry := metrics.NewRegistry(router{}, "")
	if n := must(testutil.GatherAndCount(registry, "ttzd_isis_running", "ttzd_isis_converged")); n != 1 {
		t.Errorf("with no IS-IS there are %d of its metrics, want only the one that says so", n)
	}
	if _, err := metrics.NewRegistry(router{err: errors.New("stopping")}, "").Gather(); err == nil {
		t.Error("a scrape of a router that does not answer has passed")
	}
}

func TestTheManualListsEveryMetric(t *testing.T) {
	manual := string(must(os.ReadFile("../../../docs/monitoring.md")))
	for _, family := range must(busyRegistry(t).Gather()) {
		if name, ours := strings.CutPrefix(family.GetName(), "ttzd_"); ours && !strings.Contains(manual, "`"+name+"`") {
			t.Errorf("the manual lacks %s", name)
		}
	}
}

// labelsByMetric returns the labels that each metric has in Prometheus. A histogram stands for its buckets.
func labelsByMetric(t *testing.T) map[string][]string {
	labels := map[string][]string{}
	for _, family := range must(busyRegistry(t).Gather()) {
		name := family.GetName()
		all := []string{"instance"}
		if family.GetMetric()[0].GetHistogram() != nil {
			name += "_bucket"
			all = append(all, "le")
		}
		for _, label := range family.GetMetric()[0].GetLabel() {
			all = append(all, label.GetName())
		}
		labels[name] = all
	}
	return labels
}

// labelsIn returns the labels that a query and its legend group by, show or match.
func labelsIn(query string) (labels []string) {
	for _, used := range regexp.MustCompile(`by \((.*?)\)|\{\{(\w+)|(\w+)=~`).FindAllStringSubmatch(query, -1) {
		labels = append(labels, strings.Split(strings.Join(used[1:], ""), ", ")...)
	}
	return labels
}

// The queries of what gnmic collects are checked against gnmic, in lab/test/gnmic.
func TestTheDashboardQueriesMetricsThatExist(t *testing.T) {
	labels := labelsByMetric(t)
	var dashboard struct {
		Panels []struct {
			Targets []struct{ Expr, LegendFormat string }
		}
	}
	must(0, json.Unmarshal(must(os.ReadFile("../../../lab/monitoring/dashboard.json")), &dashboard))
	checked := 0
	for _, panel := range dashboard.Panels {
		for _, query := range panel.Targets {
			metric := regexp.MustCompile(`(\w+)\{`).FindStringSubmatch(query.Expr)[1]
			if strings.HasPrefix(metric, "gnmic_") {
				continue
			}
			checked++
			if labels[metric] == nil {
				t.Errorf("%s: there is no such metric", query.Expr)
			}
			for _, label := range labelsIn(query.Expr + query.LegendFormat) {
				if !slices.Contains(labels[metric], label) {
					t.Errorf("%s: the metric has no label %s", query.Expr, label)
				}
			}
		}
	}
	if checked == 0 {
		t.Error("the dashboard has no query")
	}
}
