package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
)

func showLabelsCommand(out *console, loc *locator) *cobra.Command {
	return &cobra.Command{
		Use:   "labels [NODE]",
		Short: "Show a ttzd's MPLS labels",
		Long: "Show what a ttzd does with each MPLS label, and the SIDs that have none.\n" +
			"On a router itself, no node or flag is needed.",
		Example:           "  sudo ttzctl show labels r61",
		Args:              arguments(0, 1),
		ValidArgsFunction: loc.completeNodes,
		RunE: loc.onRouter(func(ctx context.Context, router *fabric.Router) error {
			return showLabels(ctx, out, router)
		}),
	}
}

func showLabels(ctx context.Context, out *console, router *fabric.Router) error {
	labels, err := router.TTZD.Labels(ctx)
	if err != nil {
		return err
	}
	if !labels.Enabled {
		out.note("%s runs no segment routing.", router.Name)
	}
	return out.result(labels, func() { printLabels(out, labels) })
}

func printLabels(out *console, labels *network.Labels) {
	t := out.table("LABEL", "SEGMENT", "PREFIX", "ACTION", "INTERFACE", "GATEWAY")
	for _, l := range labels.Entries {
		if len(l.NextHops) == 0 {
			t.row(l.Label, l.Segment, unlessZero(l.Prefix), "ends here", "", "")
		}
		for _, hop := range l.NextHops {
			action := "pop"
			if hop.Out != nil {
				action = fmt.Sprint("swap ", *hop.Out)
			}
			t.row(l.Label, l.Segment, unlessZero(l.Prefix), action, hop.Interface, hop.Gateway)
		}
	}
	t.end()
	for _, problem := range labels.Problems {
		out.say("%s", problem)
	}
	if labels.NotInstalled != "" {
		out.say("Not in the kernel: %s", labels.NotInstalled)
	}
}
