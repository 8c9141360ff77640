package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/netns"
	"isis-ttz/controller/internal/operate"
)

// timePerNode lengthens the default timeout of a large lab, whose nodes share one machine.
const timePerNode = 2 * time.Second

func labUpCommand(out *console, loc *locator) *cobra.Command {
	var timeout time.Duration
	var noWait bool
	cmd := &cobra.Command{
		Use:   "up",
		Short: "Start the lab, and wait until it has converged",
		Long: `Start the lab in network namespaces, with the ttzd beside this program and this
machine's FRR (or the one in the root folder that TTZ_FRR_ROOT names). It needs
root, and no Docker. If it fails or is interrupted, nothing is left behind.
With no --timeout, a lab of more than 150 nodes gets 2 s for each.`,
		Example: "  sudo ttzctl lab up -t lab/ttz600",
		Args:    arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			file, err := loc.labFile()
			if err != nil {
				return err
			}
			lab, err := clab.Load(file, loc.vars...)
			if err != nil {
				return err
			}
			if !cmd.Flags().Changed("timeout") {
				timeout = max(timeout, time.Duration(len(lab.Nodes))*timePerNode)
			}
			return labUp(cmd.Context(), out, lab, timeout, !noWait)
		},
	}
	timeoutFlag(cmd, &timeout)
	cmd.Flags().BoolVar(&noWait, "no-wait", false, "return once the routers run, converged or not")
	return cmd
}

func labUp(ctx context.Context, out *console, lab *clab.Lab, timeout time.Duration, wait bool) error {
	ctx, release := out.outlivePipes(ctx)
	defer release()
	started, inv, err := startLab(ctx, out, lab)
	if err != nil {
		return err
	}
	if wait {
		f := fabric.New(inv)
		defer f.Close()
		_, err = converge(ctx, out, f, operate.Convergence{AllowUnconfigured: true}, timeout)
	}
	if errors.Is(err, errTimeout) {
		err = fmt.Errorf("%w\nthe lab was taken down; to look into it, start it with --no-wait", err)
	} else if err == nil {
		err = started.Detach(ctx)
	}
	if err != nil {
		return errors.Join(err, started.Close())
	}
	if err := printInventory(out, inv); err != nil || out.json {
		return err
	}
	out.blank()
	out.say("Next: ttzctl status, ttzctl lab exec NODE -- COMMAND, ttzctl lab down")
	return nil
}

func startLab(ctx context.Context, out *console, lab *clab.Lab) (*netns.Started, *inventory.Inventory, error) {
	started, err := netns.Up(ctx, lab)
	if err != nil {
		return nil, nil, err
	}
	for _, warning := range started.Warnings {
		out.warn(errors.New(warning))
	}
	out.note("Started lab %s: %d nodes, %d links.", lab.Name, len(started.Nodes), len(lab.Links))
	return started, inventory.OfNamespaces(lab, started.Lab), nil
}
