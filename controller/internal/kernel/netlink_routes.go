package kernel

import (
	"cmp"
	"encoding/binary"
	"net/netip"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"isis-ttz/controller/internal/network"
)

// This file reads the kernel's messages itself, as the netlink library knows nothing of next-hop objects.

// rtaNexthopID is RTA_NH_ID of linux/rtnetlink.h.
const rtaNexthopID = 30

// deviceNames are a kernel's interfaces by their index.
type deviceNames map[int]string

// dumpRoutes returns the main table of both families.
func dumpRoutes(devices deviceNames) (routes []network.Route, err error) {
	// objectOf has the next-hop object of each route that shows nothing else, by the route's index.
	objectOf := map[int]uint32{}
	for _, zero := range []netip.Addr{netip.IPv4Unspecified(), netip.IPv6Unspecified()} {
		family := nl.GetIPFamily(zero.AsSlice())
		err := dump(unix.RTM_GETROUTE, unix.RTM_NEWROUTE, family, unix.SizeofRtMsg, func(message []byte) {
			header := nl.DeserializeRtMsg(message)
			inMainTable := header.Table == unix.RT_TABLE_MAIN && header.Flags&unix.RTM_F_CLONED == 0
			// A kernel with no IPv6 answers a request for that family with all the routes that it has.
			if int(header.Family) != family || !inMainTable {
				return
			}
			route, object := parseRoute(header, attributesOf(message[unix.SizeofRtMsg:]), zero, devices)
			if object != 0 {
				objectOf[len(routes)] = object
			}
			routes = append(routes, route)
		})
		if err != nil {
			return nil, err
		}
	}
	if len(objectOf) == 0 {
		return routes, nil
	}
	objects, err := dumpNexthops(devices)
	if err != nil {
		return nil, err
	}
	for i, id := range objectOf {
		routes[i].NextHops, err = objects.resolve(id)
		if err != nil {
			return nil, err
		}
	}
	return routes, nil
}

// parseRoute converts a route. It also returns the ID of the route's next-hop object, if that is all that the
// route shows of its next hops.
func parseRoute(header *nl.RtMsg, a attributes, zero netip.Addr, devices deviceNames) (r network.Route, object uint32) {
	r = network.Route{
		Prefix:   netip.PrefixFrom(cmp.Or(addrOf(a[unix.RTA_DST]), zero), int(header.Dst_len)),
		Protocol: protocolNamed(netlink.RouteProtocol(header.Protocol).String()),
		Metric:   uint64(a.number(unix.RTA_PRIORITY)),
	}
	if header.Type != unix.RTN_UNICAST {
		return r, 0
	}
	if a[unix.RTA_OIF] == nil && a[unix.RTA_MULTIPATH] == nil {
		return r, a.number(rtaNexthopID)
	}
	r.NextHops = devices.liveHop(a.number(unix.RTA_OIF), header.Flags, a.gateway())
	for rest := a[unix.RTA_MULTIPATH]; len(rest) >= unix.SizeofRtNexthop; {
		hop := nl.DeserializeRtNexthop(rest)
		size := min(max(int(hop.RtNexthop.Len), unix.SizeofRtNexthop), len(rest))
		gateway := attributesOf(rest[unix.SizeofRtNexthop:size]).gateway()
		r.NextHops = append(r.NextHops, devices.liveHop(uint32(hop.Ifindex), uint32(hop.Flags), gateway)...)
		rest = rest[size:]
	}
	return r, 0
}

func dumpNexthops(devices deviceNames) (nexthopObjects, error) {
	objects := nexthopObjects{}
	err := dump(unix.RTM_GETNEXTHOP, unix.RTM_NEWNEXTHOP, unix.AF_UNSPEC, unix.SizeofNhmsg, func(message []byte) {
		// flagsOffset is the place of the flags in a struct nhmsg.
		const flagsOffset = 4
		flags := binary.NativeEndian.Uint32(message[flagsOffset:])
		a := attributesOf(message[unix.SizeofNhmsg:])
		object := nexthopObject{hops: devices.liveHop(a.number(unix.NHA_OIF), flags, addrOf(a[unix.NHA_GATEWAY]))}
		for rest := a[unix.NHA_GROUP]; len(rest) >= unix.SizeofNexthopGrp; rest = rest[unix.SizeofNexthopGrp:] {
			object.group = append(object.group, binary.NativeEndian.Uint32(rest))
		}
		objects[a.number(unix.NHA_ID)] = object
	})
	return objects, err
}

// liveHop returns one next hop, or none if it is dead or has no interface.
func (names deviceNames) liveHop(index, flags uint32, gateway netip.Addr) []network.NextHop {
	name := names[int(index)]
	if name == "" || flags&unix.RTNH_F_DEAD != 0 {
		return nil
	}
	return []network.NextHop{{Interface: name, Gateway: gateway}}
}

// dump asks the kernel for all objects of a kind. The header of each kind starts with the address family.
func dump(request int, reply uint16, family, headerSize int, each func(message []byte)) error {
	header := make([]byte, headerSize)
	header[0] = byte(family)
	r := nl.NewNetlinkRequest(request, unix.NLM_F_DUMP)
	r.AddRawData(header)
	return r.ExecuteIter(unix.NETLINK_ROUTE, reply, func(message []byte) bool {
		if len(message) >= headerSize {
			each(message)
		}
		return true
	})
}

// attributes are the values in a netlink message, by their type.
type attributes map[uint16][]byte

func attributesOf(data []byte) attributes {
	// The kernel sends no attribute that is cut short.
	list, _ := nl.ParseRouteAttr(data)
	a := make(attributes, len(list))
	for _, attribute := range list {
		a[attribute.Attr.Type] = attribute.Value
	}
	return a
}

// number returns an attribute of 32 bits, or 0 if it is absent.
func (a attributes) number(kind uint16) uint32 {
	if len(a[kind]) < 4 {
		return 0
	}
	return binary.NativeEndian.Uint32(a[kind])
}

// gateway returns the gateway of a route, or of one of its next hops. RTA_VIA has one of the other family.
func (a attributes) gateway() netip.Addr {
	const familySize = 2
	if via := a[unix.RTA_VIA]; len(via) > familySize {
		return addrOf(via[familySize:])
	}
	return addrOf(a[unix.RTA_GATEWAY])
}
