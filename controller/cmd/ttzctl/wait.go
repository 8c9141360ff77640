package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/operate"
)

func waitCommand(out *console, loc *locator) *cobra.Command {
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:   "wait",
		Short: "Wait until the network has converged",
		Long: `Wait until every router has a configuration, every working link has its adjacency,
the databases agree, no zone is walking, the kernels have a path to every announced
loopback, and nothing changes any more.
Exit status: 0 converged, 1 not in time.`,
		Example: "  sudo ttzctl wait --timeout 1m",
		Args:    arguments(0, 0),
		RunE: loc.onFabric(func(ctx context.Context, f *fabric.Fabric, _ []string) error {
			seconds, err := converge(ctx, out, f, operate.Convergence{}, timeout)
			if err != nil {
				return err
			}
			return out.result(struct {
				Converged bool    `json:"converged"`
				Seconds   float64 `json:"seconds"`
			}{true, seconds}, func() { out.say("The network has converged.") })
		}),
	}
	timeoutFlag(cmd, &timeout)
	return cmd
}

func converge(
	ctx context.Context, out *console, f *fabric.Fabric, convergence operate.Convergence, timeout time.Duration,
) (seconds float64, err error) {
	ctx, cancel := withTimeout(ctx, timeout)
	defer cancel()
	p := out.progress()
	defer p.clear()
	convergence.Waiting = p.waiting
	unconfigured, err := convergence.Wait(ctx, f)
	if err != nil {
		return 0, err
	}
	if len(unconfigured) > 0 {
		p.reached("converged, with no configuration yet on " + network.JoinNames(unconfigured))
	} else {
		p.reached("converged")
	}
	return p.seconds(), nil
}
