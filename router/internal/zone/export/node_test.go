package export

import (
	"net/netip"
	"testing"

	"isis-ttz/router/internal/pdu"
	zt "isis-ttz/router/internal/zone/zonetest"
)

func priced(network string, metric pdu.Metric) pdu.Prefix {
	return pdu.Prefix{Prefix: prefix(network), Metric: metric}
}

func TestTheCrossingCostRaisesEveryMetricThatHasRoomForIt(t *testing.T) {
	r := newNodeRig(t)
	r.Level2(a, zt.Wide(zt.To(x, 10), zt.To(zt.System(8), pdu.MaxLinkMetric-5)), zt.IPv4(priced("10.1.0.0/16", 1)))
	node := r.node()
	r.wantAmong(node.TLVs(5), pdu.CodeISReach, zt.Wide(zt.To(x, 15)))
	r.wantAmong(node.TLVs(5), pdu.CodeIPv4Reach, zt.IPv4(priced("10.1.0.0/16", 6)))
	if got := node.Room(); got != (Room{Cost: 4}) {
		t.Errorf("the room is %+v, want a cost of 4", got)
	}
}

func TestTheVirtualNodeListsItsEdgesUntilItStandsAlone(t *testing.T) {
	r := newNodeRig(t)
	r.Level2(a, zt.Wide(zt.To(x, 10)))
	r.want(pdu.CodeISReach, zt.Wide(zt.To(x, 10)))
	r.form.Alone = false
	r.want(pdu.CodeISReach, zt.Wide(zt.To(a, 0), zt.To(b, 0), zt.To(x, 10)))
}

func TestASummaryHasTheLowestMetricThatItCovers(t *testing.T) {
	r, signal := newNodeRig(t), zt.Internal()
	signal.Summaries = []netip.Prefix{prefix("10.1.0.0/16")}
	r.Level2(leader, signal)
	r.Level2(a, zt.IPv4(priced("10.1.1.0/24", 7), priced("10.2.0.0/24", 1)))
	r.Level2(b, zt.IPv4(priced("10.1.2.0/24", 3)))
	r.want(pdu.CodeIPv4Reach, zt.IPv4(priced("10.1.0.0/16", 3), priced("10.2.0.0/24", 1)))
}

func TestAMeshHasTheOtherEdgesAndInternalPrefixesAtTheirDistances(t *testing.T) {
	r := newNodeRig(t)
	r.Level2(leader, zt.IPv4(priced("10.2.0.0/16", 1)))
	r.Level2(b, zt.IPv4(priced("10.3.0.0/16", 1)))
	source := r.source()
	share := Mesh(source, source.Roster.Member(a)).TLVs(0)
	r.wantAmong(share, pdu.CodeISReach, zt.Wide(zt.To(b, 20)))
	r.wantAmong(share, pdu.CodeIPv4Reach, zt.IPv4(priced("10.2.0.0/16", 11)))
}
