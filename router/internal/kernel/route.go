package kernel

import (
	"encoding/binary"
	"net/netip"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

// routePriority is the kernel metric of all our routes. With one value a route
// is replaced in a single step. It is above the defaults of connected, manual
// and autoconfigured routes of both families (0 to 1024), so those win.
const routePriority = 1115

// rtaNexthopID is RTA_NH_ID.
const rtaNexthopID = 30

// A protocol is the kernel's record of who made a route.
type protocol uint8

const (
	noRoute      protocol = 0
	protocolISIS protocol = unix.RTPROT_ISIS
	protocolBGP  protocol = unix.RTPROT_BGP
	// protocolStatic is an unassigned number. RTPROT_STATIC would not tell our
	// static routes from those of other programs.
	protocolStatic protocol = 210
)

// protocolOf is noRoute for a withdrawal, and for a connected route, which the
// kernel makes by itself.
func protocolOf(r state.Route) protocol {
	switch {
	case r.Withdrawn() || r.Source == config.Connected:
		return noRoute
	case r.Source == config.Static:
		return protocolStatic
	case r.Source == config.FromBGP:
		return protocolBGP
	}
	return protocolISIS
}

func (p protocol) ours() bool { return p == protocolISIS || p == protocolBGP || p == protocolStatic }

// An entry is our route to a prefix as the kernel has it, or is to have it.
type entry struct {
	protocol protocol
	via      *nexthop // nil in a route that discards
}

func beginRoute(e *encoder, kind, flags uint16, prefix netip.Prefix, header nl.RtMsg) {
	header.Family = familyOf(prefix.Addr())
	header.Dst_len = uint8(prefix.Bits())
	header.Table = unix.RT_TABLE_MAIN
	e.begin(kind, flags, header.Serialize())
	e.address(unix.RTA_DST, prefix.Addr())
	e.uint32(unix.RTA_PRIORITY, routePriority)
}

// encodeDelete names the protocol, so that it cannot hit a foreign route.
func (r entry) encodeDelete(e *encoder, prefix netip.Prefix) {
	var header nl.RtMsg
	header.Protocol = uint8(r.protocol)
	header.Scope = unix.RT_SCOPE_NOWHERE
	beginRoute(e, unix.RTM_DELROUTE, 0, prefix, header)
}

// encodeAdd writes the route. how is NLM_F_REPLACE or NLM_F_EXCL.
func (r entry) encodeAdd(e *encoder, prefix netip.Prefix, how uint16, inline bool) {
	var header nl.RtMsg
	header.Protocol = uint8(r.protocol)
	header.Type = unix.RTN_UNICAST
	if r.via == nil {
		header.Type = unix.RTN_BLACKHOLE
	} else if inline {
		header.Flags = uint32(r.via.hop.flags())
	}
	beginRoute(e, unix.RTM_NEWROUTE, unix.NLM_F_CREATE|how, prefix, header)

	switch {
	case r.via == nil:
	case !inline:
		e.uint32(rtaNexthopID, r.via.id)
	case r.via.members == nil:
		e.uint32(unix.RTA_OIF, uint32(r.via.hop.Link))
		encodeGateway(e, r.via.hop, prefix)
	default:
		multipath := e.open(unix.RTA_MULTIPATH)
		for _, m := range r.via.members {
			start := len(e.buffer) // a struct rtnexthop begins here
			e.buffer = binary.NativeEndian.AppendUint32(append(e.buffer, 0, 0, m.hop.flags(), 0), uint32(m.hop.Link))
			encodeGateway(e, m.hop, prefix)
			e.close(start)
		}
		e.close(multipath)
	}
}

func encodeGateway(e *encoder, h hop, prefix netip.Prefix) {
	if h.family != familyOf(prefix.Addr()) {
		e.via(h.family, h.Address)
	} else if h.Address.IsValid() {
		e.address(unix.RTA_GATEWAY, h.Address)
	}
}

// A foundRoute is a route in our place: the main table, at our priority. It
// may be someone else's.
type foundRoute struct {
	prefix    netip.Prefix
	protocol  protocol
	discard   bool
	nexthopID uint32
	hops      []state.NextHop // set only in a route that has no nexthopID
}

func listRoutes() ([]foundRoute, error) {
	return dump(unix.RTM_GETROUTE, unix.RTM_NEWROUTE, unix.SizeofRtMsg, parseRoute)
}

// parseRoute reports false for a route that is not in our place.
func parseRoute(m []byte) (foundRoute, bool) {
	header := nl.DeserializeRtMsg(m)
	r := foundRoute{protocol: protocol(header.Protocol), discard: header.Type == unix.RTN_BLACKHOLE}
	destination := netip.IPv6Unspecified()
	if header.Family == unix.AF_INET {
		destination = netip.IPv4Unspecified()
	}
	inMainTable := header.Family == familyOf(destination) && header.Table == unix.RT_TABLE_MAIN
	byDestinationAlone := header.Tos == 0 && header.Src_len == 0
	if !inMainTable || !byDestinationAlone || header.Flags&unix.RTM_F_CLONED != 0 {
		return r, false
	}
	var priority uint32
	for kind, value := range attributes(m[unix.SizeofRtMsg:]) {
		switch kind {
		case unix.RTA_DST:
			destination = parseAddr(value)
		case unix.RTA_PRIORITY:
			priority = binary.NativeEndian.Uint32(value)
		case rtaNexthopID:
			r.nexthopID = binary.NativeEndian.Uint32(value)
		}
	}
	if priority != routePriority {
		return r, false
	}
	r.prefix = netip.PrefixFrom(destination, int(header.Dst_len))
	if r.nexthopID == 0 && !r.discard {
		r.hops = parseHops(state.NextHop{OnLink: header.Flags&unix.RTNH_F_ONLINK != 0}, m[unix.SizeofRtMsg:])
	}
	return r, true
}

// parseHops completes h from the attributes, unless they list several hops.
func parseHops(h state.NextHop, b []byte) (hops []state.NextHop) {
	for kind, value := range attributes(b) {
		switch kind {
		case unix.RTA_OIF:
			h.Link = state.LinkIndex(binary.NativeEndian.Uint32(value))
		case unix.RTA_GATEWAY:
			h.Address = parseAddr(value)
		case unix.RTA_VIA:
			h.Address = parseAddr(value[2:])
		case unix.RTA_MULTIPATH:
			for record := range records(value, unix.SizeofRtNexthop) {
				member := state.NextHop{
					Link:   state.LinkIndex(binary.NativeEndian.Uint32(record[4:])),
					OnLink: record[2]&unix.RTNH_F_ONLINK != 0,
				}
				hops = append(hops, parseHops(member, record[unix.SizeofRtNexthop:])...)
			}
			return hops
		}
	}
	return []state.NextHop{h}
}
