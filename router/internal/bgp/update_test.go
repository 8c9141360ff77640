package bgp_test

import (
	"fmt"
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"

	packet "github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

// scripted is an iBGP neighbour that the test plays. It has announced the target.
type scripted struct {
	net.Conn
	address netip.Addr
}

func newScripted(t *testing.T) (*node, scripted) {
	t.Helper()
	r := parallelRig(t)
	n, far := r.node(1, 65000), r.node(2, 65000)
	join(n, far)
	n.neighbor(far).Cluster = netip.MustParseAddr("10.0.0.99")
	n.neighbor(far).Families[config.IPv6] = true
	commit(n)
	n.await("true", func() string { return fmt.Sprint(n.session(far).Session == state.SessionActive) })
	dialer := net.Dialer{LocalAddr: &net.TCPAddr{IP: far.address.AsSlice()}}
	s := scripted{must(dialer.Dial("tcp", netip.AddrPortFrom(n.address, n.port).String())), far.address}
	t.Cleanup(func() { s.Close() })
	_ = s.SetDeadline(time.Now().Add(time.Minute))
	must(s.Write(slices.Concat(open(65000, 90,
		packet.NewCapMultiProtocol(packet.RF_IPv4_UC), packet.NewCapMultiProtocol(packet.RF_IPv6_UC),
		packet.NewCapFourOctetASNumber(65000)), keepalive())))
	n.awaitCounts(far, "{0 0 0 0}")
	s.announce()
	n.awaitRoute(target, "exit 2, link 10, MED 0, distance 200")
	return n, s
}

// announce sends the target, with the given attributes in place of the usual ones.
func (s scripted) announce(attributes ...packet.PathAttributeInterface) {
	for _, usual := range []packet.PathAttributeInterface{
		packet.NewPathAttributeOrigin(0),
		packet.NewPathAttributeAsPath(nil),
		packet.NewPathAttributeLocalPref(100),
		must(packet.NewPathAttributeNextHop(s.address)),
	} {
		sameType := func(a packet.PathAttributeInterface) bool { return a.GetType() == usual.GetType() }
		if !slices.ContainsFunc(attributes, sameType) {
			attributes = append(attributes, usual)
		}
	}
	nlri := []packet.PathNLRI{{NLRI: must(packet.NewIPAddrPrefix(target))}}
	must(s.Write(must(packet.NewBGPUpdateMessage(nil, attributes, nlri).Serialize())))
}

func TestAPathThatIsIgnoredStillReplacesTheLast(t *testing.T) {
	addr := netip.MustParseAddr
	for name, attribute := range map[string]packet.PathAttributeInterface{
		"our AS": packet.NewPathAttributeAsPath([]packet.AsPathParamInterface{
			packet.NewAs4PathParam(packet.BGP_ASPATH_ATTR_TYPE_SEQ, []uint32{65009, 65000}),
		}),
		"our router ID": must(packet.NewPathAttributeOriginatorId(addr("10.255.0.1"))),
		"our cluster":   must(packet.NewPathAttributeClusterList([]netip.Addr{addr("10.0.0.99")})),
		"our next hop":  must(packet.NewPathAttributeNextHop(addr("127.0.1.1"))),
		"a short MED": packet.NewPathAttributeUnknown(packet.BGP_ATTR_FLAG_OPTIONAL,
			packet.BGP_ATTR_TYPE_MULTI_EXIT_DISC, []byte{1}),
	} {
		t.Run(name, func(t *testing.T) {
			n, far := newScripted(t)
			far.announce(attribute)
			n.awaitRoute(target, "none")
			far.announce(packet.NewPathAttributeMultiExitDisc(5))
			n.awaitRoute(target, "exit 2, link 10, MED 5, distance 200")
		})
	}
}

func TestAnUpdateThatIsCutShortEndsOnlyItsSession(t *testing.T) {
	n, far := newScripted(t)
	far.announce(packet.NewPathAttributeUnknown(packet.BGP_ATTR_FLAG_OPTIONAL, packet.BGP_ATTR_TYPE_MP_REACH_NLRI,
		[]byte{0, packet.AFI_IP6, packet.SAFI_UNICAST}))
	if code := nextMessage(far, packet.BGP_MSG_NOTIFICATION)[19]; code != packet.BGP_ERROR_UPDATE_MESSAGE_ERROR {
		t.Errorf("the notification has the code %d", code)
	}
	n.awaitRoute(target, "none")
}
