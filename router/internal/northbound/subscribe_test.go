package northbound

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"

	"isis-ttz/router/internal/northbound/view"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

type subscriber struct {
	*rig
	stream gnmi.GNMI_SubscribeClient
}

// subscribeRequest amends the list with one text, and its one path with the others.
func subscribeRequest(path, list string, item ...string) *gnmi.SubscribeRequest {
	one := amended(&gnmi.Subscription{Path: parsePath(path)}, strings.Join(item, " "))
	all := amended(&gnmi.SubscriptionList{Subscription: []*gnmi.Subscription{one}}, list)
	return &gnmi.SubscribeRequest{Request: &gnmi.SubscribeRequest_Subscribe{Subscribe: all}}
}

func (r *rig) subscribe(path, list string, item ...string) subscriber {
	return r.open(subscribeRequest(path, list, item...))
}

func (r *rig) open(request *gnmi.SubscribeRequest) subscriber {
	stream := must(r.client.Subscribe(r.ctx))
	return subscriber{r, must(stream, stream.Send(request))}
}

func (s subscriber) next() *gnmi.SubscribeResponse {
	s.Helper()
	response, err := s.stream.Recv()
	if err != nil {
		s.Fatal(err)
	}
	return response
}

func (s subscriber) untilSync() (all []string) {
	s.Helper()
	for response := s.next(); !response.GetSyncResponse(); response = s.next() {
		all = append(all, lines(response.GetUpdate())...)
	}
	return all
}

// want checks the next notification.
func (s subscriber) want(changes ...string) {
	s.Helper()
	equal(s, lines(s.next().GetUpdate()), changes)
}

func (r *rig) publishStatus(change func(*state.ISIS)) {
	status := busyStatus()
	change(status)
	r.router.with(func(s *routerState) { s.status = status })
	r.feed.Status(status)
}

func TestOnceAndPoll(t *testing.T) {
	r := newRig(t, "testdata/edge.yaml")
	once := r.subscribe("/system/*/hostname", `mode:ONCE encoding:PROTO prefix:{target:"r61"}`)
	first := once.next().GetUpdate()
	equal(t, lines(first), []string{hostname + ` string_val:"r61"`, `/system/state/hostname string_val:"r61"`})
	equal(t, first.GetPrefix().GetTarget(), "r61")
	equal(t, once.untilSync(), nil)
	if _, err := once.stream.Recv(); !errors.Is(err, io.EOF) {
		t.Errorf("after the sync response: %v", err)
	}

	poll := r.subscribe(hostname, "mode:POLL")
	equal(t, poll.untilSync(), []string{hostname + ` "r61"`})
	r.set(update(hostname, `"new"`))
	equal(t, poll.stream.Send(amended(new(gnmi.SubscribeRequest), "poll:{}")), nil)
	equal(t, poll.untilSync(), []string{hostname + ` "new"`})
}

func TestSubscribeRefuses(t *testing.T) {
	r := newRig(t, "")
	for _, c := range []struct {
		request *gnmi.SubscribeRequest
		code    codes.Code
		text    string
	}{
		{amended(new(gnmi.SubscribeRequest), "poll:{}"), codes.InvalidArgument, "first request"},
		{amended(new(gnmi.SubscribeRequest), "subscribe:{}"), codes.InvalidArgument, "no path"},
		{subscribeRequest("/bgp", ""), codes.Unimplemented, `"bgp"`},
		{subscribeRequest("/", "encoding:BYTES"), codes.Unimplemented, "BYTES"},
		{subscribeRequest("/", "qos:{marking:20}"), codes.Unimplemented, "qos"},
		{subscribeRequest("/", "", "mode:SAMPLE sample_interval:10"), codes.InvalidArgument, "100ms"},
		{
			subscribeRequest("/", strings.Repeat("subscription:{} ", defaultLimits().subscriptions)),
			codes.ResourceExhausted,
			"16384",
		},
	} {
		_, err := r.open(c.request).stream.Recv()
		wantStatus(t, err, c.code, c.text)
	}
}

func TestOnChange(t *testing.T) {
	r := newRig(t, "testdata/edge.yaml")
	s := r.subscribe(isisPath+"/interfaces/interface/levels/level/adjacencies", "updates_only:true")
	equal(t, s.untilSync(), nil)

	r.publishStatus(func(s *state.ISIS) { s.Converged = true }) // elsewhere
	r.publishStatus(func(s *state.ISIS) {
		a := &s.Circuits[0].Levels[0].Adjacencies[0]
		a.State = pdu.Initializing
		a.IPv6 = netip.Addr{}
	})
	s.want("delete "+adjacencyPath+"/state/neighbor-ipv6-address", adjacencyPath+`/state/adjacency-state "INIT"`)
	r.publishStatus(func(s *state.ISIS) { s.Circuits[0].Levels[0].Adjacencies = nil })
	s.want("delete " + adjacencyPath)

	links := r.subscribe("/interfaces", "updates_only:true", "mode:ON_CHANGE")
	links.untilSync()
	r.feed.Links(busyRouter().links[:2])
	links.want("delete /interfaces/interface[name=spare]")
}

func TestQuickPhasesAreAllSeen(t *testing.T) {
	r := newRig(t, "testdata/edge.yaml")
	s := r.subscribe(zonePath+"/state/phase", "")
	equal(t, s.untilSync(), []string{zonePath + `/state/phase "visible"`})
	for phase := state.Offer; phase <= state.Withdraw; phase++ {
		for range 5 * maxQueuedStatuses {
			r.publishStatus(func(s *state.ISIS) { s.Zone.Phase = phase })
		}
	}
	for phase := state.Offer; phase <= state.Withdraw; phase++ {
		s.want(fmt.Sprintf("%s/state/phase %q", zonePath, phase))
	}
}

func TestLSPChangesComeFromTheFeedAlone(t *testing.T) {
	const r15 = lspPath + "[lsp-id=0000.0000.0015.00-00]"
	r := newRig(t, "testdata/edge.yaml")
	s := r.subscribe(r15+"/tlvs", "updates_only:true")
	s.untilSync()
	r.router.with(func(s *routerState) { s.reads = nil })

	r.feed.LSPs([]state.LSP{makeLSP(system(0x65), 8), makeLSP(system(0x15), 2, pdu.Hostname("renamed"))})
	s.want(r15 + `/tlvs/tlv[type=DYNAMIC_NAME]/hostname/state/hostname ["renamed"]`)
	r.feed.LSPs([]state.LSP{{Level: pdu.Level2, ID: system(0x15).Node().LSP(0)}})
	s.want("delete " + r15 + "/tlvs/tlv[type=DYNAMIC_NAME]")
	equal(t, r.router.now().reads, nil)
}

func TestSamplesAndHeartbeats(t *testing.T) {
	const interval = "100000000"
	r := newRig(t, "testdata/edge.yaml")
	for _, repeating := range []string{
		"mode:SAMPLE",
		"mode:ON_CHANGE heartbeat_interval:" + interval,
		"mode:SAMPLE suppress_redundant:true heartbeat_interval:" + interval,
	} {
		s := r.subscribe(hostname, "", repeating)
		s.untilSync()
		s.want(hostname + ` "r61"`)
		s.want(hostname + ` "r61"`)
	}

	// The repeating path is the clock that shows the other one to be silent.
	const runs = isisPath + "/levels/level[level-number=2]/system-level-counters/state/spf-runs"
	request := subscribeRequest(runs, "", "mode:SAMPLE suppress_redundant:true")
	amended(request, subscribeRequest(hostname, "", "mode:SAMPLE").String())
	s := r.open(request)
	s.untilSync()
	for range 3 {
		s.want(hostname + ` "r61"`)
	}
	counted := busyStatus()
	counted.Levels[0].SPFRuns++
	r.router.with(func(s *routerState) { s.status = counted })
	got := lines(s.next().GetUpdate())
	for strings.HasPrefix(got[0], hostname) {
		got = lines(s.next().GetUpdate())
	}
	equal(t, got, []string{runs + " 6"})
}

// mirror is a client's copy of the data.
type mirror map[string]string

func (m mirror) apply(changes []string) {
	for _, change := range changes {
		if gone, deleted := strings.CutPrefix(change, "delete "); deleted {
			maps.DeleteFunc(m, func(path, _ string) bool { return path == gone || strings.HasPrefix(path, gone+"/") })
			continue
		}
		if path, value, _ := strings.Cut(change, " "); !strings.HasSuffix(path, "/remaining-lifetime") {
			m[path] = value
		}
	}
}

// A client that reads nothing during a storm of changes, some of them too large
// for its queue, still ends with exactly what the router has.
func TestLateReaderCatchesUp(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	r := newRig(t, "testdata/edge.yaml")
	s := r.subscribe(instancePath, "")
	got := mirror{}
	got.apply(s.untilSync())

	routes := map[netip.Prefix]state.Route{}
	lsps := map[lspKey]state.LSP{}
	for round := range 200 {
		route := viaEth1(fmt.Sprintf("10.2.%d.0/24", random.IntN(20)), fmt.Sprintf("10.0.1.%d", random.IntN(6)))
		lsp := makeLSP(system(byte(random.IntN(8))), uint32(round), everyTLV()[3:3+random.IntN(8)]...)
		routes[route.Prefix] = route
		lsps[keyOfLSP(lsp)] = lsp
		if random.IntN(3) == 0 {
			delete(routes, route.Prefix)
			delete(lsps, keyOfLSP(lsp))
			route.NextHops = nil
			lsp.PDU = nil
		}
		r.router.with(func(s *routerState) {
			s.routes = slices.Collect(maps.Values(routes))
			s.lsps = slices.SortedFunc(maps.Values(lsps), func(a, b state.LSP) int { return a.ID.Compare(b.ID) })
		})
		copies := 1
		if round%70 == 0 {
			copies = maxQueuedEntries + 1
		}
		r.feed.Routes(slices.Repeat([]state.Route{route}, copies))
		r.feed.LSPs(slices.Repeat([]state.LSP{lsp}, copies))
		must(r.get(getOf(hostname))) // gives the watcher a turn
	}

	want := mirror{}
	want.apply(r.subscribe(instancePath, "mode:ONCE").untilSync())
	for !maps.Equal(got, want) {
		got.apply(lines(s.next().GetUpdate()))
	}
}

func TestQueueOfAStalledSubscriberIsBounded(t *testing.T) {
	var feed Feed
	q := feed.join(view.Needs{Status: true, Routes: true})
	for i := range 3 * maxQueuedEntries {
		feed.Status(&state.ISIS{Zone: &state.Zone{Phase: state.Phase(i % 10), RampSteps: uint32(i)}})
		feed.Routes([]state.Route{{
			Prefix: netip.PrefixFrom(netip.AddrFrom4([4]byte{10, 0, byte(i >> 8), byte(i)}), 32),
		}})
		feed.LSPs([]state.LSP{{Expires: time.Now()}})
	}
	c := feed.take(q)
	equal(t, len(c.statuses), maxQueuedStatuses)
	equal(t, c.statuses[maxQueuedStatuses-1].Zone.RampSteps, 3*maxQueuedEntries-1)
	equal(t, []bool{c.routes.overflowed, c.routes.batches == nil, c.lsps.batches == nil}, []bool{true, true, true})
}

func TestOnlySoManyChangesWaitForASubscriber(t *testing.T) {
	for count, kept := range map[int]int{4096: 4096, 4097: 0} {
		var feed Feed
		q := feed.join(view.Needs{Databases: pdu.BothLevels, Routes: true})
		for i := range count {
			feed.Routes([]state.Route{{
				Prefix: netip.PrefixFrom(netip.AddrFrom4([4]byte{10, 0, byte(i >> 8), byte(i)}), 32),
			}})
			feed.LSPs([]state.LSP{{}})
		}
		c := feed.take(q)
		equal(t, []int{len(c.routes.batches), len(c.lsps.batches)}, []int{kept, kept})
		equal(t, []bool{c.routes.overflowed, c.lsps.overflowed}, []bool{kept == 0, kept == 0})
	}
}
