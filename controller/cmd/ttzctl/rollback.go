package main

import (
	"time"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/network"
)

func rollbackCommand(out *console, loc *locator) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rollback ZONE...",
		Short: "Make zones visible again",
		Long: `Tell a zone to show its members again, show each phase, and return when it is
visible. In the middle of a migration the zone turns round. One member that
answers is enough. Several zones take turns by themselves.`,
		SuggestFor: []string{"abort"},
		Example:    "  sudo ttzctl rollback 600",
	}
	var timeout time.Duration
	timeoutFlag(cmd, &timeout)
	return walkCommand(out, loc, cmd, &timeout, walkerTowards(network.Visible))
}
