package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/netns"
)

func labLogsCommand(out *console, loc *locator) *cobra.Command {
	return &cobra.Command{
		Use:               "logs NODE",
		Short:             "Print what a node in namespaces has logged",
		Example:           "  sudo ttzctl lab logs r61",
		Args:              arguments(1, 1),
		ValidArgsFunction: loc.completeNodes,
		RunE: func(_ *cobra.Command, args []string) error {
			file, err := loc.labFile()
			if err != nil {
				return err
			}
			lab, err := netns.Open(file)
			if errors.Is(err, netns.ErrNotUp) {
				return fmt.Errorf("%w in namespaces; for a container, use 'docker logs'", err)
			}
			if err != nil {
				return err
			}
			for _, n := range lab.Nodes {
				if n.Name == args[0] {
					return printLog(out, n.Log)
				}
			}
			return fmt.Errorf("no node %q in %s", args[0], lab.Name)
		},
	}
}

func printLog(out *console, file string) error {
	text, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	return out.printLines(string(text))
}
