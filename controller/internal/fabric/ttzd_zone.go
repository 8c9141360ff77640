package fabric

import (
	"encoding/json"
	"net/netip"
)

type zonesTree struct {
	State TLVTypes
	Zone  []zoneTree
}

type zoneTree struct {
	ID     ZoneID `json:"zone-id"`
	Config map[string]json.RawMessage
	State  struct {
		Enabled, Internal bool
		Model             Model
		Level             string
		Role              string
		Phase             Phase
		Leader            SystemID
		Priority          uint8   `json:"leader-priority"`
		Desired           Phase   `json:"desired-state"`
		WaitingFor        string  `json:"waiting-for"`
		CrossingCost      *uint32 `json:"crossing-cost"`
		RampSteps         uint32  `json:"ramp-steps"`
		ExportsSubnets    bool    `json:"export-link-subnets"`
		Summaries         []netip.Prefix
		Hostname          string   `json:"virtual-hostname"`
		Virtual           SystemID `json:"virtual-system-id"`
	}
	Proxy struct {
		Config map[string]json.RawMessage
		State  struct {
			Extensions *bool
			SIDPrefix  netip.Prefix `json:"area-sid-prefix"`
		}
	} `json:"area-proxy"`
	Members struct {
		Member []struct {
			System SystemID `json:"system-id"`
			State  struct {
				Hostname, Role   string
				Reachable, Shown bool
			}
		}
	}
	Alarms struct{ Alarm []struct{ State Alarm } }
}

func (t *zoneTree) convert() *Zone {
	s := t.State
	z := &Zone{
		ID: t.ID, Model: s.Model, Levels: levelsNamed(s.Level), Role: s.Role, Phase: s.Phase, Desired: s.Desired, Leader: s.Leader,
		WaitingFor: s.WaitingFor, CrossingCost: s.CrossingCost, RampSteps: s.RampSteps, ExportsSubnets: s.ExportsSubnets, Summaries: s.Summaries,
	}
	z.Priority = s.Priority
	// A leaf that is not set leaves the zero value.
	_, _ = json.Unmarshal(t.Config["desired-state"], &z.Given.Desired), json.Unmarshal(t.Config["command-note"], &z.Given.Note)
	if s.Model != Mesh {
		z.Hostname, z.Virtual = s.Hostname, s.Virtual
	}
	if extensions := t.Proxy.State.Extensions; s.Model == AreaProxy && extensions != nil {
		z.Plain, z.AreaSID = !*extensions, t.Proxy.State.SIDPrefix
	}
	for _, m := range t.Members.Member {
		z.Members = append(z.Members, Member{m.System, m.State.Hostname, m.State.Role, m.State.Reachable, m.State.Shown})
	}
	for _, a := range t.Alarms.Alarm {
		z.Alarms = append(z.Alarms, a.State)
	}
	return z
}
