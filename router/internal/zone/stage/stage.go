// Package stage says what each stage of a zone's walk means, and how commands and orders follow each other. It is
// the only place that compares stages: all other code reads a column of [Meaning]. It knows no member and no clock.
//
// docs/architecture.md has the steps for a new stage.
package stage

import (
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Meaning is what holds in one stage. Each stage is a correct steady state.
type Meaning struct {
	// Origination is what becomes of the LSPs that stand for the zone: its virtual node, or its mesh.
	Origination Origination
	// Cost is the crossing cost that an order of this stage has.
	Cost Cost
	// InUse is set if paths may run through the virtual node.
	InUse bool
	// HandedOver is set if edges speak as the virtual node on the boundary.
	HandedOver bool
	// Filtered is set if edges send nothing of a member outside.
	Filtered bool
	// Purged is set if edges purge the members' LSPs outside, so that only the virtual node or the mesh is left.
	Purged bool
	// NeedsTurn is set if the leader may order this stage only while its zone has the level's turn.
	NeedsTurn bool
	// Wait is what must pass between the moment that all members have confirmed this stage and the next order.
	Wait Wait
	// GoalOf is the desired state for which the walk ends here, if there is one.
	GoalOf config.Intent
	// Next is the stage after this one towards hidden, and Previous the one towards visible.
	Next, Previous pdu.ZoneStage
	// Forward is what the stage is called on the way to hidden, and Back on the way to visible.
	Forward, Back Name
}

// Origination is what becomes of the LSPs that stand for a zone.
type Origination uint8

// The originations.
const (
	Absent     Origination = iota // They do not exist.
	Withdrawn                     // They are purged, and the purges may still be on their way.
	Originated                    // They exist.
)

// Cost says which crossing cost an order has.
type Cost uint8

// The costs.
const (
	ZeroCost    Cost = iota // There is none.
	IdleCost                // It is so high that no path uses the virtual node.
	PlannedCost             // The ramp's planner chooses it, anywhere between those two.
)

// Wait says which times add up to the wait after an order.
type Wait struct {
	Flooding   bool // An LSP must cross the level.
	OutsideSPF bool // The routers outside must compute their routes.
	OtherZones bool // The members of other zones must follow, in their rank order.
}

// Name is what a stage is called in one direction: by the manual, and by the draft's OP field.
type Name struct {
	Phase     state.Phase
	Operation pdu.ZoneOperation
}

// table has the stages in the order of the walk, from visible to hidden. Nothing writes to it.
// Next and Previous are no mirror images, as the two ways differ:
//
//	to hidden:  visible, offered, ramp, handed over, filtered, purged, hidden
//	to visible: hidden or purged, filtered, handed over, ramp, offered, withdrawn, visible
//
// The steps onto the ramp and along it are [Following]'s, since they depend on the crossing cost.
var table = [...]Meaning{
	pdu.StageVisible: {
		GoalOf:   config.Visible,
		Next:     pdu.StageOffered,
		Previous: pdu.StageVisible,
		Forward:  Name{state.Visible, pdu.NoOperation},
		Back:     Name{state.Visible, pdu.NoOperation},
	},
	pdu.StageWithdrawn: {
		Origination: Withdrawn,
		Wait:        Wait{Flooding: true},
		Next:        pdu.StageOffered,
		Previous:    pdu.StageVisible,
		Forward:     Name{state.Withdraw, pdu.OperationT},
		Back:        Name{state.Withdraw, pdu.OperationR},
	},
	pdu.StageOffered: {
		Origination: Originated,
		Cost:        IdleCost,
		Wait:        Wait{Flooding: true, OutsideSPF: true, OtherZones: true},
		Next:        pdu.StageHandedOver,
		Previous:    pdu.StageWithdrawn,
		Forward:     Name{state.Offer, pdu.OperationT},
		Back:        Name{state.RampUp, pdu.OperationR},
	},
	pdu.StageRamp: {
		Origination: Originated,
		Cost:        PlannedCost,
		InUse:       true,
		NeedsTurn:   true,
		Wait:        Wait{Flooding: true, OutsideSPF: true, OtherZones: true},
		Next:        pdu.StageHandedOver,
		Previous:    pdu.StageWithdrawn,
		Forward:     Name{state.Ramp, pdu.OperationT},
		Back:        Name{state.RampUp, pdu.OperationR},
	},
	pdu.StageHandedOver: {
		Origination: Originated,
		InUse:       true,
		HandedOver:  true,
		NeedsTurn:   true,
		Wait:        Wait{Flooding: true, OutsideSPF: true},
		GoalOf:      config.Prepared,
		Next:        pdu.StageFiltered,
		Previous:    pdu.StageRamp,
		Forward:     Name{state.HandOver, pdu.OperationT},
		Back:        Name{state.Reveal, pdu.OperationN},
	},
	pdu.StageFiltered: {
		Origination: Originated,
		InUse:       true,
		HandedOver:  true,
		Filtered:    true,
		NeedsTurn:   true,
		Next:        pdu.StagePurged,
		Previous:    pdu.StageHandedOver,
		Forward:     Name{state.Hide, pdu.OperationM},
		Back:        Name{state.Reveal, pdu.OperationN},
	},
	pdu.StagePurged: {
		Origination: Originated,
		InUse:       true,
		HandedOver:  true,
		Filtered:    true,
		Purged:      true,
		NeedsTurn:   true,
		Wait:        Wait{Flooding: true},
		Next:        pdu.StageHidden,
		Previous:    pdu.StageFiltered,
		Forward:     Name{state.Hide, pdu.OperationM},
		Back:        Name{state.Reveal, pdu.OperationN},
	},
	pdu.StageHidden: {
		Origination: Originated,
		InUse:       true,
		HandedOver:  true,
		Filtered:    true,
		Purged:      true,
		GoalOf:      config.Hidden,
		Next:        pdu.StageHidden,
		Previous:    pdu.StageFiltered,
		Forward:     Name{state.Hidden, pdu.OperationM},
		Back:        Name{state.Hidden, pdu.OperationN},
	},
}

// Of returns the meaning of an order's stage.
func Of(o pdu.ZoneOrder) Meaning { return table[o.Stage] }

// Offered reports whether the virtual node or the mesh exists.
func (m Meaning) Offered() bool { return m.Origination == Originated }

// Visible reports whether nothing of the walk is left in the network.
func (m Meaning) Visible() bool { return m.GoalOf == config.Visible }

// Hidden reports whether the walk towards hidden is over.
func (m Meaning) Hidden() bool { return m.GoalOf == config.Hidden }

// SideBySide reports whether the edges speak as the virtual node while the members are still in view.
func (m Meaning) SideBySide() bool { return m.HandedOver && !m.Filtered }

// Change is what an edge must do on its boundary when one order follows another.
type Change struct {
	BeginsPurging bool // It purges the members' LSPs outside.
	EndsPurging   bool // It drops the purges that are still to be sent.
	EndsFiltering bool // It offers the members' LSPs again, and its own go above those that were purged.
}

// Between returns the change from one order to another.
func Between(from, to pdu.ZoneOrder) Change {
	before, after := Of(from), Of(to)
	return Change{
		BeginsPurging: !before.Purged && after.Purged,
		EndsPurging:   before.Purged && !after.Purged,
		EndsFiltering: before.Filtered && !after.Filtered,
	}
}

// NeedsTurn is the column [Meaning.NeedsTurn], for a stage that has no order yet.
func NeedsTurn(s pdu.ZoneStage) bool { return table[s].NeedsTurn }
