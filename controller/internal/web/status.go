package web

import (
	"cmp"
	"slices"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/picture"
)

// Status is all that the page shows beside the picture.
type Status struct {
	Name    string `json:"name"`
	Routers int    `json:"routers"`
	// Unread has the error of each router that does not answer.
	Unread     []string            `json:"unread"`
	Viewpoints []picture.Viewpoint `json:"viewpoints"`
	Zones      []*ZoneStatus       `json:"zones"`
	// Error says why the picture is out of date.
	Error string `json:"error,omitempty"`
}

// ZoneStatus is a zone by its leader's word, and by the evidence.
type ZoneStatus struct {
	ID    network.ZoneID `json:"zone_id"`
	Name  string         `json:"name"`
	Model network.Model  `json:"model"`
	// Plain marks an area proxy with no extensions.
	Plain   bool           `json:"plain,omitempty"`
	Levels  network.Levels `json:"levels"`
	Phase   network.Phase  `json:"phase"`
	Members int            `json:"members"`
	// Leaders has several names if the zone is cut.
	Leaders      []string              `json:"leaders"`
	WaitingFor   string                `json:"waiting_for,omitempty"`
	CrossingCost *uint32               `json:"crossing_cost,omitempty"`
	Alarms       []network.SharedAlarm `json:"alarms"`
	Verdict      *Verdict              `json:"verdict,omitempty"`
	Operation    *Operation            `json:"operation,omitempty"`
}

func (s *Status) zone(id network.ZoneID) *ZoneStatus {
	if i := slices.IndexFunc(s.Zones, func(z *ZoneStatus) bool { return z.ID == id }); i >= 0 {
		return s.Zones[i]
	}
	return nil
}

func (f *facts) status(name string) *Status {
	if f.views == nil {
		return nil
	}
	s := &Status{
		Name:       name,
		Routers:    len(f.views),
		Unread:     []string{},
		Viewpoints: picture.Viewpoints(f.views),
		Zones:      []*ZoneStatus{},
	}
	if f.paintError != nil {
		s.Error = f.paintError.Error()
	}
	for _, v := range f.views {
		if v.Err != nil {
			s.Unread = append(s.Unread, v.Err.Error())
		}
		if v.Zone == nil || v.ISIS == nil {
			continue
		}
		if s.zone(v.Zone.ID) == nil {
			z := &ZoneStatus{ID: v.Zone.ID, Leaders: []string{}, Alarms: []network.SharedAlarm{}}
			z.Verdict = f.verdicts[z.ID]
			if op := f.operations[z.ID]; op != nil {
				z.Operation = new(op.Operation)
			}
			s.Zones = append(s.Zones, z)
		}
		s.zone(v.Zone.ID).add(v)
	}
	for _, alarm := range network.SharedAlarms(f.views) {
		if z := s.zone(alarm.Zone); z != nil {
			z.Alarms = append(z.Alarms, alarm)
		}
	}
	slices.SortFunc(s.Zones, func(a, b *ZoneStatus) int { return cmp.Compare(a.ID, b.ID) })
	return s
}

// add takes in a member's account. The first stands until a leader's comes.
func (z *ZoneStatus) add(v *network.View) {
	account := v.Zone
	leads := v.Leads()
	if z.Phase == "" || leads && len(z.Leaders) == 0 {
		z.Name = account.Name()
		z.Model = account.Model
		z.Plain = account.Plain
		z.Levels = account.Levels
		z.Phase = account.Phase
		z.WaitingFor = account.WaitingFor
		z.CrossingCost = account.CrossingCost
	}
	z.Members = max(z.Members, len(account.Members))
	if leads {
		z.Leaders = append(z.Leaders, v.Name)
	}
}
