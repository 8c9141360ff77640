package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/fabric"
)

func (a *app) statusCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "status",
		Short: "Show every router, its zone, and what is wrong",
		Long: `Show every router and its zone, by the routers' own word. Below that stand the alarms,
the problems of interfaces, and the routers that are overloaded or have no configuration.
Exit status: 0 all is well, 1 there is an alarm, a problem on an interface or a zone
in parts, 2 a router does not answer.`,
		Example: "  sudo ttzctl status",
		Args:    arguments(0, 0),
		RunE:    a.onFabric(a.status),
	}
}

type networkStatus struct {
	Routers  []routerStatus       `json:"routers"`
	Alarms   []fabric.SharedAlarm `json:"alarms"`
	Problems []fabric.Problem     `json:"interface_problems"`
	Split    []splitZone          `json:"split_zones,omitempty"`
}

type routerStatus struct {
	Name         string          `json:"name"`
	Role         clab.Role       `json:"role"`
	Error        string          `json:"error,omitempty"`
	System       fabric.SystemID `json:"system_id,omitzero"`
	Neighbors    int             `json:"adjacencies"`
	LSPs         int             `json:"live_lsps"`
	Overloaded   bool            `json:"overloaded,omitempty"`
	Unconfigured bool            `json:"unconfigured,omitempty"`
	Zone         *fabric.Zone    `json:"zone,omitempty"`
}

func (a *app) status(ctx context.Context, f *fabric.Fabric, _ []string) error {
	views := fabric.Read(ctx, f.Routers, fabric.WithISIS|fabric.WithZone|fabric.WithDatabase|fabric.WithUnconfigured)
	return a.showStatus(views, f.Wiring)
}

func (a *app) showStatus(views []*fabric.View, wiring fabric.Wiring) error {
	s := networkStatus{
		Routers: []routerStatus{},
		Alarms:  orEmpty(fabric.SharedAlarms(views)), Problems: orEmpty(fabric.Problems(views, wiring)),
	}
	for _, v := range views {
		s.Routers = append(s.Routers, statusOf(v))
	}
	s.Split = splitZones(s.Routers)
	err := a.result(s, func() { a.printStatus(s) })
	switch {
	case err != nil:
		return err
	case fabric.Unread(views) != nil:
		return exitCode(exitUnknown)
	case len(s.Alarms) > 0, len(s.Problems) > 0, len(s.Split) > 0:
		return exitCode(exitNo)
	}
	return nil
}

func statusOf(v *fabric.View) routerStatus {
	s := routerStatus{
		Name: v.Name, Role: v.Role, LSPs: liveLSPs(v.Database), Zone: v.Zone,
		Overloaded: v.Overloaded(), Unconfigured: v.Unconfigured,
	}
	if v.ISIS != nil {
		s.System, s.Neighbors = v.ISIS.System, len(v.ISIS.Neighbors())
	}
	if v.Err != nil {
		s.Error = v.Err.Error()
	}
	return s
}

// leads reports whether the router is the leader of its zone.
func (r routerStatus) leads() bool { return r.Zone != nil && r.Zone.Leader == r.System }

// stillShown reports whether the router has yet to join its hidden zone.
func (r routerStatus) stillShown() bool {
	return r.Zone != nil && r.Zone.Phase == fabric.Hidden && r.Zone.Member(r.System).Shown
}

func liveLSPs(database []fabric.LSP) (count int) {
	for _, lsp := range database {
		if lsp.Live() {
			count++
		}
	}
	return count
}

func (a *app) printStatus(s networkStatus) {
	t := a.table("NODE", "ROUTER", "SYSTEM ID", "ADJACENCIES", "LSPS", "ZONE", "MODEL", "ROLE", "PHASE")
	for _, r := range s.Routers {
		switch z := r.Zone; {
		case r.Error != "":
			t.row(r.Name, r.Role, "no answer", "", "", "", "", "", "")
		case z == nil:
			t.row(r.Name, r.Role, unlessZero(r.System), r.Neighbors, r.LSPs, "", "", "", "")
		default:
			model := string(z.Model) + choose(z.Plain, ", plain", "")
			role := z.Role + choose(r.leads(), ", leader", "")
			phase := string(z.Phase) + choose(r.stillShown(), ", shown", "")
			t.row(r.Name, r.Role, r.System, r.Neighbors, r.LSPs, z.Name(), model, role, phase)
		}
	}
	t.end()
	notes := s.notes()
	if notes != nil {
		a.blank()
	}
	for _, note := range notes {
		a.say("%s", note)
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
		if r.leads() && r.Zone.WaitingFor != "" {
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
		add("%s: alarm %s: %s", fabric.JoinNames(alarm.Routers), alarm.Name, alarm.Text)
	}
	for _, z := range s.Split {
		notes = append(notes, z.explain()...)
	}
	return notes
}
