package main

import (
	"fmt"

	"isis-ttz/controller/internal/network"
)

func summaryPart() showable {
	return showable{network.WithISIS | network.WithZone, showSummary}
}

func zoneStatePart() showable {
	return showable{network.WithISIS | network.WithZone, showZone}
}

// summary is a router's IS-IS in a few lines. What only a ttzd tells is left out for FRR.
type summary struct {
	System      network.SystemID `json:"system_id,omitzero"`
	Hostname    string           `json:"hostname,omitempty"`
	Areas       []string         `json:"areas,omitempty"`
	Levels      network.Levels   `json:"levels,omitempty"`
	Interfaces  int              `json:"interfaces"`
	Adjacencies int              `json:"adjacencies"`
	Converged   *bool            `json:"converged,omitempty"`
	Overloaded  *bool            `json:"overloaded,omitempty"`
	Zone        network.ZoneID   `json:"zone_id,omitempty"`
}

func showSummary(out *console, v *network.View, _ bool) error {
	isis := v.ISIS
	s := summary{
		System:      isis.System,
		Hostname:    isis.Hostname,
		Areas:       isis.Areas,
		Levels:      isis.Levels,
		Interfaces:  len(isis.Interfaces),
		Adjacencies: len(isis.Neighbors()),
	}
	if v.Role == network.TTZD && isis.System != (network.SystemID{}) {
		s.Converged = new(!isis.Busy)
		s.Overloaded = &isis.Overloaded
	}
	if v.Zone != nil {
		s.Zone = v.Zone.ID
	}
	return out.result(s, func() {
		t := out.table("System ID", unlessZero(s.System))
		t.row("Host name", s.Hostname)
		t.row("Interfaces", s.Interfaces)
		t.row("Adjacencies", s.Adjacencies)
		if s.Converged != nil {
			t.row("Areas", list(s.Areas))
			t.row("Levels", list(s.Levels))
			t.row("Converged", yesOrNo(*s.Converged))
			t.row("Overloaded", yesOrNo(*s.Overloaded))
		}
		if v.Zone != nil {
			t.row("Zone", v.Zone.Name()+", "+string(v.Zone.Phase))
		}
		t.end()
	})
}

func yesOrNo(answer bool) string { return choose(answer, "yes", "no") }

func showZone(out *console, v *network.View, _ bool) error {
	if v.Zone == nil {
		out.note("%s is in no zone.", v.Name)
		return out.result(v.Zone, func() {})
	}
	return out.result(v.Zone, func() { printZone(out, v.Zone) })
}

func printZone(out *console, z *network.Zone) {
	t := out.table("Zone", z.Name())
	if z.Name() != fmt.Sprint(z.ID) {
		t.row("Zone ID", z.ID)
	}
	t.row("Model", string(z.Model)+choose(z.Plain, ", plain", ""))
	t.row("Levels", list(z.Levels))
	if z.Model != network.MeshModel {
		t.row("Virtual node", z.VirtualNode().String()+choose(z.Hostname == "", "", " ("+z.Hostname+")"))
	}
	t.row("Role", z.Role)
	t.row("Phase", z.Phase)
	t.row("Desired state", z.Desired)
	if z.CrossingCost != nil {
		t.row("Crossing cost", *z.CrossingCost)
	}
	if z.WaitingFor != "" {
		t.row("Waiting for", z.WaitingFor)
	}
	t.end()

	out.blank()
	t = out.table("MEMBER", "SYSTEM ID", "ROLE", "REACHABLE", "SHOWN OUTSIDE")
	for _, m := range z.Members {
		role := m.Role + choose(m.System == z.Leader, ", leader", "")
		t.row(m.Hostname, m.System, role, yesOrNo(m.Reachable), yesOrNo(m.Shown))
	}
	t.end()
	for _, alarm := range z.Alarms {
		out.say("alarm %s: %s", alarm.Name, alarm.Text)
	}
}
