package main

import "github.com/spf13/cobra"

func labCommand(out *console, loc *locator) *cobra.Command {
	return group("lab", "Run a containerlab file in network namespaces, and work in its nodes",
		labUpCommand(out, loc),
		labDownCommand(out, loc),
		labListCommand(out),
		labExecCommand(out, loc),
		labLogsCommand(out, loc),
		labPingCommand(out, loc),
		labGenerateCommand(out),
	)
}
