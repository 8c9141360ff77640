package zone

import (
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
	zt "isis-ttz/router/internal/zone/zonetest"
)

var (
	a, leader, b = zt.Row()
	x            = zt.System(9)

	prefix = netip.MustParsePrefix
	addr   = netip.MustParseAddr
)

// rig is a zone of three routers in a row, a, leader and b, to whose LSPs a test adds. Router x is outside.
type rig struct {
	*testing.T
	zt.Network
	config *config.Zone
	passes func(pdu.Prefix) (pdu.Prefix, bool)

	// These are the leader's, since it last started.
	zone   *Zone
	events []state.Event
}

// newProxyRig has an area proxy without extensions.
func newProxyRig(t *testing.T) *rig {
	r := newNodeRig(t)
	r.config.Model = pdu.ProxyModel
	r.config.Proxy.RFCOnly = true
	r.config.ExportLinkSubnets = true
	r.passes = func(p pdu.Prefix) (pdu.Prefix, bool) { return p, true }
	r.Network = zt.AreaProxy(r.config.VirtualID())
	return r
}

// newNodeRig has a hidden zone of the node model.
func newNodeRig(t *testing.T) *rig {
	r := &rig{T: t, Network: zt.HiddenZone(), config: config.DefaultZone(zt.ID)}
	r.config.Desired = config.Hidden
	return r
}

// start starts the leader afresh, which must then originate the virtual node.
func (r *rig) start() {
	r.Helper()
	room := func() int { return 1400 }
	levels := []RouterLevel{
		{Number: pdu.Level1, Database: r.Database(pdu.Level1), Table: spf.NewTable(pdu.Level1), PassesUp: r.passes},
		{Number: pdu.Level2, Database: r.Database(pdu.Level2), Table: spf.NewTable(pdu.Level2), FragmentRoom: room},
	}
	router := &config.ISIS{SystemID: leader, ZoneCodes: pdu.DefaultZoneCodes(), Zone: r.config}
	r.zone = New(Options{Token: 1, Booting: true}, router, levels)
	r.events = r.zone.Advance(zt.Start(), Local{Synchronised: true, Computed: true}).Events
	if r.zone.In(pdu.Level2).Duty() != Originate {
		r.Fatalf("the leader does not originate: %+v", r.zone.Status())
	}
}

// want starts the leader, and compares its virtual node's TLVs of one type, as they are on the wire.
func (r *rig) want(code pdu.Code, want ...pdu.TLV) {
	r.Helper()
	r.start()
	c := r.zone.In(pdu.Level2).VirtualNode()
	got, err := zt.Received(code, slices.Concat(c.First, c.Rest))
	if err != nil {
		r.Fatal(err)
	}
	if len(got)+len(want) > 0 && !reflect.DeepEqual(got, want) {
		r.Errorf("TLV %d:\n got %+v\nwant %+v", code, got, want)
	}
}

// wantSegments compares the virtual node's capability TLV, which is absent if there is nothing to say.
func (r *rig) wantSegments(want pdu.SegmentCapabilities) {
	r.Helper()
	if want.Encode() == "" {
		r.want(pdu.CodeCapability)
		return
	}
	r.want(pdu.CodeCapability, pdu.Capability{RouterID: addr("10.0.0.2"), Sub: want.Encode()})
}

// wantFault checks that the leader has logged an error with a text, or has no alarm if the text is empty.
func (r *rig) wantFault(text string) {
	r.Helper()
	logs := func(e state.Event) bool { return e.Severity == config.LogError && strings.Contains(e.Message, text) }
	if text != "" && !slices.ContainsFunc(r.events, logs) {
		r.Errorf("%q is not in the log as an error: %+v", text, r.events)
	}
	if alarms := r.zone.Status().Alarms; text == "" && len(alarms) > 0 {
		r.Error(alarms)
	}
}
