package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/inventory"
)

// app holds the flags that all commands share, and where they print.
type app struct {
	topology      string
	vars          []string
	inventoryFile string
	json          bool

	stdout, stderr io.Writer
}

func (a *app) labFile() (string, error) {
	if a.inventoryFile != "" {
		return "", errors.New("this command works on a lab, not on an inventory file: name one with -t")
	}
	return clab.Find(cmp.Or(a.topology, "."))
}

// loadLab reads the file of a lab that is meant to run already.
func (a *app) loadLab() (*clab.Lab, error) {
	file, err := a.labFile()
	if err != nil {
		return nil, err
	}
	return clab.LoadDeployed(file, a.vars...)
}

// loadInventory falls back on this machine's router when nothing else is named or found.
func (a *app) loadInventory(ctx context.Context) (*inventory.Inventory, error) {
	if a.inventoryFile != "" {
		return inventory.Load(a.inventoryFile)
	}
	lab, err := a.loadLab()
	if local := inventory.Local(); errors.Is(err, clab.ErrNoFile) && a.topology == "" && local != nil {
		return local, nil
	} else if err != nil {
		return nil, err
	}
	return inventory.OfLab(ctx, lab)
}

// onFabric adapts a command's work to cobra, and gives it the fabric.
func (a *app) onFabric(work func(ctx context.Context, f *fabric.Fabric, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		inv, err := a.loadInventory(cmd.Context())
		if err != nil {
			return err
		}
		f := fabric.New(inv)
		defer f.Close()
		return work(cmd.Context(), f, args)
	}
}

// onZone is onFabric for a command whose one argument is a zone, by number or name.
func (a *app) onZone(cmd *cobra.Command, work func(context.Context, *fabric.Fabric, fabric.ZoneID) error) *cobra.Command {
	cmd.Args = cobra.MatchAll(arguments(1, 1), zoneArgument)
	cmd.ValidArgsFunction = cobra.NoFileCompletions
	cmd.RunE = a.onFabric(func(ctx context.Context, f *fabric.Fabric, args []string) error {
		id, err := findZone(ctx, f, args[0])
		if err != nil {
			return err
		}
		return work(ctx, f, id)
	})
	return cmd
}

// zoneArgument checks that the first argument could be a zone, before any router is asked.
func zoneArgument(_ *cobra.Command, args []string) error {
	_, err := fabric.ParseZoneRef(args[0])
	return err
}

// findZone returns the number of the zone that an argument names.
func findZone(ctx context.Context, f *fabric.Fabric, arg string) (fabric.ZoneID, error) {
	ref, err := fabric.ParseZoneRef(arg)
	if err != nil {
		return 0, err
	}
	return f.ZoneID(ctx, ref)
}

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

// completeNodes offers the nodes of the lab or inventory file, running or not.
func (a *app) completeNodes(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	var names []string
	if lab, err := a.loadLab(); err == nil {
		for _, n := range lab.Nodes {
			names = append(names, n.Name)
		}
	} else if inv, err := inventory.Load(a.inventoryFile); err == nil {
		for _, n := range inv.Nodes {
			names = append(names, n.Name)
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
