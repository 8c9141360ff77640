package isis

import (
	"slices"

	"isis-ttz/router/internal/pdu"
)

// stopWaitingForDIS follows a change of an LSP or of a LAN's routers. A DIS that
// has announced a restart can neither repair the flooding nor change its
// pseudonode, so another must be elected (RFC 8706 section 3.2.3). It keeps its
// usual holding time, as one that crashed would, so that a quick restart still
// goes unnoticed.
func (r *Router) stopWaitingForDIS(c *circuit, level pdu.Level) {
	dis := c.pausedDIS(level)
	if dis != nil && dis.earliestExpiry.Before(dis.expires) && c.allCanGiveUp(dis, level) {
		dis.expires = dis.earliestExpiry
		r.wake(r.now)
	}
}

// pausedDIS is the adjacency to a LAN's DIS if that has announced a restart, or else nil.
func (c *circuit) pausedDIS(level pdu.Level) *adjacency {
	cl := &c.level[level.Index()]
	if !cl.lanID.IsPseudonode() || cl.dis {
		return nil
	}
	for _, a := range c.adjacencies {
		paused := a.mode == pdu.RestartPlanned && !a.earliestExpiry.IsZero()
		if paused && a.system == cl.lanID.System && a.levels.Has(level) {
			return a
		}
	}
	return nil
}

// allCanGiveUp reports whether a LAN can agree on another DIS. A router that has not
// acknowledged the announcement goes by the hello's holding time, and keeps the old
// one to its end. But its acknowledgement may just have been lost: if another router
// has heard them all and given the DIS up, this one must too.
func (c *circuit) allCanGiveUp(dis *adjacency, level pdu.Level) bool {
	lanID := c.level[level.Index()].lanID
	keepsIt := func(a *adjacency) bool {
		return a != dis && a.upIn(level) && a.lanID == lanID && a.waitsFor != dis.system
	}
	gaveItUp := func(a *adjacency) bool { return a.upIn(level) && a.lanID != lanID && a.waitsFor == dis.system }
	return !slices.ContainsFunc(c.adjacencies, keepsIt) || slices.ContainsFunc(c.adjacencies, gaveItUp)
}
