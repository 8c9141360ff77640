package isis

import (
	"fmt"
	"math"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
)

// retire takes an LSP out of use that has had its last sequence number. Every
// copy must have aged out before the numbers start again (7.3.16.1).
//
// A proxy without extensions cannot show its area meanwhile. So it waits only
// until the purge is forgotten, and a copy that has missed that costs another wait.
func (g *generation) retire(id pdu.LSPID) {
	l, wait := g.l, g.config.LSPLifetime+lsdb.ZeroAgeLifetime
	if l.zone != nil {
		wait = l.zone.RetirementTime(id, wait)
	}
	l.counters.SequenceExhausted++
	l.exhausted[id] = g.after(wait)
	g.log(config.LogError, nil,
		fmt.Sprintf("%s LSP %s has used up its sequence numbers, and is withdrawn for %v", l.number, id, wait))
}

// retireSpentFragments retires those of a system that others can stand in for: all
// but fragment 0. One that is purged already may be the work of an earlier leader.
func (g *generation) retireSpentFragments(system pdu.SystemID) {
	var spent []pdu.LSPID
	for e := range g.l.database.System(system) {
		if e.Sequence == math.MaxUint32 {
			spent = append(spent, e.ID)
		}
	}
	for id, floor := range g.l.floors {
		if id.System == system && floor == math.MaxUint32 {
			spent = append(spent, id)
		}
	}
	slices.SortFunc(spent, pdu.LSPID.Compare)
	for _, id := range spent {
		if _, retired := g.l.exhausted[id]; !retired && id.Fragment > 0 {
			g.retire(id)
		}
	}
}

// reopenFragments ends the wait for those of a virtual node that another leader has started again.
func (g *generation) reopenFragments(virtual pdu.SystemID) {
	for e := range g.l.database.System(virtual) {
		if !e.Purge() && e.Sequence < math.MaxUint32 {
			delete(g.l.exhausted, e.ID)
		}
	}
}

// frozen reports whether an LSP is the last version that a virtual node's fragment 0
// can have. It is left as it is, and carries the traffic until the zone has shown itself.
func (g *generation) frozen(id pdu.LSPID) bool {
	if g.l.zone == nil || !g.l.zone.KeepsLastVersion(id) {
		return false
	}
	held := g.l.database.Get(id)
	_, rivalled := g.l.floors[id]
	return held != nil && !held.Purge() && held.Sequence == math.MaxUint32 && !rivalled
}

// closedFragments are those from first on that can take no entry, counted from it.
func (g *generation) closedFragments(first pdu.LSPID) []int {
	var closed []int
	for id := range g.l.exhausted {
		if id.NodeID == first.NodeID && id.Fragment >= first.Fragment {
			closed = append(closed, int(id.Fragment-first.Fragment))
		}
	}
	if g.frozen(first) {
		closed = append(closed, 0)
	}
	return closed
}
