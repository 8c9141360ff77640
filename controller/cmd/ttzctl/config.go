package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/startup"
	"isis-ttz/controller/internal/ttzd"
)

const aboutPaths = `A PATH is a gNMI path, and / by default. One that starts with isis is below the
IS-IS instance.`

func configCommand(out *console, loc *locator) *cobra.Command {
	return group("config", "Work with the routers' configurations",
		configGetCommand(out, loc),
		configSetCommand(out, loc),
		configDiffCommand(out, loc),
		configSaveCommand(out, loc),
	)
}

func configGetCommand(out *console, loc *locator) *cobra.Command {
	return &cobra.Command{
		Use:   "get NODE [PATH]",
		Short: "Print a ttzd's running configuration",
		Long: "Print a ttzd's running configuration as YAML, without its passwords and keys.\n\n" + aboutPaths +
			" The exit status is 1 if nothing is configured there.",
		Example: `  sudo ttzctl config get r61
  sudo ttzctl config get r61 'isis/interfaces/interface[interface-id=eth1]'`,
		Args:              arguments(1, 2),
		ValidArgsFunction: loc.completeNodes,
		RunE: loc.onFabric(func(ctx context.Context, f *fabric.Fabric, args []string) error {
			r, path, err := routerAndPath(f, args)
			if err != nil {
				return err
			}
			return printConfig(ctx, out, r, path)
		}),
	}
}

func printConfig(ctx context.Context, out *console, r *fabric.Router, path ttzd.ConfigPath) error {
	settings, err := r.TTZD.Config(ctx, path)
	if err != nil {
		return err
	}
	if out.json {
		err = out.result(orEmpty(settings), nil)
	} else {
		err = printSettings(out, path, settings)
	}
	if err == nil && len(settings) == 0 {
		out.note("%s has nothing configured at %s", r.Name, path.Short())
		return exitError(exitNo)
	}
	return err
}

// routerAndPath reads the arguments NODE [PATH].
func routerAndPath(f *fabric.Fabric, args []string) (*fabric.Router, ttzd.ConfigPath, error) {
	r, err := f.Router(args[0])
	if err != nil || len(args) == 1 {
		return r, "/", err
	}
	path, err := ttzd.ParseConfigPath(args[1])
	return r, path, err
}

// printSettings makes each match of a wildcard a YAML document, which names its path.
func printSettings(out *console, asked ttzd.ConfigPath, settings []ttzd.Setting) error {
	for _, s := range settings {
		text, err := startup.YAML(s.Value)
		if err != nil {
			return fmt.Errorf("%s: %w", s.Path, err)
		}
		if s.Path != asked {
			out.say("--- # %s", s.Path.Short())
		}
		if err := out.printLines(string(text)); err != nil {
			return err
		}
	}
	return nil
}
