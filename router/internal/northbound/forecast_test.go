package northbound

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

const (
	forecastPath       = zonePath + "/forecast"
	forecastRoutesPath = forecastPath + "/levels/level/routers/router/routes"
)

func (f *fakeRouter) Forecast(ctx context.Context) (*state.Forecast, error) {
	f.read("forecast")
	if other := f.now().forecast; other != nil {
		return other(ctx)
	}
	one := []pdu.SystemID{system(0x61)}
	other := []pdu.SystemID{system(0x63)}
	route := state.RouteForecast{
		Router: system(0x15),
		Prefix: prefix("10.255.0.31/32"),
		Owner:  system(0x31),
		Before: state.Way{NextHops: one, Cost: 40},
		After:  state.Way{NextHops: other, Cost: 50},
	}
	return &state.Forecast{
		Zone:      600,
		Obstacle:  "it is too large",
		Migration: state.WalkForecast{Ramp: []pdu.Metric{21, 9, 0}, Duration: time.Minute},
		Rollback:  state.WalkForecast{Ramp: []pdu.Metric{21}},
		Levels: []state.LevelForecast{{
			Level:        pdu.Level2,
			Withdrawn:    []netip.Prefix{prefix("10.61.63.0/24")},
			Paths:        state.PathForecast{WorstStretch: 0.25, Changes: []state.RouteForecast{route}},
			SinglePoints: []state.SinglePoint{{Routers: one, CutOff: other}},
			Routers: []state.RouterForecast{{
				SystemID: route.Router,
				Hostname: "r15",
				Routes:   slices.Values([]state.RouteForecast{route}),
			}},
		}},
	}, nil
}

func TestADryRunIsDoneOnlyWhenItIsNamed(t *testing.T) {
	r := newRig(t, "testdata/full.yaml")
	for path, want := range map[string]string{
		"/": "", zonePath: "", zonePath + "/*": "", isisPath + "/.../state": "",
		forecastPath:       `"ramp":[21,9,0]`,
		"/.../forecast":    `"worst-stretch":250000`,
		forecastRoutesPath: `{"route":[{"prefix":"10.255.0.31/32"`,
		forecastRoutesPath + "/route[prefix=10.255.0.31/32]/state/cost-after": "50",
	} {
		r.router.with(func(s *routerState) { s.reads = nil })
		var got string
		for _, u := range must(r.client.Get(r.ctx, getOf(path))).GetNotification()[0].GetUpdate() {
			got += string(u.GetVal().GetJsonVal())
		}
		ran := slices.Contains(r.router.now().reads, "forecast")
		if ran != (want != "") || !strings.Contains(got, want) {
			t.Errorf("%s: a dry run: %v; want %q in %.300s", path, ran, want, got)
		}
		if path == forecastPath && strings.Contains(got, `"routes"`) {
			t.Errorf("%s has the routes, which it does not name", path)
		}
	}
}

func TestADryRunIsNotStreamed(t *testing.T) {
	r := newRig(t, "testdata/full.yaml")
	for mode, want := range map[gnmi.SubscriptionList_Mode]codes.Code{
		gnmi.SubscriptionList_STREAM: codes.Unimplemented,
		gnmi.SubscriptionList_ONCE:   codes.OK,
	} {
		stream := must(r.client.Subscribe(r.ctx))
		list := &gnmi.SubscriptionList{Mode: mode, Subscription: []*gnmi.Subscription{{Path: parsePath(forecastPath)}}}
		request := &gnmi.SubscribeRequest{Request: &gnmi.SubscribeRequest_Subscribe{Subscribe: list}}
		if err := stream.Send(request); err != nil {
			t.Fatal(err)
		}
		reply, err := stream.Recv()
		if status.Code(err) != want || err == nil && len(reply.GetUpdate().GetUpdate()) == 0 {
			t.Errorf("%s: got %v and %v, want %s", mode, reply, err, want)
		}
	}
}

func TestADryRunIsLimitedInTime(t *testing.T) {
	r := newLimitedRig(t, func(l *limits) { l.forecast = 10 * time.Millisecond })
	must(r.client.Get(r.ctx, getOf(forecastPath)))
	r.router.with(func(s *routerState) {
		s.forecast = func(ctx context.Context) (*state.Forecast, error) {
			<-ctx.Done()
			return nil, ctx.Err()
		}
	})
	wantStatus(t, errorOf(r.client.Get(r.ctx, getOf(forecastPath))), codes.DeadlineExceeded, "the limit of 10ms")
}

func TestADryRunsListsAreLimited(t *testing.T) {
	const withdrawn, cutOff = 10_000, 16
	r := newRig(t, "testdata/full.yaml")
	for over := range 2 {
		level := state.LevelForecast{Level: pdu.Level2, SinglePoints: []state.SinglePoint{{}}}
		for i := range withdrawn + over {
			level.Withdrawn = append(level.Withdrawn,
				netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(i >> 8), byte(i)}), 24))
		}
		for i := range cutOff + over {
			level.SinglePoints[0].CutOff = append(level.SinglePoints[0].CutOff, pdu.SystemID{0xAB, 0xCD, 5: byte(i)})
		}
		r.router.with(func(s *routerState) {
			s.forecast = func(context.Context) (*state.Forecast, error) {
				return &state.Forecast{Zone: 600, Levels: []state.LevelForecast{level}}, nil
			}
		})
		got := strings.Join(must(r.get(getOf(forecastPath))), "\n")
		equal(t, strings.Count(got, "/24"), withdrawn)
		equal(t, strings.Count(strings.ToLower(got), "abcd."), cutOff)
		for _, count := range []string{
			fmt.Sprint(`"withdrawn-count":`, withdrawn+over),
			fmt.Sprint(`"cut-off-count":`, cutOff+over),
		} {
			if !strings.Contains(got, count) {
				t.Errorf("the answer lacks %s", count)
			}
		}
	}
}
