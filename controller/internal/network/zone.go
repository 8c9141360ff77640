package network

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/netip"
	"slices"
)

// Phase is where a zone is on its walk, by the names of the YANG module.
type Phase string

// The phases at the two ends of the walk, which are also the desired states.
const (
	Visible Phase = "visible"
	Hidden  Phase = "hidden"
)

// Prepared is the desired state at which a walk stops half way.
const Prepared Phase = "prepared"

// Backward reports whether the phase is one of the walk from hidden to visible.
func (p Phase) Backward() bool {
	return p == "reveal" || p == "hand-back" || p == "ramp-up" || p == "withdraw"
}

// Model is what a hidden zone looks like from outside.
type Model string

// The models.
const (
	// NodeModel hides the zone behind one virtual node.
	NodeModel Model = "node"
	// MeshModel shows only the zone's edges, each linked to all others.
	MeshModel Model = "mesh"
	// AreaProxyModel hides a whole level-1 area behind one virtual node in level 2 (RFC 9666).
	AreaProxyModel Model = "area-proxy"
)

// Edge is the role of a member that is not internal.
const Edge = "edge"

// Levels are those that a zone is in, lowest first.
type Levels []Level

// ParseLevels reads 1, 2 or both.
func ParseLevels(text string) (Levels, error) {
	levels := map[string]Levels{"1": {1}, "2": {2}, "both": {1, 2}}[text]
	if levels == nil {
		return nil, fmt.Errorf("%q is not a level: want 1, 2 or both", text)
	}
	return levels, nil
}

// MarshalJSON gives a list of numbers, where the default for bytes is base64.
func (l Levels) MarshalJSON() ([]byte, error) {
	numbers := []int{}
	for _, level := range l {
		numbers = append(numbers, int(level))
	}
	return json.Marshal(numbers)
}

// Zone is a zone as one member sees it.
type Zone struct {
	ID       ZoneID `json:"zone_id"`
	Model    Model  `json:"model"`
	Levels   Levels `json:"levels"`
	Hostname string `json:"virtual_hostname,omitempty"`
	// Virtual is the system ID of the virtual node. A mesh has none.
	Virtual SystemID `json:"virtual_node,omitzero"`
	// Plain marks an area proxy that keeps to RFC 9666, with none of our extensions.
	Plain        bool     `json:"plain,omitempty"`
	Role         string   `json:"role"`
	Phase        Phase    `json:"phase"`
	Desired      Phase    `json:"desired_state,omitempty"`
	Leader       SystemID `json:"leader,omitzero"`
	WaitingFor   string   `json:"waiting_for,omitempty"`
	CrossingCost *uint32  `json:"crossing_cost,omitempty"`
	RampSteps    uint32   `json:"ramp_steps"`
	Members      []Member `json:"members"`
	Alarms       []Alarm  `json:"alarms,omitempty"`

	// Priority is this member's priority in the election of the leader.
	Priority       uint8 `json:"-"`
	ExportsSubnets bool  `json:"-"`
	// Summaries are the summary prefixes that this member is configured with.
	Summaries []netip.Prefix `json:"-"`
	// AreaSID is the prefix of the Area SID that this member gives the proxy if it leads.
	AreaSID netip.Prefix `json:"-"`
	// OwnCommand is the command in this member's configuration. Desired is the newest on any member.
	OwnCommand Command `json:"-"`
}

// Command is a command to a zone, and the note that goes with it.
type Command struct {
	Desired Phase
	Note    string
}

// Name is what people call the zone: the name of its virtual node if that was given one, or else its number.
func (z *Zone) Name() string { return z.Ref().String() }

// Ref returns the zone's number, and its name if it was given one.
func (z *Zone) Ref() ZoneRef {
	if !zoneName.MatchString(z.Hostname) || z.Hostname == fmt.Sprint("zone-", z.ID) {
		return ZoneRef{ID: z.ID}
	}
	return ZoneRef{ID: z.ID, Name: z.Hostname}
}

// Arrived reports whether this member is at the end of the walk that the zone was last told to make.
func (z *Zone) Arrived() bool {
	if z.Desired == Prepared {
		return z.Phase != Visible && z.Phase != Hidden && z.WaitingFor == ""
	}
	return z.Phase == z.Desired || z.Desired == ""
}

// VirtualNode is the system ID that stands for the zone, unless it is a mesh.
func (z *Zone) VirtualNode() SystemID { return cmp.Or(z.Virtual, z.ID.VirtualNode()) }

// Member returns the member with a system ID, or the zero value.
func (z *Zone) Member(system SystemID) Member {
	if i := slices.IndexFunc(z.Members, func(m Member) bool { return m.System == system }); i >= 0 {
		return z.Members[i]
	}
	return Member{}
}

// Member is a router that announces the zone.
type Member struct {
	System   SystemID `json:"system_id"`
	Hostname string   `json:"hostname,omitempty"`
	Role     string   `json:"role"`
	// Reachable is set if zone links lead to the member.
	Reachable bool `json:"reachable"`
	// Shown is set while the member's LSPs are flooded outside the zone.
	Shown bool `json:"shown"`
}

// Name returns the host name, or else the system ID.
func (m Member) Name() string { return cmp.Or(m.Hostname, m.System.String()) }
