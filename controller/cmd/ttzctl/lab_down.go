package main

import (
	"os"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/netns"
)

func labDownCommand(out *console, loc *locator) *cobra.Command {
	return &cobra.Command{
		Use:     "down",
		Short:   "End the lab, and leave nothing behind",
		Example: "  sudo ttzctl lab down -t lab/ttz600",
		Args:    arguments(0, 0),
		RunE: func(*cobra.Command, []string) error {
			file, err := loc.labFile()
			if err != nil {
				return err
			}
			wasUp, err := netns.Down(file)
			if err != nil {
				return err
			}
			if _, err := os.Stat(file); err != nil && !wasUp {
				// A file that does not exist is more likely mistyped than a lab that is down.
				return err
			}
			return out.result(map[string]bool{"was_up": wasUp}, func() {
				out.say("The lab of %s %s.", file, choose(wasUp, "is down", "was not up in namespaces"))
			})
		},
	}
}
