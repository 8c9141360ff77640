package membership

import (
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	zt "isis-ttz/router/internal/zone/zonetest"
)

var a, b, c, outside, virtual = zt.System(1), zt.System(2), zt.System(3), zt.System(9), zt.System(99)

// rig is router a's roster of a zone in level 2, whose members name it in the Zone ID TLV.
type rig struct {
	*Roster
	database *lsdb.Database
}

func newRig() rig {
	database := lsdb.New()
	settings := Settings{
		Self:     a,
		Zone:     zt.ID,
		Levels:   zt.Internal().Kind.Levels,
		Codes:    pdu.DefaultZoneCodes(),
		Database: database,
		Scheme:   Scheme{ZoneTLV: true},
	}
	return rig{NewRoster(settings, virtual), database}
}

// receive takes an LSP into the database, and returns what the roster finds changed.
func (r rig) receive(lsp *pdu.LSP) Changes {
	r.database.Put(zt.Start(), lsp, time.Hour)
	r.Observe(lsp)
	return r.Read()
}

// hear receives a router's fragment 0.
func (r rig) hear(id pdu.SystemID, tlvs ...pdu.TLV) Changes {
	return r.receive(zt.LSP(pdu.Level2, id.Node().LSP(0), 0, tlvs...))
}

func linksTo(ids ...pdu.SystemID) pdu.ISReach {
	t := zt.Wide()
	for _, id := range ids {
		t.Neighbors = append(t.Neighbors, zt.To(id, 10))
	}
	return t
}

func wantMembers(t *testing.T, members []*Member, want ...pdu.SystemID) {
	t.Helper()
	var got []pdu.SystemID
	for _, m := range members {
		got = append(got, m.ID)
	}
	if !slices.Equal(got, want) {
		t.Errorf("got the members %v, want %v", got, want)
	}
}

func TestARouterIsAMemberWhileItNamesTheZone(t *testing.T) {
	r, otherZone := newRig(), zt.Internal()
	otherZone.ID++
	r.hear(a, zt.Internal())
	r.hear(b, zt.Internal())
	r.hear(c, otherZone)
	r.hear(outside, linksTo(a))
	wantMembers(t, r.Sorted(), a, b)

	if !r.hear(b).Reshaped {
		t.Error("a member has left, and there is no new survey")
	}
	wantMembers(t, r.Sorted(), a)
}

func TestADeadMemberStaysUntilItsPurgeHasLeftTheDatabase(t *testing.T) {
	r, id := newRig(), b.Node().LSP(0)
	r.hear(a, zt.Internal(), linksTo(b))
	r.hear(b, zt.Internal(), linksTo(a))
	r.receive(pdu.NewLSP(pdu.Level2, pdu.LSPEntry{ID: id, Sequence: 2}, 0, nil, nil))
	if m := r.Member(b); m == nil || m.Live {
		t.Fatalf("the purged member is %+v, want one that is not live", m)
	}
	wantMembers(t, r.Survey().Reachable, a)

	r.database.Remove(r.database.Get(id))
	r.Forget(id)
	r.Read()
	wantMembers(t, r.Sorted(), a)
}

func TestTheRoutersOfAnAreaAreMembersWithoutSayingSo(t *testing.T) {
	network := zt.NewNetwork()
	network.Level1(a)
	network.Level1(b)
	network.Level2(a, linksTo(b))
	network.Level2(b, linksTo(a, outside))
	network.Level2(outside, linksTo(b))
	admit := func(_ pdu.SystemID, inArea, _ bool) bool { return inArea }
	area := &Area{Database: network.Database(pdu.Level1), Admit: admit}
	r := NewRoster(Settings{Self: a, Database: network.Database(pdu.Level2), Scheme: Scheme{Area: area}}, virtual)
	r.Reread(outside)
	r.Read()
	wantMembers(t, r.Sorted(), a, b)
	wantMembers(t, r.Survey().Reachable, a, b)
	if r.Member(a).Edge || !r.Member(b).Edge {
		t.Error("the edge is not just the member with a link out of the area")
	}
}

func TestANewStatusAloneTakesNoNewSurvey(t *testing.T) {
	r, signal := newRig(), zt.Internal()
	r.hear(a, signal, linksTo(b))
	r.hear(b, signal, linksTo(a))
	survey, member := r.Survey(), r.Member(b)

	signal.Operation = pdu.OperationT
	signal.Status = &pdu.ZoneStatus{Order: pdu.ZoneOrder{Counter: 1, Stage: pdu.StageOffered}, Confirmed: true}
	if r.hear(b, signal, linksTo(a)).Reshaped || r.Survey() != survey {
		t.Error("an order has caused a new survey")
	}
	if member.Status != *signal.Status {
		t.Errorf("the surveyed member has the status %+v, want %+v", member.Status, *signal.Status)
	}

	if !r.hear(b, signal, zt.Wide(zt.To(a, 11))).Reshaped || r.Survey() == survey {
		t.Error("a new metric has caused no new survey")
	}
}

func TestAMemberThatIsNoLongerShownHasJoined(t *testing.T) {
	r, shown := newRig(), zt.Internal()
	shown.Status.Shown = true
	r.hear(b, shown)
	if got := r.hear(b, zt.Internal()); !got.Shown || !slices.Equal(got.Joined, []pdu.SystemID{b}) {
		t.Errorf("the changes are %+v, want that %s has joined", got, b)
	}
}
