package main

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/network"
)

// locator finds the routers that a command works on, by the flags that all commands share.
type locator struct {
	topology      string
	vars          []string
	inventoryFile string
}

// fabricWork is what a command does, once its routers are found.
type fabricWork func(ctx context.Context, f *fabric.Fabric, args []string) error

// zoneWork is fabricWork for a command about one zone.
type zoneWork func(ctx context.Context, f *fabric.Fabric, id network.ZoneID) error

func (loc *locator) labFile() (string, error) {
	if loc.inventoryFile != "" {
		return "", errors.New("this command works on a lab, not on an inventory file: name one with -t")
	}
	return clab.Find(cmp.Or(loc.topology, "."))
}

// loadLab reads the file of a lab that is meant to run already.
func (loc *locator) loadLab() (*clab.Lab, error) {
	file, err := loc.labFile()
	if err != nil {
		return nil, err
	}
	return clab.LoadDeployed(file, loc.vars...)
}

// loadInventory falls back on this machine's router when nothing else is named or found.
func (loc *locator) loadInventory(ctx context.Context) (*inventory.Inventory, error) {
	if loc.inventoryFile != "" {
		return inventory.Load(loc.inventoryFile)
	}
	lab, err := loc.loadLab()
	noLab := errors.Is(err, clab.ErrNoFile) && loc.topology == ""
	if local := inventory.Local(); noLab && local != nil {
		return local, nil
	}
	if err != nil {
		return nil, err
	}
	return inventory.OfLab(ctx, lab)
}

// onFabric adapts a command's work to cobra, and gives it the fabric.
func (loc *locator) onFabric(work fabricWork) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		inv, err := loc.loadInventory(cmd.Context())
		if err != nil {
			return err
		}
		f := fabric.New(inv)
		defer f.Close()
		return work(cmd.Context(), f, args)
	}
}

// onZone is onFabric for a command whose one argument is a zone, by number or name.
func (loc *locator) onZone(cmd *cobra.Command, work zoneWork) *cobra.Command {
	cmd.Args = cobra.MatchAll(arguments(1, 1), zoneArgument)
	cmd.ValidArgsFunction = cobra.NoFileCompletions
	cmd.RunE = loc.onFabric(func(ctx context.Context, f *fabric.Fabric, args []string) error {
		id, err := findZone(ctx, f, args[0])
		if err != nil {
			return err
		}
		return work(ctx, f, id)
	})
	return cmd
}

// completeNodes offers the nodes of the lab or inventory file, running or not.
func (loc *locator) completeNodes(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	var names []string
	if lab, err := loc.loadLab(); err == nil {
		for _, n := range lab.Nodes {
			names = append(names, n.Name)
		}
	} else if inv, err := inventory.Load(loc.inventoryFile); err == nil {
		for _, n := range inv.Nodes {
			names = append(names, n.Name)
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

var errNameANode = errors.New("name a node: 'ttzctl inventory' lists them")

// onRouter is onFabric for the router that is named, or else the only one.
func (loc *locator) onRouter(work func(context.Context, *fabric.Router) error) func(*cobra.Command, []string) error {
	return loc.onFabric(func(ctx context.Context, f *fabric.Fabric, args []string) error {
		if len(args) == 0 && len(f.Routers) != 1 {
			return errNameANode
		}
		if len(args) == 0 {
			return work(ctx, f.Routers[0])
		}
		router, err := f.Router(args[0])
		if err != nil {
			return err
		}
		return work(ctx, router)
	})
}
