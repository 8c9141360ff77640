// Package zonetest writes LSPs for the tests of the zone and its parts, as routers of any make might. It knows no
// part of the zone, and only tests import it.
package zonetest

import (
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
)

// ID is that of the zone which the routers of a [Network] name.
const ID pdu.ZoneID = 600

// Network has the TLVs of each router's fragment 0, by level. A router has an LSP in each level that it has an
// entry for, even an empty one.
type Network map[pdu.Level]map[pdu.SystemID][]pdu.TLV

// NewNetwork returns one without routers.
func NewNetwork() Network { return Network{pdu.Level1: {}, pdu.Level2: {}} }

// Level1 adds TLVs to a router's LSP of level 1.
func (n Network) Level1(id pdu.SystemID, tlvs ...pdu.TLV) {
	n[pdu.Level1][id] = append(n[pdu.Level1][id], tlvs...)
}

// Level2 adds TLVs to a router's LSP of level 2.
func (n Network) Level2(id pdu.SystemID, tlvs ...pdu.TLV) {
	n[pdu.Level2][id] = append(n[pdu.Level2][id], tlvs...)
}

// Database returns a new one with the LSPs of a level, which have arrived at [Start].
func (n Network) Database(level pdu.Level) *lsdb.Database {
	database := lsdb.New()
	for id, tlvs := range n[level] {
		database.Put(Start(), LSP(level, id.Node().LSP(0), pdu.FlagLevel2System, tlvs...), time.Hour)
	}
	return database
}

// Start is the time at which a test begins.
func Start() time.Time { return time.Unix(1e9, 0) }

// Row returns the three routers of [AreaProxy] and [HiddenZone], in the order in which their links join them.
func Row() (a, leader, b pdu.SystemID) { return System(1), System(2), System(3) }

// AreaProxy returns the [Row] as an area proxy without extensions, whose leader gives the proxy's system ID.
func AreaProxy(proxy pdu.SystemID) Network {
	n := NewNetwork()
	a, leader, b := Row()
	n.Level1(leader, pdu.Capability{RouterID: routerID(leader), Sub: pdu.AreaLeader(64)})
	n.Level2(leader, pdu.AreaProxy{ProxyID: proxy}, Wide(To(a, 10), To(b, 10)))
	for _, id := range []pdu.SystemID{a, b} {
		n.Level1(id)
		n.Level2(id, pdu.AreaProxy{}, Wide(To(leader, 10)))
	}
	return n
}

// HiddenZone returns the [Row] as a hidden zone of the node model in level 2, with an edge at each end.
func HiddenZone() Network {
	n := NewNetwork()
	a, leader, b := Row()
	internal, edge := Internal(), Edge(leader)
	internal.Status.Order.Stage = pdu.StageHidden
	edge.Status.Order.Stage = pdu.StageHidden
	candidacy := pdu.Capability{RouterID: routerID(leader), Sub: pdu.AreaLeader(64)}
	n.Level2(leader, internal, Wide(To(a, 10), To(b, 10)), candidacy)
	n.Level2(a, edge, Wide(To(leader, 10)))
	n.Level2(b, edge, Wide(To(leader, 10)))
	return n
}

// Segments gives the routers of the [Row] their capabilities, in the lowest level that each is in. The last of
// the capabilities is also that of the routers after it.
func (n Network) Segments(each ...pdu.SegmentCapabilities) {
	a, leader, b := Row()
	for i, id := range []pdu.SystemID{a, leader, b} {
		t := pdu.Capability{RouterID: routerID(id), Sub: each[min(i, len(each)-1)].Encode()}
		if _, inLevel1 := n[pdu.Level1][id]; inLevel1 {
			n.Level1(id, t)
			t.Sub = ""
		}
		n.Level2(id, t)
	}
}

func routerID(id pdu.SystemID) netip.Addr { return netip.AddrFrom4([4]byte{10, 0, 0, id[5]}) }

// LSP returns the first version of one.
func LSP(level pdu.Level, id pdu.LSPID, flags pdu.LSPFlags, tlvs ...pdu.TLV) *pdu.LSP {
	entry := pdu.LSPEntry{ID: id, Sequence: 1, Lifetime: 1200}
	return pdu.NewLSP(level, entry, flags, pdu.EncodeTLVs(tlvs...), nil)
}

// Received returns the TLVs of one type that a neighbour decodes from an LSP with some TLVs.
func Received(code pdu.Code, sent []pdu.TLV) ([]pdu.TLV, error) {
	p, err := pdu.Decode(LSP(pdu.Level2, pdu.LSPID{}, pdu.FlagLevel2System, sent...).Raw)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(p.Content(), func(t pdu.TLV) bool { return t.Code() != code }), nil
}
