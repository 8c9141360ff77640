package member

import (
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/restart"
	"isis-ttz/router/internal/state"
)

// RestartSeam implements [restart.Seam]: it keeps a member that starts, restarts or stops from showing its zone.
type RestartSeam struct{ *membership }

// MaySetSAOrOverload is false for a member: that could cut its zone in two, and it
// would take itself for a half. Its boundary is silent until it has the database.
func (s RestartSeam) MaySetSAOrOverload() bool { return s.is.Config.Zone == nil }

// Boundary reports whether a circuit is a boundary link.
func (s RestartSeam) Boundary(c *circuit.Circuit) bool { return s.Role(c) == state.BoundaryLink }

// Renames reports whether edges come to speak as a virtual node.
func (s RestartSeam) Renames() bool { return s.zone != nil && s.zone.HandsOver() }

// HoldBack keeps all but PSNPs from the boundary, as the filter does not know all members yet.
func (s RestartSeam) HoldBack() {
	if s.zone == nil {
		return
	}
	s.zone.Read()
	for _, l := range s.parts.Flooding.Levels {
		for _, x := range l.Exchanges {
			if s.leadsOut(x) {
				x.SendOnlyPSNPs()
			}
		}
	}
}

// Resume has the member take up what it said in its last run.
func (s RestartSeam) Resume() {
	if s.zone != nil {
		s.zone.Resume()
	}
}

// Drain tells the other members. An edge first has the outside stop sending through the virtual node what
// would leave by that edge: if the members went first, they would send such traffic back to where it came from.
func (s RestartSeam) Drain() restart.DrainPlan {
	plan := restart.PlainDrain()
	if s.zone == nil {
		return plan
	}
	if draining := s.zone.Drain(); draining.Announced {
		plan = restart.DrainPlan{FollowTime: s.is.Config.Zone.OutsideSPFTime, Diverts: draining.DivertsFirst}
	}
	return plan
}
