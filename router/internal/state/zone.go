package state

import (
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// Zone is a member's view of its zone.
type Zone struct {
	ID        pdu.ZoneID
	Model     pdu.ZoneModel
	VirtualID pdu.SystemID
	Edge      bool
	Leader    pdu.SystemID
	Desired   config.Intent // the newest command, wherever it was given
	Phase     Phase
	// WaitingFor says what the walk needs next. The leader knows best; it is
	// empty at rest.
	WaitingFor   string
	CrossingCost config.Optional[pdu.Metric] // unset while there is no virtual node
	RampSteps    uint32                      // taken in the current or the last walk
	Members      []Member
	Boundary     []Boundary
	Alarms       []Alarm
}

// Phase is where a zone is on its walk, and which way it faces.
type Phase uint8

// The phases: at rest, on the way in, at rest, and on the way back.
const (
	Visible Phase = iota
	Offer
	Ramp
	HandOver
	Hide
	Hidden
	Reveal
	HandBack
	RampUp
	Withdraw
)

func (p Phase) String() string {
	return [...]string{
		"visible", "offer", "ramp", "hand-over", "hide",
		"hidden", "reveal", "hand-back", "ramp-up", "withdraw",
	}[p]
}

// Member is a router of the zone.
type Member struct {
	SystemID  pdu.SystemID
	Hostname  string
	Edge      bool
	Priority  uint8
	Reachable bool // zone links lead to the member
	Confirmed bool // it has carried out the leader's latest order
	Shown     bool // its LSPs are outside: the zone is not hidden, or it has yet to join
}

// Boundary is the links from one edge to one outside neighbour.
type Boundary struct {
	Edge       pdu.SystemID
	Neighbor   pdu.NodeID
	Metric     pdu.Metric // the lowest, from the edge
	HandedOver bool       // the neighbour lists the virtual node, and not the edge
}

// Alarm is a condition that needs an operator.
type Alarm struct {
	Name AlarmName
	Text string // the routers concerned, and the remedy
}

// AlarmName is a kind of alarm. A zone has at most one alarm of a name.
type AlarmName string

// Walk is what a member must remember across a restart.
type Walk struct {
	Zone    pdu.ZoneID
	Command pdu.ZoneCommand
	Order   pdu.ZoneOrder
	Token   pdu.ZoneToken
	// Configured is the desired state that the configuration had, so that a
	// startup file with another counts as a command.
	Configured config.Intent
}
