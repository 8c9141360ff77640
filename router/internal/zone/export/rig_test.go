package export

import (
	"net/netip"
	"reflect"
	"slices"
	"testing"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/membership"
	zt "isis-ttz/router/internal/zone/zonetest"
)

var (
	a, leader, b = zt.Row()
	x, virtual   = zt.System(9), zt.System(99)

	prefix = netip.MustParsePrefix
	addr   = netip.MustParseAddr
)

// rig is a zone of three routers in a row, a, leader and b, to whose LSPs a test adds. Router x is outside.
type rig struct {
	*testing.T
	zt.Network
	area *Area // It is nil in the node model.
	form Form
}

// newProxyRig has an area proxy without extensions, whose policy lets all prefixes into level 2.
func newProxyRig(t *testing.T) *rig {
	r := newNodeRig(t)
	r.Network = zt.AreaProxy(virtual)
	r.area = &Area{PassesUp: func(p pdu.Prefix) (pdu.Prefix, bool) { return p, true }}
	return r
}

// newNodeRig has a hidden zone of the node model.
func newNodeRig(t *testing.T) *rig {
	return &rig{T: t, Network: zt.HiddenZone(), form: Form{Free: true, Alone: true}}
}

// source has the leader's survey of level 2.
func (r *rig) source() Source {
	settings := membership.Settings{
		Self:     leader,
		Zone:     zt.ID,
		Levels:   pdu.Level2Only,
		Codes:    pdu.DefaultZoneCodes(),
		Database: r.Database(pdu.Level2),
		Scheme:   membership.Scheme{ZoneTLV: true},
	}
	if r.area != nil {
		admit := func(_ pdu.SystemID, inArea, _ bool) bool { return inArea }
		settings.Scheme = membership.Scheme{Area: &membership.Area{Database: r.Database(pdu.Level1), Admit: admit}}
	}
	roster := membership.NewRoster(settings, virtual)
	for _, e := range settings.Database.All() {
		roster.Observe(e.Decode())
	}
	roster.Read()
	return Source{Level: pdu.Level2, Roster: roster, Summaries: JoinSummaries(roster.Survey().Reachable)}
}

func (r *rig) node() *Node {
	if r.area == nil {
		return VirtualNode(r.source(), r.form)
	}
	r.area.Database = r.Database(pdu.Level1)
	return Proxy(r.source(), *r.area, r.form)
}

// want compares the virtual node's TLVs of one type, without a crossing cost.
func (r *rig) want(code pdu.Code, want ...pdu.TLV) {
	r.Helper()
	_, first, rest := r.node().Content(0)
	r.wantAmong(slices.Concat(first, rest), code, want...)
}

// wantAmong compares the TLVs of one type, as they are on the wire.
func (r *rig) wantAmong(sent []pdu.TLV, code pdu.Code, want ...pdu.TLV) {
	r.Helper()
	got, err := zt.Received(code, sent)
	if err != nil {
		r.Fatal(err)
	}
	if len(got)+len(want) > 0 && !reflect.DeepEqual(got, want) {
		r.Errorf("TLV %d:\n got %+v\nwant %+v", code, got, want)
	}
}
