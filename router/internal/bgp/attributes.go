package bgp

import (
	"cmp"
	"net/netip"
	"slices"

	packet "github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"isis-ttz/router/internal/config"
)

const (
	defaultLocalPref = 100
	originIncomplete = packet.BGP_ORIGIN_ATTR_TYPE_INCOMPLETE
)

// attributes are those of an UPDATE, which all its paths share. They never change.
type attributes struct {
	nextHop     netip.Addr
	origin      uint8
	asPath      []packet.AsPathParamInterface
	localPref   uint32
	med         config.Optional[uint32]
	communities []uint32
	originator  netip.Addr
	clusters    []netip.Addr
	transit     []packet.PathAttributeInterface // the other attributes that are passed on
}

// decode reads the attributes of an UPDATE. From an external neighbour it ignores those that
// only an internal one may send (RFC 7606 sections 7.5, 7.9 and 7.10).
func decode(all []packet.PathAttributeInterface, external bool) *attributes {
	a := &attributes{localPref: defaultLocalPref}
	for _, attribute := range all {
		switch m := attribute.(type) {
		case *packet.PathAttributeNextHop:
			a.nextHop = cmp.Or(a.nextHop, m.Value.Unmap())
		case *packet.PathAttributeMpReachNLRI:
			a.nextHop = m.Nexthop.Unmap()
		case *packet.PathAttributeOrigin:
			a.origin = m.Value
		case *packet.PathAttributeAsPath:
			a.asPath = m.Value
		case *packet.PathAttributeMultiExitDisc:
			a.med = config.Some(m.Value)
		case *packet.PathAttributeLocalPref:
			a.localPref = m.Value
		case *packet.PathAttributeOriginatorId:
			a.originator = m.Value
		case *packet.PathAttributeClusterList:
			a.clusters = m.Value
		case *packet.PathAttributeCommunities:
			a.communities = m.Value
			a.transit = append(a.transit, m)
		case *packet.PathAttributeLargeCommunities, *packet.PathAttributeAtomicAggregate,
			*packet.PathAttributeAggregator:
			a.transit = append(a.transit, m)
		case *packet.PathAttributeUnknown:
			if m.Flags&packet.BGP_ATTR_FLAG_TRANSITIVE != 0 { // RFC 4271 section 5
				a.transit = append(a.transit,
					packet.NewPathAttributeUnknown(m.Flags|packet.BGP_ATTR_FLAG_PARTIAL, m.Type, m.Value))
			}
		}
	}
	if external {
		a.localPref = defaultLocalPref
		a.originator = netip.Addr{}
		a.clusters = nil
	}
	return a
}

// asLength is the length of the AS path, in which a set counts as one (RFC 4271 section 9.1.2.2).
func (a *attributes) asLength() (n int) {
	for _, s := range a.asPath {
		n += s.ASLen()
	}
	return n
}

// neighborAS is the AS that the path came from, and 0 if that is our own.
func (a *attributes) neighborAS() config.ASN {
	if len(a.asPath) == 0 || a.asPath[0].GetType() != packet.BGP_ASPATH_ATTR_TYPE_SEQ || len(a.asPath[0].GetAS()) == 0 {
		return 0
	}
	return config.ASN(a.asPath[0].GetAS()[0])
}

func (a *attributes) crosses(as config.ASN) bool {
	return slices.ContainsFunc(a.asPath, func(s packet.AsPathParamInterface) bool {
		return slices.Contains(s.GetAS(), uint32(as))
	})
}

// forbids reports whether a community keeps the path from a neighbour (RFC 1997).
func (a *attributes) forbids(external bool) bool {
	return slices.ContainsFunc(a.communities, func(c uint32) bool {
		known := packet.WellKnownCommunity(c)
		return known == packet.COMMUNITY_NO_ADVERTISE ||
			external && (known == packet.COMMUNITY_NO_EXPORT || known == packet.COMMUNITY_NO_EXPORT_SUBCONFED)
	})
}
