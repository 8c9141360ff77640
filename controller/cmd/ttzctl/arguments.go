package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
)

// arguments checks their number, and shows the usage if it is wrong. A negative most is no limit.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return fmt.Errorf("usage: %s", cmd.UseLine())
		}
		return nil
	}
}

// group returns a command that only holds others. Cobra would answer an
// unknown one with the help text and exit status 0.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: name, Short: short, RunE: func(cmd *cobra.Command, args []string) error {
		var names []string
		for _, c := range commands {
			names = append(names, c.Name())
		}
		problem := "a command is missing"
		if len(args) > 0 {
			problem = fmt.Sprintf("unknown command %q", args[0])
		}
		return fmt.Errorf("%s: '%s' takes %s", problem, cmd.CommandPath(), strings.Join(names, ", "))
	}}
	cmd.AddCommand(commands...)
	return cmd
}

// zoneArgument checks that the first argument could be a zone, before any router is asked.
func zoneArgument(_ *cobra.Command, args []string) error {
	_, err := network.ParseZoneRef(args[0])
	return err
}

// findZone returns the number of the zone that an argument names.
func findZone(ctx context.Context, f *fabric.Fabric, arg string) (network.ZoneID, error) {
	ref, err := network.ParseZoneRef(arg)
	if err != nil {
		return 0, err
	}
	return f.ZoneID(ctx, ref)
}
