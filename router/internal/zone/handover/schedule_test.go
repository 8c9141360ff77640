package handover

import (
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/zone/membership"
)

const zoneID pdu.ZoneID = 600

// These are the routers, by the last byte of their system IDs.
const (
	edge         = 1
	lowNeighbor  = 7
	highNeighbor = 8
)

func second(n int64) time.Time { return time.Unix(1000+n, 0) }

func router(n byte) pdu.NodeID { return pdu.SystemID{5: n}.Node() }

func virtual() pdu.NodeID { return zoneID.VirtualID().Node() }

func handOver() pdu.ZoneOrder { return pdu.ZoneOrder{Counter: 3, Stage: pdu.StageHandedOver} }

func links(to ...pdu.NodeID) pdu.ISReach {
	reach := pdu.ISReach{Type: pdu.CodeISReach}
	for _, id := range to {
		reach.Neighbors = append(reach.Neighbors, pdu.Neighbor{ID: id, Metric: 10})
	}
	return reach
}

// rig is a zone of one edge. The hold-down is 30 s, and the SPF time outside is 2 s.
type rig struct {
	*testing.T
	Schedule
	boundary *Boundary
	config   config.Zone
}

// newRig gives the edge some neighbours, whose LSPs list it and arrive at second 0.
func newRig(t *testing.T, neighbors ...pdu.NodeID) *rig {
	settings := membership.Settings{
		Self:     router(edge).System,
		Zone:     zoneID,
		Codes:    pdu.DefaultZoneCodes(),
		Database: lsdb.New(),
		Scheme:   membership.Scheme{ZoneTLV: true},
	}
	r := &rig{T: t, config: config.Zone{HoldDown: 30 * time.Second, OutsideSPFTime: 2 * time.Second}}
	roster := membership.NewRoster(settings, virtual().System)
	r.boundary = NewBoundary(settings.Database, spf.NewTable(pdu.Level2), roster)
	r.Boundaries = []*Boundary{r.boundary}
	r.HoldDown = func(pdu.SystemID) time.Duration { return r.config.HoldDown }

	r.receive(0, router(edge), pdu.Zone{Type: settings.Codes.Zone, ID: zoneID, Edge: true}, links(neighbors...))
	for _, id := range neighbors {
		r.receive(0, id, links(router(edge)))
	}
	return r
}

// receive has an LSP arrive at a second.
func (r *rig) receive(at int64, from pdu.NodeID, tlvs ...pdu.TLV) {
	b := r.boundary
	header := pdu.LSPEntry{ID: from.LSP(0), Sequence: uint32(at) + 1, Lifetime: 1200}
	built := pdu.NewLSP(pdu.Level2, header, pdu.FlagLevel2System, pdu.EncodeTLVs(tlvs...), nil)
	lsp := b.database.Put(second(at), built, time.Hour).Decode()
	b.table.Update(lsp)
	b.roster.Observe(lsp)
	b.roster.Read()
	b.DatabaseChanged(second(at))
}

func (r *rig) wantLagging(o pdu.ZoneOrder, want pdu.NodeID) {
	r.Helper()
	got, lags := r.Lagging(o, virtual().System)
	if got != want || lags != (want != pdu.NodeID{}) {
		r.Errorf("Lagging is %v and %v, want %v", got, lags, want)
	}
}

func (r *rig) switchTime(neighbor byte) (time.Time, bool) {
	return r.SwitchTime(router(neighbor).System, handOver(), virtual().System, &r.config)
}

func (r *rig) wantSwitch(neighbor byte, want int64) {
	r.Helper()
	got, ok := r.switchTime(neighbor)
	if !ok || !got.Equal(second(want)) {
		r.Errorf("the switch time is %v (%v), want %ds", got.Sub(second(0)), ok, want)
	}
}

func TestLANsGoFirstAndThenRoutersInOrderOfSystemID(t *testing.T) {
	lan := pdu.NodeID{System: router(9).System, Pseudonode: 1}
	r := newRig(t, router(highNeighbor), lan, router(lowNeighbor))
	want := []pdu.NodeID{lan, router(lowNeighbor), router(highNeighbor)}
	if got := r.Neighbors(); !slices.Equal(got, want) {
		t.Errorf("the neighbours are %v, want %v", got, want)
	}
	r.wantLagging(pdu.ZoneOrder{Stage: pdu.StageRamp}, pdu.NodeID{})

	r.wantLagging(handOver(), lan)
	r.receive(1, lan, links(router(edge), virtual()))
	r.wantLagging(handOver(), router(lowNeighbor))
	r.receive(2, router(lowNeighbor), links(virtual()))
	r.wantLagging(handOver(), router(highNeighbor))
	r.receive(3, router(highNeighbor), links(virtual()))
	r.wantLagging(handOver(), pdu.NodeID{})

	// On the way back the LAN is not waited for, as it lists the virtual node until that is withdrawn.
	handBack := pdu.ZoneOrder{Stage: pdu.StageRamp, Backward: true}
	r.wantLagging(handBack, router(lowNeighbor))
	r.receive(4, router(lowNeighbor), links(router(edge)))
	r.wantLagging(handBack, router(highNeighbor))
}

func TestANeighbourSwitchesOnlyAfterTheOrderAndTheNeighbourBeforeIt(t *testing.T) {
	r := newRig(t, router(lowNeighbor), router(highNeighbor))
	if _, ok := r.switchTime(lowNeighbor); ok {
		t.Error("a neighbour may switch before the schedule has the order")
	}
	r.Update(second(100), handOver(), virtual().System)
	r.wantSwitch(lowNeighbor, 102)
	if _, ok := r.switchTime(highNeighbor); ok {
		t.Error("the second neighbour may switch before the first has")
	}

	r.receive(103, router(lowNeighbor), links(virtual()))
	r.Update(second(103), handOver(), virtual().System)
	r.wantSwitch(highNeighbor, 105)
}

func TestASwitchWaitsForTheHoldDownAndForQuietUpToALimit(t *testing.T) {
	r := newRig(t, router(lowNeighbor))
	r.Update(second(10), handOver(), virtual().System)
	r.wantSwitch(lowNeighbor, 30) // The neighbour's hold-down ends then.

	r.boundary.DatabaseChanged(second(29))
	r.Update(second(29), handOver(), virtual().System)
	r.wantSwitch(lowNeighbor, 31) // The SPF run that this LSP sets off is over then.

	r.boundary.DatabaseChanged(second(61))
	r.Update(second(61), handOver(), virtual().System)
	r.wantSwitch(lowNeighbor, 62) // One more hold-down and SPF time is the limit.
}

func TestASwitchWaitsForALANThatStillListsAnotherZonesWithdrawnNode(t *testing.T) {
	lan := pdu.NodeID{System: router(9).System, Pseudonode: 1}
	otherZone := pdu.ZoneID(700).VirtualID().Node()
	r := newRig(t, router(lowNeighbor))
	r.receive(0, lan, links(router(9), otherZone))
	r.boundary.Withdrawn(otherZone)
	r.Update(second(100), handOver(), virtual().System)
	r.wantSwitch(lowNeighbor, 132)

	r.receive(110, lan, links(router(9)))
	r.wantSwitch(lowNeighbor, 112)
}
