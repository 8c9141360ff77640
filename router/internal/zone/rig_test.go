package zone

import (
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

// rig is an area of three routers in a row, a, leader and b, whose LSPs a test
// writes as a router of any make might. Both ends have the outside neighbour x.
type rig struct {
	*testing.T
	config *config.Zone
	tlvs   map[pdu.SystemID]*[2][]pdu.TLV // by level
	passes func(pdu.Prefix) (pdu.Prefix, bool)

	zone   *Zone
	events []state.Event
}

func system(n byte) pdu.SystemID { return pdu.SystemID{5: n} }

var (
	a, leader, b, x = system(1), system(2), system(3), system(9)

	prefix = netip.MustParsePrefix
	addr   = netip.MustParseAddr
)

func wide(neighbors ...pdu.Neighbor) pdu.ISReach {
	return pdu.ISReach{Type: pdu.CodeISReach, Neighbors: neighbors}
}

func to(id pdu.SystemID, metric pdu.Metric, sub ...pdu.SubTLVs) pdu.Neighbor {
	n := pdu.Neighbor{ID: id.Node(), Metric: metric}
	for _, s := range sub {
		n.Sub += s
	}
	return n
}

func ipv4(prefixes ...pdu.Prefix) pdu.IPReach {
	return pdu.IPReach{Type: pdu.CodeIPv4Reach, Prefixes: prefixes}
}

// newRig has an area proxy without extensions.
func newRig(t *testing.T) *rig {
	r := &rig{T: t, config: config.DefaultZone(600), tlvs: map[pdu.SystemID]*[2][]pdu.TLV{a: {}, leader: {}, b: {}}}
	r.config.Model, r.config.Proxy.RFCOnly, r.config.ExportLinkSubnets, r.config.Desired = pdu.ProxyModel, true, true, config.Hidden
	r.passes = func(p pdu.Prefix) (pdu.Prefix, bool) { return p, true }
	r.level2(a, pdu.AreaProxy{}, wide(to(leader, 10)))
	r.level2(b, pdu.AreaProxy{}, wide(to(leader, 10)))
	r.level2(leader, pdu.AreaProxy{ProxyID: r.config.VirtualID()}, wide(to(a, 10), to(b, 10)))
	r.level1(leader, pdu.Capability{RouterID: addr("10.0.0.2"), Sub: pdu.AreaLeader(64)})
	return r
}

// newNodeRig has a hidden zone of the node model.
func newNodeRig(t *testing.T) *rig {
	r := &rig{T: t, config: config.DefaultZone(600), tlvs: map[pdu.SystemID]*[2][]pdu.TLV{a: {}, leader: {}, b: {}}}
	r.config.Desired = config.Hidden
	signal := pdu.Zone{Type: 100, ID: 600, Kind: r.config.Kind(), Status: &pdu.ZoneStatus{Order: pdu.ZoneOrder{Stage: pdu.StageHidden}}}
	r.level2(leader, signal, wide(to(a, 10), to(b, 10)), pdu.Capability{RouterID: addr("10.0.0.2"), Sub: pdu.AreaLeader(64)})
	signal.Edge, signal.Neighbors = true, []pdu.ZoneNeighbor{{ID: leader.Node()}}
	r.level2(a, signal, wide(to(leader, 10)))
	r.level2(b, signal, wide(to(leader, 10)))
	return r
}

func (r *rig) level1(id pdu.SystemID, tlvs ...pdu.TLV) {
	r.tlvs[id][0] = append(r.tlvs[id][0], tlvs...)
}
func (r *rig) level2(id pdu.SystemID, tlvs ...pdu.TLV) {
	r.tlvs[id][1] = append(r.tlvs[id][1], tlvs...)
}

// segments gives a, leader and b their capabilities, in the level that the zone reads first.
func (r *rig) segments(each ...pdu.SegmentCapabilities) {
	for i, id := range []pdu.SystemID{a, leader, b} {
		t := pdu.Capability{RouterID: netip.AddrFrom4([4]byte{10, 0, 0, id[5]}), Sub: each[min(i, len(each)-1)].Encode()}
		if r.config.Model == pdu.ProxyModel {
			r.level1(id, t)
			t.Sub = ""
		}
		r.level2(id, t)
	}
}

func srgb(first pdu.Label, size uint32) pdu.SegmentCapabilities {
	return pdu.SegmentCapabilities{Global: pdu.Block{{First: first, Size: size}}, IPv4: true, IPv6: true}
}

// merged starts the leader, and returns its virtual node as it is on the wire.
func (r *rig) merged() []pdu.TLV {
	r.Helper()
	now, databases := time.Unix(1e9, 0), [2]*lsdb.Database{lsdb.New(), lsdb.New()}
	for id, levels := range r.tlvs {
		for level := range pdu.BothLevels.All {
			if id == x && level == pdu.Level1 {
				continue
			}
			s := pdu.LSPEntry{ID: id.Node().LSP(0), Sequence: 1, Lifetime: 1200}
			databases[level.Index()].Put(now, pdu.NewLSP(level, s, pdu.FlagLevel2System, pdu.EncodeTLVs(levels[level.Index()]...), nil), time.Hour)
		}
	}
	room := func() int { return 1400 }
	levels := []RouterLevel{
		{Number: pdu.Level1, Database: databases[0], Table: spf.NewTable(pdu.Level1), PassesUp: r.passes},
		{Number: pdu.Level2, Database: databases[1], Table: spf.NewTable(pdu.Level2), FragmentRoom: room},
	}
	r.zone = New(Options{Token: 1, Booting: true}, &config.ISIS{SystemID: leader, ZoneCodes: pdu.DefaultZoneCodes(), Zone: r.config}, levels)
	r.events = r.zone.Advance(now, Local{Synchronised: true, Computed: true}).Events
	if r.zone.In(pdu.Level2).Duty() != Originate {
		r.Fatalf("the leader does not originate: %+v", r.zone.Status())
	}
	c := r.zone.In(pdu.Level2).VirtualNode()
	p, err := pdu.Decode(pdu.NewLSP(pdu.Level2, pdu.LSPEntry{Sequence: 1, Lifetime: 1}, c.Flags, pdu.EncodeTLVs(slices.Concat(c.First, c.Rest)...), nil).Raw)
	if err != nil {
		r.Fatal(err)
	}
	return p.Content()
}

// want compares the virtual node's TLVs of one type.
func (r *rig) want(code pdu.Code, want ...pdu.TLV) {
	r.Helper()
	got := slices.DeleteFunc(r.merged(), func(t pdu.TLV) bool { return t.Code() != code })
	if len(got)+len(want) > 0 && !reflect.DeepEqual(got, want) {
		r.Errorf("TLV %d:\n got %+v\nwant %+v", code, got, want)
	}
}

func (r *rig) wantLog(severity config.LogLevel, part string) {
	r.Helper()
	if !slices.ContainsFunc(r.events, func(e state.Event) bool { return e.Severity == severity && strings.Contains(e.Message, part) }) {
		r.Errorf("%q is not in the log with that severity: %+v", part, r.events)
	}
}
