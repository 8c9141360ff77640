package kernel

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"testing"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/kernel/kerneltest"
	"isis-ttz/router/internal/state"
)

func (r *fibRig) everyKind() (routes []state.Route, shown []string) {
	discard4 := isisRoute("192.0.2.4/32")
	discard6 := isisRoute("2001:db8:3::/48")
	discard4.Discard = true
	discard6.Discard = true
	static := isisRoute("192.0.2.5/32", state.NextHop{Link: r.a4.Link})
	static.Source = config.Static
	connected := isisRoute("192.0.2.7/32", state.NextHop{Link: r.a4.Link})
	connected.Source = config.Connected
	onLink := state.NextHop{Link: r.a4.Link, Address: netip.MustParseAddr("10.9.9.9"), OnLink: true}
	routes = []state.Route{
		isisRoute("0.0.0.0/0", r.a4),
		isisRoute("192.0.2.1/32", r.a4, r.b4),
		isisRoute("192.0.2.2/32", onLink),
		isisRoute("192.0.2.3/32", onLink, r.b4),
		discard4, static,
		isisRoute("192.0.2.6/32", r.a6),
		connected,
		isisRoute("2001:db8:1::/48", r.a6),
		isisRoute("2001:db8:2::/48", r.a6, r.b6),
		discard6,
	}
	return routes, []string{
		"default 187 10.1.0.2@a",
		"192.0.2.1 187 10.1.0.2@a 10.2.0.2@b",
		"192.0.2.2 187 10.9.9.9@a!",
		"192.0.2.3 187 10.2.0.2@b 10.9.9.9@a!",
		"192.0.2.4 187 discard",
		"192.0.2.5 210 @a",
		"192.0.2.6 187 fe80::a@a",
		"2001:db8:1::/48 187 fe80::a@a",
		"2001:db8:2::/48 187 fe80::a@a fe80::b@b",
		"2001:db8:3::/48 187 discard",
	}
}

func TestRoutesComeChangeAndGo(t *testing.T) {
	withBothKernels(t, func(_ *testing.T, r *fibRig) {
		r.run()
		routes, shown := r.everyKind()
		r.install(routes...)
		r.has(shown...)
		r.awaitObjects(9)

		for i := range routes {
			routes[i] = state.Route{Prefix: routes[i].Prefix}
		}
		r.install(append(routes, isisRoute("192.0.2.4/32", r.b4), isisRoute("2001:db8:2::/48", r.b6),
			isisRoute("2001:db8:3::/48", r.b6))...)
		r.has("192.0.2.4 187 10.2.0.2@b", "2001:db8:2::/48 187 fe80::b@b", "2001:db8:3::/48 187 fe80::b@b")
		r.awaitObjects(2)

		r.stop()
		r.has()
		r.awaitObjects(0)
	})
}

func TestOnlyDifferencesAreWritten(t *testing.T) {
	withBothKernels(t, func(t *testing.T, r *fibRig) {
		routes, _ := r.everyKind()
		r.Update(routes, 0)
		if err := r.serve(); err != nil {
			t.Fatal(err)
		}
		r.Close()
		r.open() // as after a crash
		defer r.Close()

		events, err := nl.Subscribe(unix.NETLINK_ROUTE, unix.RTNLGRP_IPV4_ROUTE,
			unix.RTNLGRP_IPV6_ROUTE, unix.RTNLGRP_NEXTHOP)
		if err != nil {
			t.Fatal(err)
		}
		defer events.Close()
		for i := range routes {
			routes[i].Metric++ // the kernel does not hold it
		}
		last := isisRoute("198.51.100.0/24", r.a4)
		r.Update(append(routes, last), 0)
		if err := r.serve(); err != nil {
			t.Fatal(err)
		}

		port, _ := r.table.writer.socket.GetPid()
		for {
			messages, _, err := events.Receive()
			if err != nil {
				t.Fatal(err)
			}
			if m := messages[0]; m.Header.Pid == port {
				if got, _ := parseRoute(m.Data); got.prefix != last.Prefix {
					t.Errorf("the first write is of type %d, for %s", m.Header.Type, got.prefix)
				}
				return
			}
		}
	})
}

func TestAChangingRouteIsNeverAbsent(t *testing.T) {
	withBothKernels(t, func(t *testing.T, r *fibRig) {
		kerneltest.IP(t, "address add 2001:db8:ff::1/128 dev lo")
		r.run()
		paths := [][2][]state.NextHop{{{r.a4}, {r.a6}}, {{r.a4, r.b4}, {r.a6, r.b6}}, {{r.b4}, {r.b6}}}
		move := func(i int) {
			p := paths[i%len(paths)]
			r.install(isisRoute("192.0.2.0/24", p[0]...), isisRoute("2001:db8:1::/48", p[1]...))
		}
		move(0)

		// Connecting a UDP socket looks the route up, and sends nothing.
		ctx, cancel := context.WithCancel(t.Context())
		failed := make(chan error)
		go func() {
			var failure error
			for i := 0; ctx.Err() == nil && failure == nil; i++ {
				conn, err := net.Dial("udp", [...]string{"192.0.2.1:9", "[2001:db8:1::1]:9"}[i%2])
				failure = err
				if err == nil {
					conn.Close()
				}
			}
			failed <- failure
		}()
		for i := range 60 {
			move(i + 1)
		}
		cancel()
		if err := <-failed; err != nil {
			t.Error(err)
		}
	})
}

func TestLostRoutesArePutBack(t *testing.T) {
	withBothKernels(t, func(t *testing.T, r *fibRig) {
		r.run()
		r.DropLeftovers()
		routes, shown := r.everyKind()
		r.install(routes...)
		for _, damage := range [][]string{
			{"route del 192.0.2.1/32"},
			{"-6 route del 2001:db8:2::/48"},
			{"route replace 192.0.2.1/32 dev b metric 1115 protocol 187"},
			{"route add 203.0.113.0/24 dev b metric 1115 protocol 187"},
			{"nexthop flush dev a"},
			{"nexthop flush protocol 187"},
			{"link set dev a down", "link set dev a up"},
			{"link set peer-b down", "link set peer-b up"},
			{"address flush dev a scope global", "address add 10.1.0.1/24 dev a"},
		} {
			t.Log(damage)
			kerneltest.IP(t, damage...)
			r.await(shown...)
			r.awaitObjects(9)
		}
	})
}

func TestForeignRoutesAreNeverTouched(t *testing.T) {
	withBothKernels(t, func(t *testing.T, r *fibRig) {
		kerneltest.IP(t,
			"route add 192.0.2.1/32 dev b protocol 4",
			"route add 192.0.2.2/32 dev b protocol 4 metric 1115",
			"route add 192.0.2.3/32 dev b protocol 187 metric 20",
			"route add 2001:db8:1::/48 dev b protocol 4",
			"route add 2001:db8:2::/48 dev b protocol 4 metric 1115",
			fmt.Sprint("nexthop add dev b id ", firstNexthopID))
		foreign := r.shown()
		r.run()
		r.DropLeftovers()
		r.install(isisRoute("192.0.2.1/32", r.a4), isisRoute("192.0.2.2/32", r.a4), isisRoute("192.0.2.3/32", r.a4),
			isisRoute("2001:db8:1::/48", r.a6), isisRoute("2001:db8:2::/48", r.a6))
		r.has(foreign[0], "192.0.2.1 187 10.1.0.2@a", foreign[1], foreign[2], "192.0.2.3 187 10.1.0.2@a",
			foreign[3], "2001:db8:1::/48 187 fe80::a@a", foreign[4])
		awaitLog(t, r.log, "another route has our metric", "192.0.2.2/32")

		kerneltest.IP(t, "route del 192.0.2.2/32")
		r.await(foreign[0], "192.0.2.1 187 10.1.0.2@a", "192.0.2.2 187 10.1.0.2@a", foreign[2],
			"192.0.2.3 187 10.1.0.2@a",
			foreign[3], "2001:db8:1::/48 187 fe80::a@a", foreign[4])

		kerneltest.IP(t, "route replace 192.0.2.2/32 dev b protocol 4 metric 1115")
		r.stop()
		r.has(foreign...)
		kerneltest.IP(t, fmt.Sprint("nexthop get id ", firstNexthopID))
	})
}

func TestLeftoversStayUntilDropped(t *testing.T) {
	withBothKernels(t, func(t *testing.T, r *fibRig) {
		r.Update([]state.Route{
			isisRoute("192.0.2.1/32", r.a4),
			isisRoute("192.0.2.2/32", r.a4, r.b4),
			isisRoute("2001:db8::/32", r.b6),
		}, 0)
		if err := r.serve(); err != nil {
			t.Fatal(err)
		}
		r.Close()
		r.open()
		r.run()

		r.install(isisRoute("192.0.2.1/32", r.b4))
		r.has("192.0.2.1 187 10.2.0.2@b", "192.0.2.2 187 10.1.0.2@a 10.2.0.2@b", "2001:db8::/32 187 fe80::b@b")
		r.DropLeftovers()
		r.await("192.0.2.1 187 10.2.0.2@b")
		r.awaitObjects(1)
	})
}

func TestBGPsLeftoversStayUntilTheirOwnDrop(t *testing.T) {
	withBothKernels(t, func(t *testing.T, r *fibRig) {
		exterior := isisRoute("192.0.2.2/32", r.a4)
		exterior.Source = config.FromBGP
		r.Update([]state.Route{isisRoute("192.0.2.1/32", r.a4), exterior}, 0)
		if err := r.serve(); err != nil {
			t.Fatal(err)
		}
		r.Close()
		r.open()
		r.run()

		r.DropLeftovers()
		r.await("192.0.2.2 186 10.1.0.2@a")
		r.DropBGPLeftovers()
		r.await()
	})
}

func TestARefusedRouteIsLoggedAndRetried(t *testing.T) {
	withBothKernels(t, func(t *testing.T, r *fibRig) {
		r.run()
		distant := state.NextHop{Link: r.a4.Link, Address: netip.MustParseAddr("10.3.0.2")}
		r.Update([]state.Route{isisRoute("192.0.2.1/32", distant), isisRoute("192.0.2.2/32", r.a4)}, 1)
		awaitLog(t, r.log, "the kernel refuses", "192.0.2.1/32", "invalid gateway")
		r.has("192.0.2.2 187 10.1.0.2@a")
		if len(r.Installed()) != 0 {
			t.Error("the routes are reported as installed")
		}

		// No notification of this route matters, so only a retry helps.
		kerneltest.IP(t, "route add 10.3.0.0/24 dev a protocol 2")
		receive(t, r.Installed())
		r.has("192.0.2.1 187 10.3.0.2@a", "192.0.2.2 187 10.1.0.2@a")
	})
}

func TestOneDeadHopLeavesTheOthersInUse(t *testing.T) {
	r := newFIBRig(t, false)
	r.run()
	kerneltest.IP(t, "link set dev a down")
	r.install(isisRoute("192.0.2.1/32", r.a4, r.b4))
	r.has("192.0.2.1 187 10.2.0.2@b")
	kerneltest.IP(t, "link set dev a up")
	r.await("192.0.2.1 187 10.1.0.2@a 10.2.0.2@b")
}

func TestEveryErrorOfALargeBatchFindsItsRequest(t *testing.T) {
	r := newFIBRig(t, false)
	defer r.Close()
	var prefixes []netip.Prefix
	for _, route := range manyRoutes(3*maxBatchMessages, false, nil) {
		prefixes = append(prefixes, route.Prefix)
	}
	add := func(p netip.Prefix, e *encoder) {
		entry{protocol: protocolISIS}.encodeAdd(e, p, unix.NLM_F_EXCL, false)
	}
	const first = maxBatchMessages + 7
	for _, n := range []int{first, len(prefixes)} {
		i := 0
		write(r.table.writer, prefixes[:n], add, func(p netip.Prefix, err error) {
			if exists := n > first && i < first; errors.Is(err, unix.EEXIST) != exists || !exists && err != nil {
				t.Errorf("request %d of %d, for %s: %v", i, n, p, err)
			}
			i++
		})
	}
}
