package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
)

func (a *app) showCommand() *cobra.Command {
	return group("show", "Show one router's state",
		a.showWhole("summary", "Show a router's identity and counts", summaryPart()),
		a.showSome("interfaces", "Show a router's IS-IS interfaces", "the interface of this `NAME`", interfacesPart),
		a.showSome("neighbors", "Show a router's adjacencies", "those with this host `NAME`, system ID or interface", neighborsPart),
		a.showPart("bfd", "Show a router's BFD sessions", bfdPart),
		a.showWhole("zone", "Show a router's zone, as it sees it", zoneStatePart()),
		a.showSome("database", "Show a router's link-state database", "the LSPs of this host `NAME`, system ID or LSP ID", databasePart),
		a.showRoutesCommand(), a.showLabelsCommand())
}

// shownPart is something that a show command prints, and what it must read for that.
type shownPart struct {
	needs fabric.Parts
	print func(a *app, v *fabric.View, detail bool) error
}

// interfacesPart shows the interface of a name, or all for the empty one.
func interfacesPart(only string) shownPart {
	return shownPart{fabric.WithISIS, func(a *app, v *fabric.View, detail bool) error {
		chosen := slices.DeleteFunc(v.ISIS.Interfaces, func(i fabric.Interface) bool { return only != "" && i.Name != only })
		return cmp.Or(a.showInterfaces(chosen, detail), a.expectSome(v, len(chosen), "IS-IS interface", only))
	}}
}

// neighborsPart shows the adjacencies of a name, or all for the empty one.
func neighborsPart(only string) shownPart {
	return shownPart{fabric.WithISIS, func(a *app, v *fabric.View, detail bool) error {
		var chosen []fabric.Adjacency
		for _, i := range v.ISIS.Interfaces {
			for _, n := range i.Adjacencies {
				if only == "" || slices.Contains([]string{n.Hostname, n.System.String(), n.Interface}, only) {
					chosen = append(chosen, n)
				}
			}
		}
		return cmp.Or(a.showNeighbors(chosen, detail), a.expectSome(v, len(chosen), "neighbour", only))
	}}
}

// expectSome makes it a no if a name was asked for, and nothing has it.
func (a *app) expectSome(v *fabric.View, found int, what, only string) error {
	if only == "" || found > 0 {
		return nil
	}
	a.note("%s has no %s %s", v.Name, what, only)
	return exitCode(exitNo)
}

func bfdPart() shownPart { return shownPart{fabric.WithBFD, (*app).showBFD} }

var errNameANode = errors.New("name a node: 'ttzctl inventory' lists them")

// onRouter is onFabric for the router that is named, or else the only one.
func (a *app) onRouter(work func(context.Context, *fabric.Router) error) func(*cobra.Command, []string) error {
	return a.onFabric(func(ctx context.Context, f *fabric.Fabric, args []string) error {
		if len(args) == 0 && len(f.Routers) != 1 {
			return errNameANode
		} else if len(args) == 0 {
			return work(ctx, f.Routers[0])
		}
		router, err := f.Router(args[0])
		if err != nil {
			return err
		}
		return work(ctx, router)
	})
}

// showPart takes a function, as the part may depend on flags that are yet to be parsed.
func (a *app) showPart(name, short string, part func() shownPart) *cobra.Command {
	var detail bool
	cmd := a.routerCommand(name, short, func(ctx context.Context, router *fabric.Router) error {
		return a.show(ctx, router, part(), detail)
	})
	cmd.Example += " --detail"
	cmd.Flags().BoolVar(&detail, "detail", false, "show more; JSON always has it all")
	return cmd
}

// showSome is showPart for a list of which one may ask for a few by name.
func (a *app) showSome(name, short, which string, part func(only string) shownPart) *cobra.Command {
	var only string
	cmd := a.showPart(name, short, func() shownPart { return part(only) })
	cmd.Flags().StringVar(&only, "only", "", "show only "+which)
	return cmd
}

// showWhole is showPart for a part that has no more detail to show.
func (a *app) showWhole(name, short string, part shownPart) *cobra.Command {
	return a.routerCommand(name, short, func(ctx context.Context, router *fabric.Router) error {
		return a.show(ctx, router, part, false)
	})
}

func (a *app) routerCommand(name, short string, work func(context.Context, *fabric.Router) error) *cobra.Command {
	return &cobra.Command{
		Use:               name + " [NODE]",
		Short:             short,
		Long:              short + ", for ttzd and FRR alike.\nOn a router itself, no node or flag is needed.",
		Example:           fmt.Sprintf("  sudo ttzctl show %s r61", name),
		Args:              arguments(0, 1),
		ValidArgsFunction: a.completeNodes,
		RunE:              a.onRouter(work),
	}
}

func (a *app) show(ctx context.Context, router *fabric.Router, part shownPart, detail bool) error {
	v := router.Read(ctx, part.needs)
	if v.Err != nil {
		return v.Err
	}
	if v.ISIS == nil && part.needs&fabric.WithISIS != 0 {
		a.note("%s runs no IS-IS.", v.Name)
		v.ISIS = new(fabric.ISIS)
	}
	return part.print(a, v, detail)
}

// brief cuts a row to its first columns unless detail is wanted.
func brief(detail bool, columns int, cells ...any) []any {
	if detail {
		return cells
	}
	return cells[:columns]
}

func (a *app) showInterfaces(all []fabric.Interface, detail bool) error {
	return a.result(orEmpty(all), func() {
		t := a.table(brief(detail, 6, "INTERFACE", "STATE", "TYPE", "METRIC", "ADJACENCIES", "ZONE", "SPEAKS AS", "ADDRESSES")...)
		for _, i := range all {
			kind := choose(i.Passive, "passive", choose(i.LAN, "lan", "point-to-point"))
			t.row(brief(detail, 6, i.Name, choose(i.Up, "up", "down"), kind, i.Metric, len(i.Neighbors()), i.ZoneRole,
				unlessZero(i.SpeaksAs), list(i.Addresses))...)
		}
		t.end()
		for _, i := range all {
			if i.Problem != "" {
				a.say("%s: %s", i.Name, i.Problem)
			}
		}
	})
}

func (a *app) showNeighbors(all []fabric.Adjacency, detail bool) error {
	return a.result(orEmpty(all), func() {
		t := a.table(brief(detail, 6, "INTERFACE", "LEVEL", "SYSTEM ID", "HOST NAME", "STATE", "HOLD", "AREAS", "ADDRESSES")...)
		for _, n := range all {
			t.row(brief(detail, 6, n.Interface, n.Level, n.System, n.Hostname, n.State, n.HoldTime, list(n.Areas), list(n.Addresses))...)
		}
		t.end()
	})
}

func (a *app) showBFD(v *fabric.View, detail bool) error {
	return a.result(orEmpty(v.BFD), func() {
		t := a.table(brief(detail, 6, "INTERFACE", "NEIGHBOUR", "STATE", "INTERVAL", "DETECTION", "FAILURES", "LOCAL", "DIAGNOSTIC")...)
		for _, s := range v.BFD {
			t.row(brief(detail, 6, s.Interface, s.Remote, s.State, unlessZero(s.Interval), unlessZero(s.DetectionTime), s.Failures,
				unlessZero(s.Local), s.Diagnostic)...)
		}
		t.end()
		for _, s := range v.BFD {
			if s.Problem != "" {
				a.say("%s, %s: %s", s.Interface, s.Remote, s.Problem)
			}
		}
	})
}
