package circuit

import (
	"bytes"
	"fmt"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// Election chooses the designated IS of a LAN in each level (8.4.5). A point-to-point circuit never has one.
type Election struct {
	circuit *Circuit

	// pseudonode is the number of the LAN, for when this router is its DIS.
	pseudonode uint8
	lanID      [2]pdu.NodeID // by level
	isDIS      [2]bool
}

// LANID returns the pseudonode of the LAN in a level. It is zero until there is a DIS.
func (e *Election) LANID(level pdu.Level) pdu.NodeID { return e.lanID[level.Index()] }

// IsDIS reports whether the router is the DIS in a level.
func (e *Election) IsDIS(level pdu.Level) bool { return e.isDIS[level.Index()] }

// choosePseudonode gives the LAN the lowest number that no other circuit has or is to resume.
func (e *Election) choosePseudonode() {
	c := e.circuit
	taken := func(other *Circuit) bool {
		if other.up {
			return other != c && other.Election.pseudonode == e.pseudonode
		}
		return c.set.restarter.ReservedPseudonode(other) == e.pseudonode
	}
	e.pseudonode = 1
	for slices.ContainsFunc(c.set.All, taken) {
		e.pseudonode++
	}
}

func (e *Election) ownLANID() pdu.NodeID {
	return pdu.NodeID{System: e.circuit.Identity.System, Pseudonode: e.pseudonode}
}

// advertisedLANID is what the hellos of a level name. After a restart the election
// has no say until all its voters have been heard again.
func (e *Election) advertisedLANID(level pdu.Level) pdu.NodeID {
	id := e.LANID(level)
	if r := &e.circuit.Resumption; r.Active() && r.Remembers(level.Set()) {
		id = r.Memory.LANID[level.Index()]
	}
	if !id.IsPseudonode() {
		return e.ownLANID()
	}
	return id
}

func (e *Election) priority(level pdu.Level) uint8 {
	c := e.circuit
	if !c.set.seam.MayBeDIS(c) {
		return 0
	}
	return c.Settings(level).Priority
}

// outranks is the order of the election: by priority, and then by MAC address.
func (a *Adjacency) outranks(priority uint8, mac pdu.MAC) bool {
	return a.Priority > priority || a.Priority == priority && bytes.Compare(a.MAC[:], mac[:]) > 0
}

// run holds the election. Another router's LAN ID counts once it names that router.
func (e *Election) run(level pdu.Level) {
	c := e.circuit
	priority, mac := e.priority(level), c.Link.MAC
	if c.Identity.Alias.Only {
		mac = pdu.MAC{} // the router does not stand
	}
	var winner *Adjacency
	for _, a := range c.Adjacencies {
		if a.UpIn(level) && a.outranks(priority, mac) {
			winner, priority, mac = a, a.Priority, a.MAC
		}
	}
	e.isDIS[level.Index()] = c.AdjacentIn(level) && winner == nil

	var lanID pdu.NodeID
	switch {
	case e.IsDIS(level):
		lanID = e.ownLANID()
	case winner != nil && winner.LANID.System == winner.System && winner.LANID.IsPseudonode():
		lanID = winner.LANID
	}
	if lanID == e.LANID(level) {
		return
	}
	e.lanID[level.Index()] = lanID
	// Two aliases alone on a LAN elect each other by turns, and must not do so as fast as hellos travel.
	if !c.Identity.Alias.Only || priority > 0 {
		c.Hellos.HastenLevel(level, 0)
	}
	if lanID.IsPseudonode() {
		c.Counters.DISChanges++
		c.log(config.LogInfo, fmt.Sprintf("the %s DIS is %s", level, lanID.System))
	}
}

func (e *Election) dropLevel(level pdu.Level) {
	e.lanID[level.Index()] = pdu.NodeID{}
	e.isDIS[level.Index()] = false
}
