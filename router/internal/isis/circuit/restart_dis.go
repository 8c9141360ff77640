package circuit

import (
	"slices"

	"isis-ttz/router/internal/pdu"
)

// StopWaitingForDIS follows a change of an LSP or of a LAN's routers. A DIS that
// has announced a restart can neither repair the flooding nor change its
// pseudonode, so another must be elected (RFC 8706 section 3.2.3). It keeps its
// usual holding time, as one that crashed would, so that a quick restart still
// goes unnoticed.
func (e *Election) StopWaitingForDIS(level pdu.Level) {
	c := e.circuit
	lanID := e.LANID(level)
	if !lanID.IsPseudonode() || e.IsDIS(level) {
		return
	}
	i := slices.IndexFunc(c.Adjacencies, func(a *Adjacency) bool {
		announced := a.Restart.mode == pdu.RestartPlanned && !a.Restart.earliestExpiry.IsZero()
		return announced && a.System == lanID.System && a.Levels.Has(level)
	})
	if i < 0 {
		return
	}
	dis := c.Adjacencies[i]
	if dis.Restart.earliestExpiry.Before(dis.expires) && allCanGiveUp(c.Adjacencies, dis, lanID, level) {
		dis.expires = dis.Restart.earliestExpiry
	}
}

// allCanGiveUp reports whether a LAN can agree on another DIS. A router that has not
// acknowledged the announcement goes by the hello's holding time, and keeps the old
// DIS to its end. But its acknowledgement may just have been lost: if another router
// has heard them all and given the DIS up, this one must too.
func allCanGiveUp(adjacencies []*Adjacency, dis *Adjacency, lanID pdu.NodeID, level pdu.Level) bool {
	keepsIt := func(a *Adjacency) bool {
		return a != dis && a.UpIn(level) && a.LANID == lanID && a.Restart.waitsFor != dis.System
	}
	gaveItUp := func(a *Adjacency) bool {
		return a.UpIn(level) && a.LANID != lanID && a.Restart.waitsFor == dis.System
	}
	return !slices.ContainsFunc(adjacencies, keepsIt) || slices.ContainsFunc(adjacencies, gaveItUp)
}
