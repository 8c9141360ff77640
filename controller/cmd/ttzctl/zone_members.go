package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/operate"
)

func zoneAddCommand(out *console, loc *locator) *cobra.Command {
	return changeCommand(out, loc, operate.Change.Add, "Zone %s now has %s.", &cobra.Command{
		Use:   "add ZONE NODE...",
		Short: "Add routers to a visible or hidden zone, all or none",
		Long: `Configure routers like the zone's members, turn the links to them into zone
links, and return when they have joined. In a hidden zone they vanish outside.`,
		Example: "  sudo ttzctl zone add 600 r75",
	})
}

func zoneRemoveCommand(out *console, loc *locator) *cobra.Command {
	return changeCommand(out, loc, operate.Change.Remove, "Zone %s no longer has %s.", &cobra.Command{
		Use:   "remove ZONE NODE...",
		Short: "Take routers out of a visible or hidden zone, all or none",
		Long: `Make plain IS-IS routers of some members, and turn the links to them into
boundary links. It refuses if the other members would not be connected.`,
		Example: "  sudo ttzctl zone remove 600 r73",
	})
}

type memberChange func(operate.Change, context.Context, *fabric.Fabric) ([]operate.Placement, error)

// changeCommand makes cmd change the members of a zone. The conclusion is a format for the zone and the routers.
func changeCommand(
	out *console, loc *locator, change memberChange, conclusion string, cmd *cobra.Command,
) *cobra.Command {
	var timeout time.Duration
	timeoutFlag(cmd, &timeout)
	cmd.Args = cobra.MatchAll(arguments(2, -1), zoneArgument)
	cmd.ValidArgsFunction = func(cmd *cobra.Command, args []string, word string) ([]string, cobra.ShellCompDirective) {
		if len(args) == 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return loc.completeNodes(cmd, args, word)
	}
	cmd.RunE = loc.onFabric(func(ctx context.Context, f *fabric.Fabric, args []string) error {
		ctx, cancel := withTimeout(ctx, timeout)
		defer cancel()
		id, err := findZone(ctx, f, args[0])
		if err != nil {
			return err
		}
		p := out.progress()
		routers := slices.Compact(slices.Sorted(slices.Values(args[1:])))
		request := operate.Change{Zone: id, Routers: routers, Waiting: p.waiting, Warn: out.warn}
		placements, err := change(request, ctx, f)
		p.clear()
		if err != nil {
			return err
		}
		return showPlacements(out, id, placements, fmt.Sprintf(conclusion, f.ZoneName(id), list(routers)))
	})
	return cmd
}
