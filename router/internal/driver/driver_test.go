package driver

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// fakeISIS answers as the test has set it to, and notes the calls whose order matters.
type fakeISIS struct {
	ISIS
	out             isis.Output // of the next Advance
	refusal         error
	converged       bool
	resynchronising bool
	restarts        bool
	mayStop         bool
	calls           []string
}

func (c *fakeISIS) note(words ...any) {
	c.calls = append(c.calls, strings.TrimSpace(fmt.Sprintln(words...)))
}

func (c *fakeISIS) Check(*config.Router) error                    { return c.refusal }
func (c *fakeISIS) Configure(time.Time, *config.Router)           {}
func (c *fakeISIS) SetLink(_ time.Time, link state.Link)          { c.note("set", link.Index) }
func (c *fakeISIS) RemoveLink(_ time.Time, index state.LinkIndex) { c.note("remove", index) }
func (c *fakeISIS) Converged() bool                               { return c.converged }
func (c *fakeISIS) Resynchronising() bool                         { return c.resynchronising }
func (c *fakeISIS) PlanRestart(time.Time) bool                    { return c.restarts }
func (c *fakeISIS) Drain(_ time.Time, limit time.Duration)        { c.note("drain", limit) }
func (c *fakeISIS) MayStop() bool                                 { return c.mayStop }
func (c *fakeISIS) Stop(time.Time)                                { c.note("stop") }

func (c *fakeISIS) Advance(time.Time) isis.Output {
	out := c.out
	c.out = isis.Output{}
	return out
}

// at is so many seconds after the start.
func at(seconds int) time.Time { return time.Unix(int64(seconds), 0) }

// start returns a driver whose management interface is eth0, before its first Advance.
func start(cfg *config.Router, links ...state.Link) (*Driver, *fakeISIS) {
	protocol := new(fakeISIS)
	d := New(at(0), protocol, Options{Management: "eth0", Leftovers: DefaultLeftoverTimes(), InheritedBGP: true})
	d.Configure(at(0), cfg)
	d.SetLinks(at(0), links)
	return d, protocol
}

// link has the subnet 10.0.INDEX.0/24.
func link(index state.LinkIndex, name config.InterfaceName) state.Link {
	address := netip.MustParsePrefix(fmt.Sprintf("10.0.%d.1/24", index))
	return state.Link{Index: index, Name: name, Up: true, Addresses: []netip.Prefix{address}}
}

func withCircuits(names ...config.InterfaceName) *config.Router {
	protocol := config.DefaultISIS()
	area, system, _ := pdu.ParseNET("49.0001.0000.0000.0001.00")
	protocol.Areas, protocol.SystemID = []pdu.Area{area}, system
	for _, name := range names {
		protocol.Circuits = append(protocol.Circuits, config.DefaultCircuit(name))
	}
	return &config.Router{ISIS: protocol}
}

func withStatic(gateway string, name config.InterfaceName) *config.Router {
	route := config.StaticRoute{
		Prefix:   netip.MustParsePrefix("172.16.0.0/16"),
		NextHops: []config.StaticNextHop{{Address: netip.MustParseAddr(gateway), Interface: name}},
	}
	return &config.Router{Statics: []config.StaticRoute{route}}
}

func route(source config.Source, prefix string, over state.LinkIndex) state.Route {
	return state.Route{Prefix: netip.MustParsePrefix(prefix), Source: source, NextHops: []state.NextHop{{Link: over}}}
}

// wantRoutes takes each change as PREFIX>LINK, or as -PREFIX for a withdrawal.
func wantRoutes(t *testing.T, changes []state.Route, want ...string) {
	t.Helper()
	var got []string
	for _, r := range changes {
		if r.Withdrawn() {
			got = append(got, fmt.Sprint("-", r.Prefix))
		} else {
			got = append(got, fmt.Sprint(r.Prefix, ">", r.NextHops[0].Link))
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("the changes are %v, want %v", got, want)
	}
}

func (c *fakeISIS) wantCalls(t *testing.T, want ...string) {
	t.Helper()
	if !slices.Equal(c.calls, want) {
		t.Errorf("the protocol was told %q, want %q", c.calls, want)
	}
	c.calls = nil
}

func TestTheManagementInterfaceIsOutOfBounds(t *testing.T) {
	links := []state.Link{link(1, "eth0")}
	d, _ := start(new(config.Router), links...)
	for name, c := range map[string]struct {
		cfg     *config.Router
		refusal string
	}{
		"IS-IS":           {withCircuits("eth0"), "IS-IS must not run on it"},
		"settings":        {&config.Router{Interfaces: []config.Interface{{Name: "eth0"}}}, "must not be configured"},
		"route by name":   {withStatic("10.1.1.1", "eth0"), "172.16.0.0/16 must not lead over it"},
		"route by subnet": {withStatic("10.0.1.2", ""), "172.16.0.0/16 must not lead over it"},
		"another link":    {withStatic("10.0.1.2", "eth1"), ""},
		"another subnet":  {withStatic("10.1.1.1", ""), ""},
	} {
		err := d.Check(c.cfg)
		if (err == nil) != (c.refusal == "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%s: got %v, want %q", name, err, c.refusal)
		}
		if err := CheckStartup(c.cfg, "", links); err != nil {
			t.Errorf("%s, with no management interface: %v", name, err)
		}
	}
}

func TestTheCoreChecksOnlyValidConfigurations(t *testing.T) {
	d, protocol := start(new(config.Router))
	protocol.refusal = errors.New("not now")
	if _, invalid := errors.AsType[*config.Error](d.Check(withCircuits("no name"))); !invalid {
		t.Error("an invalid configuration is not refused as such")
	}
	if err := d.Check(withCircuits("eth1")); !errors.Is(err, protocol.refusal) {
		t.Errorf("got %v, want the protocol's refusal", err)
	}
}

func TestTheCoreHearsOnlyHowItsLinksDiffer(t *testing.T) {
	d, protocol := start(new(config.Router), link(1, "eth0"), link(2, "eth1"), link(3, "eth2"))
	protocol.wantCalls(t, "set 2", "set 3")
	for _, wantChanged := range []bool{true, false} {
		if d.SetLinks(at(1), []state.Link{link(1, "eth0"), link(3, "eth2"), link(4, "eth1")}) != wantChanged {
			t.Errorf("want changed=%t", wantChanged)
		}
	}
	protocol.wantCalls(t, "remove 2", "set 4")
}

func TestALinkThatISISLeavesCarriesItsFarewell(t *testing.T) {
	d, _ := start(withCircuits("eth1"), link(2, "eth1"))
	d.Configure(at(1), withCircuits())
	if len(d.PDULinks()) != 1 {
		t.Error("the link is given up before the farewell")
	}
	if !d.Advance(at(1)).PDULinksChanged || len(d.PDULinks()) != 0 {
		t.Error("the link is kept after the farewell")
	}
}

func TestLocalRoutesFollowTheLinksAndWinOverISIS(t *testing.T) {
	d, protocol := start(withStatic("10.0.2.2", ""), link(2, "eth1"))
	protocol.out.Routes = []state.Route{route(config.FromISIS, "10.0.2.0/24", 3)}
	wantRoutes(t, d.Advance(at(0)).BestRoutes, "10.0.2.0/24>2", "172.16.0.0/16>2")

	down := []state.Link{{Index: 2, Name: "eth1"}}
	d.SetLinks(at(1), down)
	d.SetLinks(at(1), down)
	out := d.Advance(at(1))
	wantRoutes(t, out.BestRoutes, "10.0.2.0/24>3", "-172.16.0.0/16")
	if len(out.Events) != 1 || !strings.Contains(out.Events[0].Message, "172.16.0.0/16 is not installed") {
		t.Errorf("the log has %v, want the static route once", out.Events)
	}
}

func TestLeftoversGoOnceWhenConvergedOrAtTheLatest(t *testing.T) {
	const never = 1000
	for name, c := range map[string]struct{ converged, resynchronised, restarted, want int }{
		"converged at once":          {converged: 0, restarted: never, want: 45},
		"converged later":            {converged: 60, restarted: never, want: 60},
		"never converged":            {converged: never, restarted: never, want: 180},
		"a quick graceful restart":   {resynchronised: 3, restarted: 3, want: 3},
		"a lengthy graceful restart": {resynchronised: 200, restarted: 200, want: 200},
	} {
		d, protocol := start(new(config.Router))
		var drops []int
		for second := range 300 {
			protocol.converged = second >= c.converged
			protocol.resynchronising = second < c.resynchronised
			protocol.out.Restarted = second == c.restarted
			if d.Advance(at(second)).DropLeftovers {
				drops = append(drops, second)
			}
		}
		if !slices.Equal(drops, []int{c.want}) {
			t.Errorf("%s: the leftovers go at %v s, want %d", name, drops, c.want)
		}
	}
}

func TestTheDeadlineIsTheFirstOfTheCoresAndTheDrivers(t *testing.T) {
	d, protocol := start(new(config.Router))
	for _, step := range []struct{ now, cores, want int }{{0, 10, 10}, {10, 50, 45}, {45, 500, 180}, {180, 500, 500}} {
		protocol.out.Deadline = at(step.cores)
		if got := d.Advance(at(step.now)).Deadline; !got.Equal(at(step.want)) {
			t.Errorf("at %d s the deadline is %d s, want %d", step.now, got.Unix(), step.want)
		}
	}
}

func TestBGPRoutesWaitForTheSessionsAfterARestart(t *testing.T) {
	for name, end := range map[string]func(*Driver) Output{
		"the sessions return": func(d *Driver) Output {
			d.UpdateBGP(at(2), BGPUpdate{Settled: true})
			return d.Advance(at(2))
		},
		"one never does": func(d *Driver) Output { return d.Advance(at(45)) },
	} {
		t.Run(name, func(t *testing.T) {
			d, _ := start(&config.Router{BGP: new(config.BGP)})
			for _, over := range []state.LinkIndex{2, 3} {
				d.UpdateBGP(at(1), BGPUpdate{Routes: []state.Route{route(config.FromBGP, "198.18.0.0/24", over)}})
			}
			if out := d.Advance(at(1)); len(out.BestRoutes) > 0 || out.DropBGPLeftovers {
				t.Errorf("the kernel's BGP routes are touched early: %+v", out)
			}
			out := end(d)
			wantRoutes(t, out.BestRoutes, "198.18.0.0/24>3")
			if !out.DropBGPLeftovers {
				t.Error("the leftovers stay")
			}
		})
	}
}

func TestBGPHearsOfInteriorRoutesWhileItIsConfigured(t *testing.T) {
	d, protocol := start(new(config.Router), link(2, "eth1"))
	wantRoutes(t, d.Advance(at(0)).Interior)

	d.Configure(at(1), &config.Router{BGP: new(config.BGP)})
	protocol.out.Routes = []state.Route{route(config.FromISIS, "10.255.0.2/32", 2)}
	interior := slices.CompactFunc(d.Advance(at(1)).Interior, state.Route.Equal)
	wantRoutes(t, interior, "10.0.2.0/24>2", "10.255.0.2/32>2")

	d.Configure(at(2), new(config.Router))
	protocol.out.Routes = []state.Route{route(config.FromISIS, "10.255.0.3/32", 2)}
	wantRoutes(t, d.Advance(at(2)).Interior)
}

func TestTheWaysToStop(t *testing.T) {
	drained := []Phase{Draining, Drained, Stopped}
	for name, c := range map[string]struct {
		restart, coreRestarts bool
		phases                []Phase
		calls                 []string
	}{
		"a stop":                         {false, true, drained, []string{"drain 8s", "stop"}},
		"a graceful restart":             {true, true, []Phase{AnnouncingRestart, StoppedForRestart}, nil},
		"a restart that is not graceful": {true, false, drained, []string{"drain 8s", "stop"}},
	} {
		t.Run(name, func(t *testing.T) {
			d, protocol := start(new(config.Router))
			protocol.restarts = c.coreRestarts
			if d.BeginStop(at(1), Stop{Restart: c.restart, DrainLimit: 8 * time.Second}) != (c.calls == nil) {
				t.Error("it is wrong about being graceful")
			}
			for i, want := range c.phases {
				protocol.mayStop = i > 0
				if got := d.Advance(at(1)).Phase; got != want || got.Ended() != (i == len(c.phases)-1) {
					t.Errorf("step %d has phase %d, want %d", i, got, want)
				}
			}
			protocol.wantCalls(t, c.calls...)
		})
	}
}

// The daemon advances after every batch of frames.
func TestAnAdvanceWithNoRoutesAllocatesNothing(t *testing.T) {
	d, _ := start(withCircuits("eth1"), link(2, "eth1"))
	if allocations := testing.AllocsPerRun(10, func() { d.Advance(at(1)) }); allocations > 0 {
		t.Errorf("it allocates %v times", allocations)
	}
}

func TestFramesNeedNotWaitForTheRIB(t *testing.T) {
	var d *Driver
	protocol, inRIBThen := new(fakeISIS), -1
	d = New(at(0), protocol, Options{BeforeRIB: func(isis.Output) { inRIBThen = len(d.Routes()) }})
	d.Configure(at(0), new(config.Router))
	protocol.out.Routes = []state.Route{route(config.FromISIS, "10.0.2.0/24", 3)}
	d.Advance(at(0))
	if inRIBThen != 0 || len(d.Routes()) != 1 {
		t.Errorf("the RIB had %d routes at the call and has %d now, want 0 and 1", inRIBThen, len(d.Routes()))
	}
}
