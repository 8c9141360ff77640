package bgp

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/osrg/gobgp/v4/pkg/apiutil"
	packet "github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/policy"
)

// advertisement is an entry of a neighbour's Adj-RIB-Out. The zero value is none.
type advertisement struct {
	to *peer
	*attributes
	nextHop    netip.Addr
	originator netip.Addr // set only in a path that is reflected
	localPref  uint32
	med        config.Optional[uint32]
	prepend    uint8
}

// advertise brings every neighbour up to date with a prefix's best path.
func (e *engine) advertise(d *destination) {
	d.unsent = false
	var sent []advertisement
	for _, p := range e.peers {
		var old advertisement
		if i := slices.IndexFunc(d.sent, func(a advertisement) bool { return a.to == p }); i >= 0 {
			old = d.sent[i]
		}
		next := d.best.advertisement(d.prefix, p)
		if next.to != nil {
			sent = append(sent, next)
		}
		if next != old {
			e.goBGP.send(d, p, old, next, e.config)
		}
	}
	d.sent = sent
	if len(d.paths) == 0 && d.best.attributes == nil && !d.undecided {
		delete(e.table.byPrefix, d.prefix)
	}
}

// reaches reports whether BGP's own rules let a neighbour hear of the path (RFC
// 4271 section 9.2, RFC 4456 section 6, RFC 1997).
func (c *choice) reaches(to *peer) bool {
	switch {
	case c.attributes == nil || c.from == to || c.forbids(to.external):
		return false
	case to.external:
		return !c.crosses(to.AS)
	}
	fromInternal := c.from != nil && !c.from.external
	reflects := fromInternal && (c.from.client() || to.client()) && c.originator != to.routerID
	return !fromInternal || reflects
}

// advertisement is what a neighbour should be told of the path.
func (c choice) advertisement(prefix netip.Prefix, to *peer) advertisement {
	family := config.FamilyOf(prefix.Addr())
	if !to.up || !to.Families[family] || !c.reaches(to) {
		return advertisement{}
	}
	filtered, accepted := policy.Apply(to.Export, policy.Route{Prefix: prefix, Tags: c.tags})
	if to.external && c.from != nil { // a MED goes no further than the next AS (RFC 4271 section 5.1.4)
		c.med = config.Optional[uint32]{}
	}
	c.apply(filtered)
	a := advertisement{to: to, attributes: c.attributes, nextHop: c.nextHop, med: c.med}
	if to.external || filtered.BGP.NextHopSelf || !a.nextHop.IsValid() || config.FamilyOf(a.nextHop) != family {
		a.nextHop = to.self[family]
	}
	if !accepted || !a.nextHop.IsValid() {
		return advertisement{}
	}
	if to.external {
		a.prepend = c.prepend
		return a
	}
	a.localPref = c.localPref
	if c.from != nil && !c.from.external {
		a.originator = cmp.Or(c.originator, c.from.routerID)
	}
	return a
}

// retract takes back what a neighbour has been told of a prefix.
func (e *engine) retract(d *destination, from *peer) {
	if i := slices.IndexFunc(d.sent, func(a advertisement) bool { return a.to == from }); i >= 0 {
		e.goBGP.send(d, from, d.sent[i], advertisement{}, e.config)
		d.sent = slices.Delete(d.sent, i, i+1)
	}
}

// send puts a path into the neighbour's VRF, or takes it out. Only the former needs a configuration.
func (g *goBGP) send(d *destination, to *peer, old, next advertisement, cfg *config.BGP) {
	distinguisher := packet.NewRouteDistinguisherTwoOctetAS(outboundRD, to.vrf)
	nlri, _ := packet.NewLabeledVPNIPAddrPrefix(d.prefix, *packet.NewMPLSLabelStack(0), distinguisher) // it is valid
	path := &apiutil.Path{
		Family:     [...]packet.Family{packet.RF_IPv4_VPN, packet.RF_IPv6_VPN}[d.family()],
		Nlri:       nlri,
		Withdrawal: next.to == nil,
		Attrs: []packet.PathAttributeInterface{
			packet.NewPathAttributeExtendedCommunities([]packet.ExtendedCommunityInterface{
				packet.NewTwoOctetAsSpecificExtended(packet.EC_SUBTYPE_ROUTE_TARGET, 0, to.vrf, true),
			}),
		},
	}
	var err error
	if path.Withdrawal {
		to.counts[d.family()].Sent--
		err = g.server.DeletePath(apiutil.DeletePathRequest{Paths: []*apiutil.Path{path}})
	} else {
		if old.to == nil {
			to.counts[d.family()].Sent++
		}
		path.Attrs = append(path.Attrs, next.encode(cfg.AS)...)
		_, err = g.server.AddPath(apiutil.AddPathRequest{Paths: []*apiutil.Path{path}})
	}
	if err != nil {
		g.log.WithField("neighbor", to.Address).Errorf("BGP cannot advertise %s: %v", d.prefix, err)
	}
}

// encode leaves to GoBGP our AS in front for eBGP, and a reflector's cluster for iBGP.
// Its constructors fail only for addresses that are invalid, or of the wrong family.
func (a advertisement) encode(as config.ASN) []packet.PathAttributeInterface {
	segments := a.asPath
	if a.prepend > 0 {
		ours := packet.NewAs4PathParam(packet.BGP_ASPATH_ATTR_TYPE_SEQ,
			slices.Repeat([]uint32{uint32(as)}, int(a.prepend)))
		segments = append([]packet.AsPathParamInterface{ours}, segments...)
	}
	nextHop, _ := packet.NewPathAttributeNextHop(a.nextHop)
	all := append([]packet.PathAttributeInterface{
		packet.NewPathAttributeOrigin(a.origin),
		packet.NewPathAttributeAsPath(segments),
		nextHop,
	}, a.transit...)
	if a.med.Set {
		all = append(all, packet.NewPathAttributeMultiExitDisc(a.med.Value))
	}
	if !a.to.external {
		all = append(all, packet.NewPathAttributeLocalPref(a.localPref))
	}
	if a.originator.IsValid() {
		originator, _ := packet.NewPathAttributeOriginatorId(a.originator)
		all = append(all, originator)
		if len(a.clusters) > 0 {
			clusters, _ := packet.NewPathAttributeClusterList(a.clusters)
			all = append(all, clusters)
		}
	}
	return all
}
