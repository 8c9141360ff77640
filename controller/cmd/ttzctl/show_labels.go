package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
)

func (a *app) showLabelsCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "labels [NODE]",
		Short:             "Show a ttzd's MPLS labels",
		Long:              "Show what a ttzd does with each MPLS label, and the SIDs that have none.\nOn a router itself, no node or flag is needed.",
		Example:           "  sudo ttzctl show labels r61",
		Args:              arguments(0, 1),
		ValidArgsFunction: a.completeNodes,
		RunE:              a.onRouter(a.showLabels),
	}
}

func (a *app) showLabels(ctx context.Context, router *fabric.Router) error {
	labels, err := router.Labels(ctx)
	if err != nil {
		return err
	}
	if !labels.Enabled {
		a.note("%s runs no segment routing.", router.Name)
	}
	return a.result(labels, func() { a.printLabels(labels) })
}

func (a *app) printLabels(labels *fabric.Labels) {
	t := a.table("LABEL", "SEGMENT", "PREFIX", "ACTION", "INTERFACE", "GATEWAY")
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
		a.say("%s", problem)
	}
	if labels.NotInstalled != "" {
		a.say("Not in the kernel: %s", labels.NotInstalled)
	}
}
