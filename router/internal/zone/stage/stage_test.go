package stage

import (
	"testing"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// The outside must keep a path to the zone in every stage, so each column depends on the one before it.
func TestEachStageHasWhatItsColumnsRestOn(t *testing.T) {
	for i, m := range table {
		for fault, found := range map[string]bool{
			"purges LSPs that it still sends":            m.Purged && !m.Filtered,
			"filters before the hand-over":               m.Filtered && !m.HandedOver,
			"hands over to a node that is not in use":    m.HandedOver && !m.InUse,
			"hands over to a node that has a cost":       m.HandedOver && m.Cost != ZeroCost,
			"uses a node that does not exist":            m.InUse && !m.Offered(),
			"has a cost for a node that does not exist":  m.Cost != ZeroCost && !m.Offered(),
			"has an unused node without the idle cost":   m.Offered() && !m.InUse && m.Cost != IdleCost,
			"moves traffic without the turn":             m.InUse && !m.Hidden() && !m.NeedsTurn,
			"keeps the turn at an end of the whole walk": m.NeedsTurn && (m.Visible() || m.Hidden()),
		} {
			if found {
				t.Errorf("stage %s %s", pdu.ZoneStage(i), fault)
			}
		}
	}
}

func TestTheTableRunsFromVisibleToHidden(t *testing.T) {
	for i, m := range table {
		s := pdu.ZoneStage(i)
		if m.Next <= s && !m.Hidden() {
			t.Errorf("the stage after %s is %s", s, m.Next)
		}
		if m.Previous >= s && !m.Visible() {
			t.Errorf("the stage before %s is %s", s, m.Previous)
		}
	}
	for intent, want := range map[config.Intent]pdu.ZoneStage{
		config.Visible:  pdu.StageVisible,
		config.Prepared: pdu.StageHandedOver,
		config.Hidden:   pdu.StageHidden,
	} {
		if got := Goal(intent); got != want {
			t.Errorf("the walk to %v ends at %s, want %s", intent, got, want)
		}
	}
}

func TestAnEdgeActsOnlyWhereAColumnChanges(t *testing.T) {
	for _, c := range []struct {
		from, to pdu.ZoneStage
		want     Change
	}{
		{pdu.StageHandedOver, pdu.StageFiltered, Change{}},
		{pdu.StageFiltered, pdu.StagePurged, Change{BeginsPurging: true}},
		{pdu.StagePurged, pdu.StageHidden, Change{}},
		{pdu.StageHidden, pdu.StageFiltered, Change{EndsPurging: true}},
		{pdu.StageFiltered, pdu.StageHandedOver, Change{EndsFiltering: true}},
		{pdu.StageHidden, pdu.StageVisible, Change{EndsPurging: true, EndsFiltering: true}},
	} {
		if got := Between(pdu.ZoneOrder{Stage: c.from}, pdu.ZoneOrder{Stage: c.to}); got != c.want {
			t.Errorf("from %s to %s: got %+v, want %+v", c.from, c.to, got, c.want)
		}
	}
}
