package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
)

func showCommand(out *console, loc *locator) *cobra.Command {
	return group("show", "Show one router's state",
		showWhole(out, loc, "summary", "Show a router's identity and counts", summaryPart()),
		showSome(out, loc, "interfaces", "Show a router's IS-IS interfaces", "the interface of this `NAME`",
			interfacesPart),
		showSome(out, loc, "neighbors", "Show a router's adjacencies",
			"those with this host `NAME`, system ID or interface", neighborsPart),
		showPart(out, loc, "bfd", "Show a router's BFD sessions", bfdPart),
		showWhole(out, loc, "zone", "Show a router's zone, as it sees it", zoneStatePart()),
		showSome(out, loc, "database", "Show a router's link-state database",
			"the LSPs of this host `NAME`, system ID or LSP ID", databasePart),
		showRoutesCommand(out, loc),
		showLabelsCommand(out, loc),
	)
}

// showable is something that a show command prints, and what it must read for that.
type showable struct {
	needs network.Parts
	print func(out *console, v *network.View, detail bool) error
}

// expectSome makes the exit status a no if a name was asked for, and nothing has that name.
func expectSome(out *console, v *network.View, found int, what, only string) error {
	if only == "" || found > 0 {
		return nil
	}
	out.note("%s has no %s %s", v.Name, what, only)
	return exitError(exitNo)
}

// showPart returns a show command with the flag --detail. It takes a function, as the part may depend on flags
// that are yet to be parsed.
func showPart(out *console, loc *locator, name, short string, part func() showable) *cobra.Command {
	var detail bool
	cmd := routerCommand(loc, name, short, func(ctx context.Context, router *fabric.Router) error {
		return readAndShow(ctx, out, router, part(), detail)
	})
	cmd.Example += " --detail"
	cmd.Flags().BoolVar(&detail, "detail", false, "show more; JSON always has it all")
	return cmd
}

// showSome is showPart for a list of which one may ask for a few by name.
func showSome(out *console, loc *locator, name, short, which string, part func(only string) showable) *cobra.Command {
	var only string
	cmd := showPart(out, loc, name, short, func() showable { return part(only) })
	cmd.Flags().StringVar(&only, "only", "", "show only "+which)
	return cmd
}

// showWhole is showPart for a part that has no more detail to show.
func showWhole(out *console, loc *locator, name, short string, part showable) *cobra.Command {
	return routerCommand(loc, name, short, func(ctx context.Context, router *fabric.Router) error {
		return readAndShow(ctx, out, router, part, false)
	})
}

func routerCommand(loc *locator, name, short string, work func(context.Context, *fabric.Router) error) *cobra.Command {
	return &cobra.Command{
		Use:               name + " [NODE]",
		Short:             short,
		Long:              short + ", for ttzd and FRR alike.\nOn a router itself, no node or flag is needed.",
		Example:           fmt.Sprintf("  sudo ttzctl show %s r61", name),
		Args:              arguments(0, 1),
		ValidArgsFunction: loc.completeNodes,
		RunE:              loc.onRouter(work),
	}
}

func readAndShow(ctx context.Context, out *console, router *fabric.Router, part showable, detail bool) error {
	v := router.Read(ctx, part.needs)
	if v.Err != nil {
		return v.Err
	}
	if v.ISIS == nil && part.needs&network.WithISIS != 0 {
		out.note("%s runs no IS-IS.", v.Name)
		v.ISIS = new(network.ISIS)
	}
	return part.print(out, v, detail)
}
