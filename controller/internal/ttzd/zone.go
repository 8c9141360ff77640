package ttzd

import (
	"encoding/json"
	"fmt"
	"net/netip"

	"isis-ttz/controller/internal/network"
)

type zonesTree struct {
	State TLVTypes
	Zone  []zoneTree
}

type zoneTree struct {
	ID     network.ZoneID `json:"zone-id"`
	Config map[string]json.RawMessage
	State  struct {
		Enabled, Internal bool
		Model             network.Model
		Level             string
		Role              string
		Phase             network.Phase
		Leader            network.SystemID
		Priority          uint8         `json:"leader-priority"`
		Desired           network.Phase `json:"desired-state"`
		WaitingFor        string        `json:"waiting-for"`
		CrossingCost      *uint32       `json:"crossing-cost"`
		RampSteps         uint32        `json:"ramp-steps"`
		ExportsSubnets    bool          `json:"export-link-subnets"`
		Summaries         []netip.Prefix
		Hostname          string           `json:"virtual-hostname"`
		Virtual           network.SystemID `json:"virtual-system-id"`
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
			System network.SystemID `json:"system-id"`
			State  struct {
				Hostname, Role   string
				Reachable, Shown bool
			}
		}
	}
	Alarms struct {
		Alarm []struct{ State network.Alarm }
	}
}

func (t *zoneTree) convert() *network.Zone {
	s := t.State
	z := &network.Zone{
		ID:             t.ID,
		Model:          s.Model,
		Levels:         levelsNamed(s.Level),
		Role:           s.Role,
		Phase:          s.Phase,
		Desired:        s.Desired,
		Leader:         s.Leader,
		WaitingFor:     s.WaitingFor,
		CrossingCost:   s.CrossingCost,
		RampSteps:      s.RampSteps,
		ExportsSubnets: s.ExportsSubnets,
		Summaries:      s.Summaries,
		Priority:       s.Priority,
	}
	// A leaf that is not set leaves the zero value.
	_ = json.Unmarshal(t.Config["desired-state"], &z.OwnCommand.Desired)
	_ = json.Unmarshal(t.Config["command-note"], &z.OwnCommand.Note)
	if s.Model != network.MeshModel {
		z.Hostname, z.Virtual = s.Hostname, s.Virtual
	}
	if extensions := t.Proxy.State.Extensions; s.Model == network.AreaProxyModel && extensions != nil {
		z.Plain = !*extensions
		z.AreaSID = t.Proxy.State.SIDPrefix
	}
	for _, m := range t.Members.Member {
		z.Members = append(z.Members, network.Member{
			System:    m.System,
			Hostname:  m.State.Hostname,
			Role:      m.State.Role,
			Reachable: m.State.Reachable,
			Shown:     m.State.Shown,
		})
	}
	for _, a := range t.Alarms.Alarm {
		z.Alarms = append(z.Alarms, a.State)
	}
	return z
}

// levelsNamed reads a level-type of the YANG modules.
func levelsNamed(name string) network.Levels {
	return map[string]network.Levels{"LEVEL_1": {1}, "LEVEL_2": {2}, "LEVEL_1_2": {1, 2}}[name]
}

// levelType is the reverse of levelsNamed.
func levelType(l network.Levels) string {
	if len(l) == 1 {
		return fmt.Sprint("LEVEL_", l[0])
	}
	return "LEVEL_1_2"
}

// addTo gives a view the zone that is turned on, and the number of one that is turned off.
func (t *zonesTree) addTo(v *network.View) error {
	for _, zone := range t.Zone {
		if !zone.State.Enabled {
			v.DisabledZone = zone.ID
			continue
		}
		v.Zone = zone.convert()
		if v.Zone.Levels == nil {
			return fmt.Errorf("its zone has the unknown level %q", zone.State.Level)
		}
	}
	return nil
}
