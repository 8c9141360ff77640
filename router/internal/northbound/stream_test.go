package northbound

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Each mode gets its first data, then a new leaf and its removal, then a value
// and the default that takes its place.
func TestSubscriptionModes(t *testing.T) {
	const (
		at      = "/interfaces/interface[name=eth1]/config"
		name    = at + `/name "eth1"`
		enabled = at + "/enabled true"
		added   = at + "/mtu 1400"
		removed = "delete " + at + "/mtu"
		often   = ":100000000"
	)
	for _, c := range []struct {
		list, item string
		first      []string
		repeats    bool // it sends what has not changed
	}{
		{"", "mode:TARGET_DEFINED", []string{enabled, name}, false},
		{"", "mode:TARGET_DEFINED sample_interval" + often, []string{enabled, name}, true},
		{"", "mode:ON_CHANGE", []string{enabled, name}, false},
		{"", "mode:ON_CHANGE heartbeat_interval" + often, []string{enabled, name}, true},
		{"updates_only:true", "mode:ON_CHANGE", nil, false},
		{"encoding:JSON_IETF allow_aggregation:true qos:{marking:0}", "mode:ON_CHANGE", []string{enabled, name}, false},
		{"", "mode:SAMPLE", []string{enabled, name}, true},
		{"updates_only:true", "mode:SAMPLE sample_interval" + often, nil, true},
		{"", "mode:SAMPLE suppress_redundant:true", []string{enabled, name}, false},
		{"", "mode:SAMPLE suppress_redundant:true heartbeat_interval" + often, []string{enabled, name}, true},
	} {
		t.Run(c.list+" "+c.item, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, "testdata/edge.yaml")
			s := r.subscribe(at, c.list, c.item)
			equal(t, s.untilSync(), c.first)
			if c.repeats {
				s.want(enabled, name)
			}
			for _, step := range []struct {
				request *gnmi.SetRequest
				line    string
			}{
				{update(at+"/mtu", "1400"), added}, {remove(at + "/mtu"), removed},
				{update(at+"/enabled", "false"), at + "/enabled false"}, {remove(at + "/enabled"), enabled},
			} {
				r.set(step.request)
				if !c.repeats {
					s.want(step.line)
					continue
				}
				for got := ""; !strings.Contains(got, step.line); {
					got = strings.Join(lines(s.next().GetUpdate()), "\n")
				}
			}
		})
	}
}

func TestSubscriptionOptions(t *testing.T) {
	const eth1 = "/interfaces/interface[name=eth1]"
	r := newRig(t, "testdata/edge.yaml")
	for name, c := range map[string]struct {
		request *gnmi.SubscribeRequest
		want    []string
	}{
		"once, updates only": {subscribeRequest("/", "mode:ONCE updates_only:true"), nil},
		"poll, updates only": {subscribeRequest("/", "mode:POLL updates_only:true"), nil},
		"not there yet":      {subscribeRequest("/interfaces/interface[name=eth9]", ""), nil},
		"depth": {
			amended(subscribeRequest(eth1, "mode:ONCE"), "extension:{depth:{level:1}}"),
			[]string{eth1 + `/name "eth1"`},
		},
		"prefix and origin": {
			subscribeRequest("config", `prefix:{origin:"openconfig" elem:{name:"system"}}`),
			[]string{hostname + ` "r61"`},
		},
		"wildcards": {
			subscribeRequest("/.../zone[zone-id=*]/*/phase", "encoding:PROTO"),
			[]string{zonePath + `/state/phase string_val:"visible"`},
		},
	} {
		t.Run(name, func(t *testing.T) {
			stream := must(r.client.Subscribe(r.ctx, grpc.UseCompressor("gzip")))
			equal(t, subscriber{r, must(stream, stream.Send(c.request))}.untilSync(), c.want)
		})
	}
	for _, mode := range []string{"mode:STREAM", "mode:POLL"} {
		s := r.subscribe(hostname, mode)
		s.untilSync()
		equal(t, s.stream.Send(subscribeRequest(hostname, mode)), nil)
		_, err := s.stream.Recv()
		wantStatus(t, err, codes.InvalidArgument, "may follow")
	}
}

// pygnmi puts all updates before the sync response below the last prefix.
func TestAnRPCKeepsOnePrefix(t *testing.T) {
	r := newRig(t, "testdata/edge.yaml")
	r.router.with(func(s *routerState) { s.routes = routeTable(maxNotification) })
	s := r.open(amended(subscribeRequest(instancePath+"/afts", ""), subscribeRequest(zonePath+"/state", "").String()))
	notifications := 0
	for response := s.next(); !response.GetSyncResponse(); response = s.next() {
		notifications++
		equal(t, joinPath(response.GetUpdate().GetPrefix(), nil), instancePath)
	}
	equal(t, notifications > 2, true)
}

// Watchers of one query share their work, and must not share their progress.
func TestSubscribersOfOneQueryEachGetTheirOwnChanges(t *testing.T) {
	const r15 = lspPath + "[lsp-id=0000.0000.0015.00-00]/state"
	r := newRig(t, "testdata/edge.yaml")
	var all []subscriber
	for round := range uint32(2 * sharedTrees) {
		s := r.open(amended(subscribeRequest(zonePath+"/state/ramp-steps", "updates_only:true"),
			subscribeRequest(r15+"/sequence-number", "").String()))
		s.untilSync()
		all = append(all, s)

		r.publishStatus(func(s *state.ISIS) { s.Zone.RampSteps = round + 1 })
		for _, s := range all {
			s.want(fmt.Sprintf("%s/state/ramp-steps %d", zonePath, round+1))
		}
		lsp := makeLSP(system(0x15), round+2, pdu.Hostname("r15"))
		r.router.with(func(s *routerState) { s.lsps = []state.LSP{lsp} })
		r.feed.LSPs([]state.LSP{lsp})
		for _, s := range all {
			s.want(fmt.Sprintf("%s/sequence-number %d", r15, round+2))
		}
	}

	s := r.subscribe(r15+"/remaining-lifetime", "updates_only:true")
	s.untilSync()
	purge := makeLSP(system(0x15), 99)
	purge.Expires = time.Time{}
	r.feed.LSPs([]state.LSP{purge})
	s.want(r15 + "/remaining-lifetime 0")
}
