package bfd

import (
	"net"
	"net/netip"
	"strings"
	"testing"

	logtest "github.com/sirupsen/logrus/hooks/test"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/kernel/kerneltest"
	"isis-ttz/router/internal/state"
)

func loopbackPorts(t *testing.T) *ports {
	kerneltest.Require(t)
	log, _ := logtest.NewNullLogger()
	p := newPorts(log)
	t.Cleanup(p.closeAll)
	return p
}

func loopbackPeer(local, remote string) state.BFDPeer {
	peer := peerAt(remote)
	peer.Link = 1
	peer.Local = netip.MustParseAddr(local)
	return peer
}

// sourceOf sends a packet over the loopback, and returns where it came from.
func sourceOf(t *testing.T, p *ports, peer state.BFDPeer) (source netip.AddrPort) {
	t.Helper()
	p.send([]outgoing{{to: peer}})
	if problem := p.problems[peer.BFDPath]; problem != "" {
		t.Fatal(problem)
	}
	kerneltest.Eventually(t, func() error {
		_, from, err := unix.Recvfrom(int(p.listeners[familyOf(peer.Remote).domain]), make([]byte, packetLength), 0)
		switch from := from.(type) {
		case *unix.SockaddrInet4:
			source = netip.AddrPortFrom(netip.AddrFrom4(from.Addr), uint16(from.Port))
		case *unix.SockaddrInet6:
			source = netip.AddrPortFrom(netip.AddrFrom16(from.Addr), uint16(from.Port))
		}
		return err
	})
	return source
}

// RFC 5881 section 4.
func TestASessionKeepsItsSourcePortAtANewAddress(t *testing.T) {
	for name, c := range map[string]struct{ first, second, absent, options string }{
		"IPv4": {"192.0.2.1", "192.0.2.2", "192.0.2.3", ""},
		"IPv6": {"2001:db8::1", "2001:db8::2", "2001:db8::3", " nodad"},
	} {
		t.Run(name, func(t *testing.T) {
			p := loopbackPorts(t)
			kerneltest.IP(t, "address add dev lo "+c.first+c.options, "address add dev lo "+c.second+c.options)
			before := sourceOf(t, p, loopbackPeer(c.first, c.first))
			equal(t, "first address", before.Addr().String(), c.first)
			equal(t, "the port is 49152 or above", before.Port() >= firstSourcePort, true)

			unusable := loopbackPeer(c.absent, c.first)
			p.send([]outgoing{{to: unusable}})
			equal(t, "the problem names the address", strings.Contains(p.problems[unusable.BFDPath], c.absent), true)

			// Another program must not get the port at the address that the session moves to.
			want := netip.AddrPortFrom(netip.MustParseAddr(c.second), before.Port())
			other, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(want))
			if err == nil {
				defer other.Close()
			}
			equal(t, "source at the new address", sourceOf(t, p, loopbackPeer(c.second, c.first)), want)
		})
	}
}

// The kernel would let sessions in other families, on other links or from other
// addresses share a port. Among this many, some would do so by chance.
func TestNoTwoSessionsShareASourcePort(t *testing.T) {
	const sessionsInEachFamily = 450
	p := loopbackPorts(t)
	kerneltest.IP(t, "route add local 2001:db8::/64 dev lo")
	t.Cleanup(func() { kerneltest.IP(t, "route delete local 2001:db8::/64 dev lo") })
	users := map[uint16]netip.Addr{}
	for _, peer := range []state.BFDPeer{loopbackPeer("127.0.0.1", "127.0.0.1"), loopbackPeer("::1", "2001:db8::")} {
		for range sessionsInEachFamily {
			peer.Remote = peer.Remote.Next()
			port := sourceOf(t, p, peer).Port()
			if user, taken := users[port]; taken {
				t.Fatalf("the sessions to %s and %s both send from port %d", user, peer.Remote, port)
			}
			users[port] = peer.Remote
		}
	}
}
