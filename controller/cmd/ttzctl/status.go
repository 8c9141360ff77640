package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
)

func statusCommand(out *console, loc *locator) *cobra.Command {
	return &cobra.Command{
		Use:   "status",
		Short: "Show every router, its zone, and what is wrong",
		Long: `Show every router and its zone, by the routers' own word. Below that stand the alarms,
the problems of interfaces, and the routers that are overloaded or have no configuration.
Exit status: 0 all is well, 1 there is an alarm, a problem on an interface or a zone
in parts, 2 a router does not answer.`,
		Example: "  sudo ttzctl status",
		Args:    arguments(0, 0),
		RunE: loc.onFabric(func(ctx context.Context, f *fabric.Fabric, _ []string) error {
			const parts = network.WithISIS | network.WithZone | network.WithDatabase | network.WithUnconfigured
			return showStatus(out, fabric.Read(ctx, f.Routers, parts), f.Wiring)
		}),
	}
}

type networkStatus struct {
	Routers  []routerStatus        `json:"routers"`
	Alarms   []network.SharedAlarm `json:"alarms"`
	Problems []network.Problem     `json:"interface_problems"`
	Split    []splitZone           `json:"split_zones,omitempty"`
}

type routerStatus struct {
	Name         string           `json:"name"`
	Role         network.Role     `json:"role"`
	Error        string           `json:"error,omitempty"`
	System       network.SystemID `json:"system_id,omitzero"`
	Neighbors    int              `json:"adjacencies"`
	LSPs         int              `json:"live_lsps"`
	Overloaded   bool             `json:"overloaded,omitempty"`
	Unconfigured bool             `json:"unconfigured,omitempty"`
	Zone         *network.Zone    `json:"zone,omitempty"`

	// leads is set if the router is the leader of its zone.
	leads bool
}

func showStatus(out *console, views []*network.View, wiring network.Wiring) error {
	s := networkStatus{
		Routers:  []routerStatus{},
		Alarms:   orEmpty(network.SharedAlarms(views)),
		Problems: orEmpty(network.Problems(views, wiring)),
	}
	for _, v := range views {
		s.Routers = append(s.Routers, statusOf(v))
	}
	s.Split = splitZones(s.Routers)
	err := out.result(s, func() { printStatus(out, s) })
	switch {
	case err != nil:
		return err
	case network.Unread(views) != nil:
		return exitError(exitUnknown)
	case len(s.Alarms) > 0, len(s.Problems) > 0, len(s.Split) > 0:
		return exitError(exitNo)
	}
	return nil
}

func statusOf(v *network.View) routerStatus {
	s := routerStatus{
		Name:         v.Name,
		Role:         v.Role,
		LSPs:         network.LiveLSPs(v.Database),
		Zone:         v.Zone,
		Overloaded:   v.Overloaded(),
		Unconfigured: v.Unconfigured,
		leads:        v.Leads(),
	}
	if v.ISIS != nil {
		s.System = v.ISIS.System
		s.Neighbors = len(v.ISIS.Neighbors())
	}
	if v.Err != nil {
		s.Error = v.Err.Error()
	}
	return s
}

// stillShown reports whether the router has yet to join its hidden zone.
func (r routerStatus) stillShown() bool {
	return r.Zone != nil && r.Zone.Phase == network.Hidden && r.Zone.Member(r.System).Shown
}

func printStatus(out *console, s networkStatus) {
	t := out.table("NODE", "ROUTER", "SYSTEM ID", "ADJACENCIES", "LSPS", "ZONE", "MODEL", "ROLE", "PHASE")
	for _, r := range s.Routers {
		switch z := r.Zone; {
		case r.Error != "":
			t.row(r.Name, r.Role, "no answer", "", "", "", "", "", "")
		case z == nil:
			t.row(r.Name, r.Role, unlessZero(r.System), r.Neighbors, r.LSPs, "", "", "", "")
		default:
			model := string(z.Model) + choose(z.Plain, ", plain", "")
			role := z.Role + choose(r.leads, ", leader", "")
			phase := string(z.Phase) + choose(r.stillShown(), ", shown", "")
			t.row(r.Name, r.Role, r.System, r.Neighbors, r.LSPs, z.Name(), model, role, phase)
		}
	}
	t.end()
	notes := s.notes()
	if notes != nil {
		out.blank()
	}
	for _, note := range notes {
		out.say("%s", note)
	}
}

// notes are the lines below the table.
func (s networkStatus) notes() (notes []string) {
	add := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	var overloaded, unconfigured []string
	for _, r := range s.Routers {
		if r.Error != "" {
			add("%s", r.Error)
		}
		if r.stillShown() {
			add("%s is still shown outside: it has yet to join hidden zone %s.", r.Name, r.Zone.Name())
		}
		if r.leads && r.Zone.WaitingFor != "" {
			add("Zone %s is waiting for %s.", r.Zone.Name(), r.Zone.WaitingFor)
		}
		if r.Overloaded {
			overloaded = append(overloaded, r.Name)
		}
		if r.Unconfigured {
			unconfigured = append(unconfigured, r.Name)
		}
	}
	if unconfigured != nil {
		add("%s: no configuration", strings.Join(unconfigured, ", "))
	}
	if overloaded != nil {
		add("%s: overloaded, and so not used for transit", strings.Join(overloaded, ", "))
	}
	for _, p := range s.Problems {
		add("%s:%s: %s", p.Router, p.Interface, p.Text)
	}
	for _, alarm := range s.Alarms {
		add("%s: alarm %s: %s", network.JoinNames(alarm.Routers), alarm.Name, alarm.Text)
	}
	for _, z := range s.Split {
		notes = append(notes, z.explain()...)
	}
	return notes
}
