package bgp_test

import (
	"fmt"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
)

func TestMaxPrefixesEndsTheSessionUntilItIsRaised(t *testing.T) {
	n, outside := parallelRig(t).twoASes()
	n.neighbor(outside).MaxPrefixes[config.IPv4] = 3
	commit(n, outside)
	outside.announce(series(3)...)
	n.awaitCounts(outside, "{3 3 3 0}")
	outside.announce(target)
	n.await("true 0", func() string {
		return fmt.Sprint(strings.Contains(n.session(outside).Problem, "max-prefixes"), len(n.routes))
	})
	n.neighbor(outside).MaxPrefixes[config.IPv4] = 4
	commit(n)
	n.awaitCounts(outside, "{4 4 4 0}")
}

func TestNewTimersAndLimitsKeepTheSession(t *testing.T) {
	n, far := parallelRig(t).twoASes()
	commit(n, far)
	n.awaitCounts(far, "{0 0 0 0}")
	n.neighbor(far).Timers.Hold = time.Minute
	n.neighbor(far).MaxPrefixes[config.IPv4] = 1
	commit(n)
	n.announce(marker)
	far.awaitRoute(marker, "exit 1, link 10, MED 0, distance 20")
	far.announce(target)
	n.awaitCounts(far, "{1 1 1 1}")
	n.await("1 1m30s", func() string { return fmt.Sprint(n.session(far).Transitions, n.session(far).HoldTime) })
	far.announce(series(1)...)
	n.awaitCounts(far, "down")
}

// The neighbour is as GoBGP is when the two are out of step: it hangs up, and calls back soon after.
func TestANeighbourThatHasHungUpCanCallBack(t *testing.T) {
	far, n := parallelRig(t).twoASes()
	listener := must(net.ListenTCP("tcp", net.TCPAddrFromAddrPort(netip.AddrPortFrom(far.address, n.port))))
	defer listener.Close()
	commit(n)
	dialer := net.Dialer{LocalAddr: net.TCPAddrFromAddrPort(netip.AddrPortFrom(far.address, 0))}
	for range 10 {
		call := must(listener.Accept())
		_, _ = call.Read(make([]byte, 1))
		call.Close()
		time.Sleep(500 * time.Millisecond) // the neighbour's own delay
		back := must(dialer.Dial("tcp", netip.AddrPortFrom(n.address, n.port).String()))
		open, _ := back.Read(make([]byte, 1))
		back.Close()
		if open > 0 {
			return
		}
	}
	t.Error("no call back was answered")
}

func TestAPasswordIsNeededWhileItIsConfigured(t *testing.T) {
	n, far := parallelRig(t).twoASes()
	n.neighbor(far).Password = "open sesame"
	far.neighbor(n).Password = "open sesame"
	commit(n, far)
	n.awaitCounts(far, "{0 0 0 0}")

	unsigned := net.Dialer{LocalAddr: net.TCPAddrFromAddrPort(netip.AddrPortFrom(far.address, 0)), Timeout: time.Second}
	if conn, err := unsigned.Dial("tcp", netip.AddrPortFrom(n.address, n.port).String()); err == nil {
		conn.Close()
		t.Error("a connection with no signature was accepted")
	}
	n.neighbor(far).Password = ""
	far.neighbor(n).Password = ""
	commit(n, far)
	far.announce(target)
	n.awaitRoute(target, "exit 2, link 10, MED 0, distance 20")
	if strings.Contains(n.logged(), "sesame") {
		t.Errorf("the password is in the log:\n%s", n.logged())
	}
}

func TestTurningOffWithdrawsAllAndFreesThePort(t *testing.T) {
	n, far := parallelRig(t).twoASes()
	n.config.IntoISIS[config.IPv4] = accept
	commit(n, far)
	far.announce(target)
	n.await("1", func() string { return fmt.Sprint(len(n.redistributed)) })
	n.Configure(&config.Router{})
	n.await("true 0 0", func() string { return fmt.Sprint(n.status == nil, len(n.routes), len(n.redistributed)) })

	squatter := must(net.Listen("tcp", netip.AddrPortFrom(n.address, n.port).String()))
	commit(n)
	n.reach(far, 10)
	n.await("true", func() string {
		return fmt.Sprint(n.status != nil && strings.Contains(n.status.Problem, "address already in use"))
	})
	squatter.Close()
	n.awaitRoute(target, "exit 2, link 10, MED 0, distance 20")
}

func TestCollectorsAloneOpenNoPort(t *testing.T) {
	n, far := parallelRig(t).twoASes()
	neighbors := n.config.Neighbors
	n.config.Collectors = []config.Collector{{
		Session: config.Session{Address: far.address.Next(), AS: 65000, Disabled: true},
	}}
	alone := func() {
		t.Helper()
		n.config.Neighbors = nil
		commit(n)
		n.await("true", func() string { return fmt.Sprint(n.status != nil && len(n.status.Neighbors) == 1) })
		listener, err := net.Listen("tcp", netip.AddrPortFrom(n.address, n.port).String())
		if err != nil {
			t.Fatal(err)
		}
		listener.Close()
	}
	alone()
	n.config.Neighbors = neighbors
	commit(n)
	n.await("2", func() string { return fmt.Sprint(len(n.status.Neighbors)) })
	commit(far)
	n.awaitCounts(far, "{0 0 0 0}")
	alone()
}

func TestANewNeighbourIsNotToldWhatARemovedOneWas(t *testing.T) {
	r := parallelRig(t)
	n := r.node(1, 65000)
	first := r.node(2, 65001)
	second := r.node(3, 65002)
	join(n, first)
	commit(n, first)
	n.announce(target)
	first.awaitRoute(target, "exit 1, link 10, MED 0, distance 20")
	n.config.Neighbors = nil
	join(n, second)
	n.neighbor(second).Export = config.Filter{}
	commit(n, second)
	second.announce(marker)
	n.awaitRoute(marker, "exit 3, link 10, MED 0, distance 20")
	second.awaitCounts(n, "{0 0 0 1}")
}
