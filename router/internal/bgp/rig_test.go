package bgp_test

import (
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	logtest "github.com/sirupsen/logrus/hooks/test"

	"isis-ttz/router/internal/bgp"
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/state"
)

// rig is speakers on loopback addresses, with one port. The test plays IS-IS.
type rig struct {
	testing.TB
	port uint16
}

var portsTried atomic.Uint32

// newRig holds the port on 127.0.0.1, so that no other test takes it. It is below
// those that the kernel gives out, which a call from a node's address may have.
func newRig(tb testing.TB) *rig {
	tb.Helper()
	const firstPort, ports = 20000, 10000
	var refusal error
	for range ports {
		port := uint16(firstPort + portsTried.Add(1)%ports)
		held, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: int(port)})
		refusal = err
		if err == nil {
			tb.Cleanup(func() { held.Close() })
			return &rig{tb, port}
		}
	}
	tb.Fatal(refusal)
	return nil
}

func parallelRig(t *testing.T) *rig {
	t.Helper()
	t.Parallel()
	return newRig(t)
}

// node is a speaker, and all that it has given out.
type node struct {
	*rig
	*bgp.Speaker
	address netip.Addr
	config  config.BGP
	log     *logtest.Hook

	mu            sync.Mutex
	routes        map[netip.Prefix]state.Route
	redistributed []policy.Route
	exits         [][]netip.Prefix
	settled       bool
	status        *state.BGP
}

var accept = config.Filter{AcceptByDefault: true}

func prefix(text string) netip.Prefix { return netip.MustParsePrefix(text) }

// node N is 127.0.1.N, and brings its static routes into BGP.
func (r *rig) node(number byte, as config.ASN) *node {
	n := &node{rig: r, address: netip.AddrFrom4([4]byte{127, 0, 1, number}), routes: map[netip.Prefix]state.Route{}}
	n.config = config.BGP{
		AS:               as,
		RouterID:         netip.AddrFrom4([4]byte{10, 255, 0, number}),
		ExternalDistance: 20,
		InternalDistance: 200,
		PrefixLimit:      1000,
		Originate:        []config.Redistribution{{Source: config.Static, Filter: accept}},
	}
	log, hook := logtest.NewNullLogger()
	n.log = hook
	n.Speaker = bgp.Start(bgp.Options{
		Log:    log,
		Listen: netip.AddrPortFrom(n.address, r.port),
		Status: func(s *state.BGP) {
			n.mu.Lock()
			defer n.mu.Unlock()
			n.status = s
		},
	})
	done := make(chan struct{})
	go func() {
		for {
			select {
			case u := <-n.Updates():
				n.take(u)
			case <-done:
				return
			}
		}
	}()
	r.Cleanup(func() {
		n.Stop()
		close(done)
		if r.Failed() {
			r.Logf("the log of %s:\n%s", n.address, n.logged())
		}
	})
	return n
}

func (n *node) take(u bgp.Update) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, r := range u.Routes {
		n.routes[r.Prefix] = r
		if r.Withdrawn() {
			delete(n.routes, r.Prefix)
		}
	}
	if u.Redistributed != nil {
		n.redistributed = *u.Redistributed
	}
	if u.Exits != nil {
		n.exits = *u.Exits
	}
	n.settled = n.settled || u.Settled
}

func (n *node) logged() string {
	var all strings.Builder
	for _, e := range n.log.AllEntries() {
		fmt.Fprintln(&all, e.Level, e.Message, e.Data)
	}
	return all.String()
}

// join makes two nodes neighbours, at interior cost 10. The first waits to be called.
func join(a, b *node) {
	for _, pair := range [][2]*node{{a, b}, {b, a}} {
		near, far := pair[0], pair[1]
		near.config.Neighbors = append(near.config.Neighbors, config.Neighbor{
			Session: config.Session{
				Address:      far.address,
				LocalAddress: near.address,
				AS:           far.config.AS,
				Passive:      near == a,
				Families:     [2]bool{true},
			},
			Timers: config.SessionTimers{
				ConnectRetry: 2 * time.Second,
				Hold:         90 * time.Second,
				Keepalive:    30 * time.Second,
			},
			Import: accept,
			Export: accept,
		})
		near.reach(far, 10)
	}
}

// twoASes is two nodes that are joined by eBGP, and not yet committed.
func (r *rig) twoASes() (called, caller *node) {
	called = r.node(1, 65000)
	caller = r.node(2, 65001)
	join(called, caller)
	return called, caller
}

func (n *node) neighbor(far *node) *config.Neighbor {
	i := slices.IndexFunc(n.config.Neighbors, func(c config.Neighbor) bool { return c.Address == far.address })
	return &n.config.Neighbors[i]
}

func commit(nodes ...*node) {
	for _, n := range nodes {
		c := n.config
		c.Neighbors = slices.Clone(c.Neighbors)
		n.Configure(&config.Router{BGP: &c})
	}
}

// way is an IS-IS route to a node, on the link with the number of its cost.
func way(to *node, cost uint64) state.Route {
	return state.Route{
		Prefix:   netip.PrefixFrom(to.address, 32),
		Source:   config.FromISIS,
		Metric:   cost,
		NextHops: []state.NextHop{{Link: state.LinkIndex(cost), Address: netip.MustParseAddr("10.0.0.1")}},
		Detail:   &state.Detail{Outside: cost, PlainMetric: cost},
	}
}

func (n *node) reach(far *node, cost uint64) { n.Follow([]state.Route{way(far, cost)}) }

func (n *node) lose(p netip.Prefix) { n.Follow([]state.Route{{Prefix: p}}) }

func (n *node) announce(prefixes ...netip.Prefix) {
	var routes []state.Route
	for _, p := range prefixes {
		routes = append(routes, state.Route{Prefix: p, Source: config.Static, Discard: true})
	}
	n.Follow(routes)
}

func series(count int) (all []netip.Prefix) {
	for i := range count {
		all = append(all, netip.PrefixFrom(netip.AddrFrom4([4]byte{byte(16 + i>>16), byte(i >> 8), byte(i)}), 24))
	}
	return all
}

func acting(actions config.BGPActions) config.Filter {
	return config.Filter{Statements: []config.Statement{{BGP: actions}}, AcceptByDefault: true}
}

// await waits until what the node has given out reads as want.
func (n *node) await(want string, read func() string) {
	n.Helper()
	for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(5 * time.Millisecond) {
		n.mu.Lock()
		got := read()
		n.mu.Unlock()
		if got == want {
			return
		}
		if time.Now().After(deadline) {
			n.Fatalf("%s has %q, want %q", n.address, got, want)
		}
	}
}

func (n *node) awaitRoute(p netip.Prefix, want string) {
	n.Helper()
	n.await(want, func() string {
		r, ok := n.routes[p]
		if !ok {
			return "none"
		}
		return fmt.Sprintf("exit %d, link %d, MED %d, distance %d",
			r.Details().Exit.As4()[3], r.NextHops[0].Link, r.Metric, r.Distance)
	})
}

// session is the status of a neighbour. The caller holds the lock.
func (n *node) session(far *node) state.Neighbor {
	if n.status != nil {
		for _, s := range n.status.Neighbors {
			if s.Address == far.address {
				return s
			}
		}
	}
	return state.Neighbor{}
}

// awaitCounts wants the numbers of prefixes received, accepted, best and sent.
func (n *node) awaitCounts(far *node, want string) {
	n.Helper()
	n.await(want, func() string {
		if s := n.session(far); s.Session == state.SessionEstablished {
			return fmt.Sprint(s.Prefixes[config.IPv4].Value)
		}
		return "down"
	})
}

func (n *node) awaitLog(text string) {
	n.Helper()
	n.await(text, func() string {
		if log := n.logged(); !strings.Contains(log, text) {
			return log
		}
		return text
	})
}
