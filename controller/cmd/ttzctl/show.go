package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
)

func (a *app) showCommand() *cobra.Command {
	var kernel bool
	routes := a.showPart("routes", "Show a router's best routes", func() fabric.Parts {
		if kernel {
			return fabric.WithTable
		}
		return fabric.WithRoutes
	}, a.showRoutes)
	routes.Flags().BoolVar(&kernel, "kernel", false, "show what the kernel has, not what the router says")

	always := func(parts fabric.Parts) func() fabric.Parts { return func() fabric.Parts { return parts } }
	return group("show", "Show one router's interfaces, neighbours, BFD sessions, database, routes or labels",
		a.showPart("interfaces", "Show a router's IS-IS interfaces", always(fabric.WithISIS), a.showInterfaces),
		a.showPart("neighbors", "Show a router's adjacencies", always(fabric.WithISIS), a.showNeighbors),
		a.showPart("bfd", "Show a router's BFD sessions", always(fabric.WithBFD), a.showBFD),
		a.showPart("database", "Show a router's link-state database", always(fabric.WithISIS|fabric.WithDatabase), a.showDatabase),
		routes, a.showLabelsCommand())
}

// onRouter is onFabric for the router that is named, or else the only one.
func (a *app) onRouter(work func(context.Context, *fabric.Router) error) func(*cobra.Command, []string) error {
	return a.onFabric(func(ctx context.Context, f *fabric.Fabric, args []string) error {
		if len(args) == 0 && len(f.Routers) != 1 {
			return errors.New("name a node: 'ttzctl inventory' lists them")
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

func (a *app) showPart(name, short string, parts func() fabric.Parts, show func(v *fabric.View, detail bool) error) *cobra.Command {
	var detail bool
	cmd := &cobra.Command{
		Use:               name + " [NODE]",
		Short:             short,
		Long:              short + ", for ttzd and FRR alike.\nOn a router itself, no node or flag is needed.",
		Example:           fmt.Sprintf("  sudo ttzctl show %s r15 --detail", name),
		Args:              arguments(0, 1),
		ValidArgsFunction: a.completeNodes,
		RunE: a.onRouter(func(ctx context.Context, router *fabric.Router) error {
			v := router.Read(ctx, parts())
			if v.Err != nil {
				return v.Err
			}
			if v.ISIS == nil && parts()&fabric.WithISIS != 0 {
				a.note("%s runs no IS-IS.", v.Name)
				v.ISIS = new(fabric.ISIS)
			}
			return show(v, detail)
		}),
	}
	cmd.Flags().BoolVar(&detail, "detail", false, "show more; JSON always has it all")
	return cmd
}

// brief cuts a row to its first columns unless detail is wanted.
func brief(detail bool, columns int, cells ...any) []any {
	if detail {
		return cells
	}
	return cells[:columns]
}

func (a *app) showInterfaces(v *fabric.View, detail bool) error {
	return a.result(orEmpty(v.ISIS.Interfaces), func() {
		t := a.table(brief(detail, 6, "INTERFACE", "STATE", "TYPE", "METRIC", "ADJACENCIES", "ZONE", "SPEAKS AS", "ADDRESSES")...)
		for _, i := range v.ISIS.Interfaces {
			kind := choose(i.Passive, "passive", choose(i.LAN, "lan", "point-to-point"))
			t.row(brief(detail, 6, i.Name, choose(i.Up, "up", "down"), kind, i.Metric, len(i.Neighbors()), i.ZoneRole,
				unlessZero(i.SpeaksAs), list(i.Addresses))...)
		}
		t.end()
		for _, i := range v.ISIS.Interfaces {
			if i.Problem != "" {
				a.say("%s: %s", i.Name, i.Problem)
			}
		}
	})
}

func (a *app) showNeighbors(v *fabric.View, detail bool) error {
	var all []fabric.Adjacency
	for _, i := range v.ISIS.Interfaces {
		all = append(all, i.Adjacencies...)
	}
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

func (a *app) showDatabase(v *fabric.View, detail bool) error {
	return a.result(orEmpty(v.Database), func() { a.printDatabase(v.Database, detail) })
}

func (a *app) printDatabase(database []fabric.LSP, detail bool) {
	names := map[fabric.SystemID]string{}
	t := a.table("LEVEL", "LSP ID", "HOST NAME", "SEQUENCE", "CHECKSUM", "LIFETIME", "NEIGHBOURS", "PREFIXES")
	for _, lsp := range database {
		if lsp.Live() && lsp.Hostname != "" {
			names[lsp.ID.System] = " (" + lsp.Hostname + ")"
		}
		t.row(lsp.Level, lsp.ID, lsp.Hostname, fmt.Sprintf("%#08x", lsp.Sequence), fmt.Sprintf("%#04x", lsp.Checksum),
			choose(lsp.Live(), fmt.Sprint(lsp.Lifetime), "purged"), len(lsp.Neighbors), len(lsp.Prefixes))
	}
	t.end()
	a.say("%d live LSPs", liveLSPs(database))
	for _, lsp := range database {
		if !detail || !lsp.Live() {
			continue
		}
		a.blank()
		a.say("Level %d LSP %s%s", lsp.Level, lsp.ID, names[lsp.ID.System])
		for _, n := range lsp.Neighbors {
			a.say("  neighbour %s%s, metric %d", n.ID, names[n.ID.System], n.Metric)
		}
		for _, p := range lsp.Prefixes {
			a.say("  prefix %s, metric %d", p.Prefix, p.Metric)
		}
	}
}

func (a *app) showRoutes(v *fabric.View, detail bool) error {
	routes := v.Routes
	if v.Table != nil && !v.Table.FromKernel {
		return fmt.Errorf("%s: the inventory gives it neither ssh nor exec, so its kernel cannot be read", v.Name)
	} else if v.Table != nil {
		routes = v.Table.Routes
	}
	return a.result(orEmpty(routes), func() {
		t := a.table(brief(detail, 4, "PREFIX", "PROTOCOL", "METRIC", "INTERFACES", "GATEWAYS", "LEVEL")...)
		for _, r := range routes {
			var interfaces, gateways []any
			for _, hop := range r.NextHops {
				interfaces, gateways = append(interfaces, hop.Interface), append(gateways, unlessZero(hop.Gateway))
			}
			t.row(brief(detail, 4, r.Prefix, r.Protocol, r.Metric, choose(interfaces == nil, "discard", list(interfaces)),
				list(gateways), unlessZero(r.Level))...)
		}
		t.end()
	})
}
