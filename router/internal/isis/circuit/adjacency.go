package circuit

import (
	"fmt"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/neighbor"
	"isis-ttz/router/internal/pdu"
)

// Adjacency is a neighbour on a circuit. Other packages only read its fields.
type Adjacency struct {
	System pdu.SystemID
	MAC    pdu.MAC
	// Levels are those in use, which may be fewer than the neighbour offers.
	Levels pdu.Levels
	State  pdu.AdjacencyState
	// Since is when it entered that state.
	Since time.Time

	HelloFields
	// ThreeWay is the neighbour's side of the handshake, as last received.
	ThreeWay pdu.ThreeWay
	// Flooding has the last value that the neighbour gave of each flooding parameter (RFC 9681).
	Flooding pdu.Flooding
	Restart  NeighborRestart

	holdingTime time.Duration // of its last hello
	expires     time.Time
}

// UpIn reports whether the adjacency is up, and used in a level.
func (a *Adjacency) UpIn(level pdu.Level) bool { return a.State == pdu.Up && a.Levels.Has(level) }

// renew takes in a hello, and reports whether that says anything new.
func (a *Adjacency) renew(now time.Time, h *receivedHello) (news bool) {
	news = h.fields.differ(&a.HelloFields)
	a.HelloFields = h.fields
	a.holdingTime = time.Duration(h.HoldingTime) * time.Second
	a.expires = now.Add(a.holdingTime)
	return news
}

// Neighbor returns the adjacency of a point-to-point circuit, or nil.
func (c *Circuit) Neighbor() *Adjacency {
	if len(c.Adjacencies) == 0 {
		return nil
	}
	return c.Adjacencies[0]
}

// Adjacent reports whether the circuit has an adjacency that is up.
func (c *Circuit) Adjacent() bool { return c.adjacent[0] || c.adjacent[1] }

// AdjacentIn reports whether it has one in a level, and so floods there.
func (c *Circuit) AdjacentIn(level pdu.Level) bool { return c.adjacent[level.Index()] }

// AnyNeighbor reports whether a neighbour on the circuit has a trait. With no neighbour, one that is yet to come may.
func (c *Circuit) AnyNeighbor(has func(neighbor.Traits) bool) bool {
	hasTrait := func(a *Adjacency) bool { return has(a.Traits) }
	return len(c.Adjacencies) == 0 || slices.ContainsFunc(c.Adjacencies, hasTrait)
}

// usableLevels returns the levels that an adjacency can have, of those that a
// hello is for (8.2.5.2 and 8.4.2). If there are none, problem says why.
func (c *Circuit) usableLevels(offered pdu.Levels, fields *HelloFields) (_ pdu.Levels, problem string) {
	levels := offered & c.Levels
	if levels == 0 {
		return 0, fmt.Sprintf("level mismatch: it runs %s, and this interface %s", offered, c.Levels)
	}
	if !fields.Areas.Shares(c.is.Config.Areas) {
		levels &= pdu.Level2Only
	}
	if levels == 0 {
		return 0, AreaMismatch(fields.Areas, c.is.Config.Areas)
	}
	if narrower := levels & c.set.seam.OfferedLevels(c); narrower != 0 {
		levels = narrower
	}
	if c.Config.PointToPoint && !slices.ContainsFunc(c.Topologies(), fields.InTopology) {
		return 0, "topology mismatch: it is in none of this interface's topologies"
	}
	if problem := c.set.seam.CheckHello(c, fields); problem != "" {
		return 0, problem
	}
	return levels, ""
}

// AreaMismatch words the problem with a neighbour that shares no area with the router.
func AreaMismatch(theirs, ours pdu.Areas) (problem string) {
	return fmt.Sprintf("area mismatch: it is in %s, and this router in %s", theirs, ours)
}

// levelChangePause outlasts the holding time of a farewell.
const levelChangePause = 2 * time.Second

// reviewAdjacencies follows a change of the configuration.
func (c *Circuit) reviewAdjacencies() {
	c.dropAdjacencies(reasonMismatch, func(a *Adjacency) bool {
		offered := a.Levels
		if c.Config.PointToPoint {
			offered = a.CircuitType
		}
		levels, _ := c.usableLevels(offered, &a.HelloFields)
		gainsLevel := c.Config.PointToPoint && levels&^a.Levels != 0
		if gainsLevel && a.Traits.KeepsAdjacencyLevels { // so its adjacency must expire before the new one forms
			c.Hellos.sayP2PFarewell(a.Levels)
			c.pausedUntil = c.is.Now.Add(levelChangePause)
		}
		return levels != a.Levels
	})
}

// DropAdjacencies ends all adjacencies, and does not tell the neighbours.
func (c *Circuit) DropAdjacencies(reason string) {
	c.dropAdjacencies(reason, func(*Adjacency) bool { return true })
}

func (c *Circuit) dropAdjacencies(reason string, matches func(*Adjacency) bool) {
	var dropped []*Adjacency
	for _, a := range c.Adjacencies {
		if matches(a) {
			c.setState(a, pdu.Down, reason)
			dropped = append(dropped, a)
		}
	}
	if len(dropped) > 0 {
		c.Adjacencies = slices.DeleteFunc(c.Adjacencies, func(a *Adjacency) bool { return slices.Contains(dropped, a) })
		c.adjacenciesChanged()
	}
}

// setState must be followed by adjacenciesChanged. The reason is logged if the adjacency was up.
func (c *Circuit) setState(a *Adjacency, next pdu.AdjacencyState, reason string) {
	switch {
	case next == a.State:
		return
	case next == pdu.Up:
		c.Counters.AdjacencyChanges++
		c.Problems.forget()
		c.log(config.LogInfo, fmt.Sprintf("%s adjacency to %s is up", a.Levels, a.System))
	case a.State == pdu.Up:
		c.Counters.AdjacencyChanges++
		c.Identity.EndHandOver()
		c.log(config.LogInfo, fmt.Sprintf("%s adjacency to %s is down: %s", a.Levels, a.System, reason))
	}
	for level := range a.Levels.All {
		c.Election.StopWaitingForDIS(level)
	}
	a.State = next
	a.Since = c.is.Now
	c.Hellos.padNext = true
	c.Hellos.Hasten(0)
}

// adjacenciesChanged brings the hellos' addresses and the elections up to date, and tells the listener.
func (c *Circuit) adjacenciesChanged() {
	c.is.Changed = true
	c.chooseAddresses()
	c.set.listener.AdjacenciesMayHaveChanged(c)
	for level := range c.is.Config.Levels.All {
		was := c.AdjacentIn(level)
		is := slices.ContainsFunc(c.Adjacencies, func(a *Adjacency) bool { return a.UpIn(level) })
		c.adjacent[level.Index()] = is
		if !is && !was {
			continue
		}
		if !c.Config.PointToPoint {
			c.Election.run(level)
		}
		c.set.listener.LevelMayHaveChanged(c, level, is != was)
	}
}
