package kernel

import (
	"encoding/binary"
	"fmt"

	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/state"
)

// A hop is one way out, for one address family.
type hop struct {
	state.NextHop
	family uint8
}

// newHop takes the gateway's family, or the route's if there is no gateway.
func newHop(h state.NextHop, routeFamily uint8) hop {
	if h.Address.IsValid() {
		return hop{h, familyOf(h.Address)}
	}
	return hop{h, routeFamily}
}

func (h hop) flags() uint8 {
	if h.OnLink && h.Address.IsValid() {
		return unix.RTNH_F_ONLINK
	}
	return 0
}

func (h hop) String() string {
	if h.Address.IsValid() {
		return fmt.Sprintf("%s on link %d", h.Address, h.Link)
	}
	return fmt.Sprintf("link %d", h.Link)
}

// A nexthop is a kernel next-hop object: one hop, or a group of such objects.
// Its content never changes; a route that needs other hops moves to another.
type nexthop struct {
	id      uint32
	hop     hop
	members []*nexthop // a group's members, sorted by ID
	users   int        // how many routes and groups use it
}

func (n *nexthop) encodeAdd(e *encoder) {
	header := [unix.SizeofNhmsg]byte{0: n.hop.family, 2: unix.RTPROT_ISIS}
	binary.NativeEndian.PutUint32(header[4:], uint32(n.hop.flags()))
	e.begin(unix.RTM_NEWNEXTHOP, unix.NLM_F_CREATE|unix.NLM_F_EXCL, header[:])
	e.uint32(unix.NHA_ID, n.id)
	if n.members != nil {
		group := e.open(unix.NHA_GROUP)
		for _, m := range n.members {
			e.buffer = append(binary.NativeEndian.AppendUint32(e.buffer, m.id), 0, 0, 0, 0) // equal weights
		}
		e.close(group)
		return
	}
	e.uint32(unix.NHA_OIF, uint32(n.hop.Link))
	if n.hop.Address.IsValid() {
		e.address(unix.NHA_GATEWAY, n.hop.Address)
	}
}

func (n *nexthop) encodeDelete(e *encoder) {
	e.begin(unix.RTM_DELNEXTHOP, 0, make([]byte, unix.SizeofNhmsg))
	e.uint32(unix.NHA_ID, n.id)
}

// A foundNexthop is a next-hop object as the kernel lists it.
type foundNexthop struct {
	id      uint32
	ours    bool
	hop     hop
	members []uint32
}

func listNexthops() ([]foundNexthop, error) {
	return dump(unix.RTM_GETNEXTHOP, unix.RTM_NEWNEXTHOP, unix.SizeofNhmsg, parseNexthop)
}

func parseNexthop(m []byte) (foundNexthop, bool) {
	n := foundNexthop{ours: m[2] == unix.RTPROT_ISIS, hop: hop{family: m[0]}}
	n.hop.OnLink = binary.NativeEndian.Uint32(m[4:])&unix.RTNH_F_ONLINK != 0
	for kind, value := range attributes(m[unix.SizeofNhmsg:]) {
		switch kind {
		case unix.NHA_ID:
			n.id = binary.NativeEndian.Uint32(value)
		case unix.NHA_OIF:
			n.hop.Link = state.LinkIndex(binary.NativeEndian.Uint32(value))
		case unix.NHA_GATEWAY:
			n.hop.Address = parseAddr(value)
		case unix.NHA_GROUP:
			for ; len(value) >= unix.SizeofNexthopGrp; value = value[unix.SizeofNexthopGrp:] {
				n.members = append(n.members, binary.NativeEndian.Uint32(value))
			}
		}
	}
	return n, true
}
