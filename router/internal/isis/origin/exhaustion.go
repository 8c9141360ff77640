package origin

import (
	"fmt"
	"math"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
)

// This file deals with LSPs that have used up their sequence numbers (7.3.16.1).

func (l *Level) isRetired(id pdu.LSPID) bool { return !l.retired[id].IsZero() }

// retire takes an LSP out of use until every copy has aged out. Then its numbers start again.
func (l *Level) retire(id pdu.LSPID) {
	wait := l.process.seam.RetirementTime(l.Number, id, l.is.Config.LSPLifetime+lsdb.ZeroAgeLifetime)
	l.flooding.Counters.SequenceExhausted++
	l.retired[id] = l.is.Now.Add(wait)
	l.is.Log(config.LogError,
		fmt.Sprintf("%s LSP %s has used up its sequence numbers, and is withdrawn for %v", l.Number, id, wait))
}

// retireSpentFragments retires those of a system that others can stand in for: all
// but fragment 0. One that is purged already may be the work of an earlier writer.
func (l *Level) retireSpentFragments(system pdu.SystemID) {
	var spent []pdu.LSPID
	for e := range l.flooding.Database.System(system) {
		if e.Sequence == math.MaxUint32 {
			spent = append(spent, e.ID)
		}
	}
	for id, floor := range l.floors {
		if id.System == system && floor == math.MaxUint32 {
			spent = append(spent, id)
		}
	}
	slices.SortFunc(spent, pdu.LSPID.Compare)
	for _, id := range spent {
		if id.Fragment > 0 && !l.isRetired(id) {
			l.retire(id)
		}
	}
}

// reopenFragments ends the retirement of the alias's fragments that another writer has started again.
func (l *Level) reopenFragments(alias pdu.SystemID) {
	for e := range l.flooding.Database.System(alias) {
		if !e.Purge() && e.Sequence < math.MaxUint32 {
			delete(l.retired, e.ID)
		}
	}
}

// frozen reports whether an LSP has its last sequence number, and is left as it is.
func (l *Level) frozen(id pdu.LSPID) bool {
	if !l.process.seam.KeepsLastVersion(l.Number, id) {
		return false
	}
	held := l.flooding.Database.Get(id)
	_, overwritten := l.floors[id]
	return held != nil && !held.Purge() && held.Sequence == math.MaxUint32 && !overwritten
}

// closedFragments returns those from first on that can take no entry, counted from it.
func (l *Level) closedFragments(first pdu.LSPID) []int {
	var closed []int
	for id := range l.retired {
		if id.NodeID == first.NodeID && id.Fragment >= first.Fragment {
			closed = append(closed, int(id.Fragment-first.Fragment))
		}
	}
	if l.frozen(first) {
		closed = append(closed, 0)
	}
	return closed
}
