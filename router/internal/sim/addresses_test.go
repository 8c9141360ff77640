package sim_test

import (
	"fmt"
	"net/netip"
	"testing"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// firstAddresses collects the address of each family that the hellos of a port list first from now on.
func firstAddresses(s *scenario, p *sim.Port) map[netip.Addr]bool {
	seen := map[netip.Addr]bool{}
	s.Tap = func(from *sim.Port, f state.Frame) bool {
		decoded, _ := pdu.Decode(f.PDU)
		hello, isHello := decoded.(*pdu.Hello)
		if !isHello || from != p {
			return true
		}
		for _, t := range hello.TLVs {
			if t, ok := t.(pdu.Addresses); ok {
				seen[t.List[0]] = true
			}
		}
		return true
	}
	return seen
}

func wantFirstAddresses(t *testing.T, seen map[netip.Addr]bool, want string) {
	t.Helper()
	if got := fmt.Sprint(seen); got != want {
		t.Errorf("the hellos list first %s, want %s", got, want)
	}
}

// FRR takes the first address of a hello as its next hop, and as its BFD peer.
func TestAnAddedAddressDoesNotComeFirst(t *testing.T) {
	for _, link := range []string{"link", "lan"} {
		t.Run(link, func(t *testing.T) {
			s := withBFD(t, "routers r1 r2", link+" r2 r1")
			r1 := s.router("r1")
			seen := firstAddresses(s, r1.Ports[0])
			for subnet := range 40 { // more than a hello lists
				s.do(fmt.Sprintf("port r1 r2 second-address=9.0.%d.1/24\nrun 1s", subnet))
			}
			s.do("port r1 r2 second-address=10.0.1.0/23 second-address=fe80::/64", "run 10s")
			s.do("crash r1", "run 1s", "restart r1", "run 20s")
			wantFirstAddresses(t, seen, "map[10.0.1.2:true fe80::2:true]")
			expectBFDPeers(t, r1, "eth1:10.0.1.2>10.0.1.1 eth1:fe80::2>fe80::1")
		})
	}
}

func TestTheSharedAddressComesFirstOnceTheNeighbourIsHeard(t *testing.T) {
	network := "simulate ipv4-only\nrouters r1 r2\nlink r1 r2"
	for subnet := range 40 {
		network += fmt.Sprintf("\nport r1 r2 second-address=9.0.%d.1/24", subnet)
	}
	s := withBFD(t, network)
	seen := firstAddresses(s, s.port("r1", "r2"))
	s.Run(10 * time.Second)
	wantFirstAddresses(t, seen, "map[10.0.1.1:true]")
	expectBFDPeers(t, s.router("r2"), "eth1:10.0.1.2>10.0.1.1")

	// The neighbour moves to another of the subnets.
	s.do("port r2 r1 address=9.0.33.2/24", "run 100ms")
	expectBFDPeers(t, s.router("r1"), "eth1:9.0.33.1>9.0.33.2")
	expectBFDPeers(t, s.router("r2"), "eth1:9.0.33.2>9.0.33.1")
}

func TestOnALANEachNeighbourUsesTheAddressInItsSubnet(t *testing.T) {
	s := withBFD(t, "simulate ipv4-only", "routers r1 r2 r3 r4", "lan r1 r2 r3 r4",
		"port r1 r2 second-address=9.0.0.1/24", "port r4 r1 address=9.0.0.4/24")
	seen := firstAddresses(s, s.port("r1", "r2"))
	s.Run(10 * time.Second)
	wantFirstAddresses(t, seen, "map[10.0.1.1:true]")
	expectBFDPeers(t, s.router("r1"), "eth1:9.0.0.1>9.0.0.4 eth1:10.0.1.1>10.0.1.2 eth1:10.0.1.1>10.0.1.3")
}
