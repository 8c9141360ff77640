package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/operate"
)

const aboutPaths = `A PATH is a gNMI path, and / by default. One that starts with isis is below the
IS-IS instance.`

func (a *app) configCommand() *cobra.Command {
	return group("config", "Work with the routers' configurations",
		a.configGetCommand(), a.configSetCommand(), a.configDiffCommand(), a.configSaveCommand())
}

func (a *app) configGetCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "get NODE [PATH]",
		Short: "Print a ttzd's running configuration",
		Long: "Print a ttzd's running configuration as YAML, without its passwords and keys.\n\n" + aboutPaths +
			" The exit status is 1 if nothing is configured there.",
		Example: `  sudo ttzctl config get r61
  sudo ttzctl config get r61 'isis/interfaces/interface[interface-id=eth1]'`,
		Args:              arguments(1, 2),
		ValidArgsFunction: a.completeNodes,
		RunE: a.onFabric(func(ctx context.Context, f *fabric.Fabric, args []string) error {
			r, path, err := routerAndPath(f, args)
			if err != nil {
				return err
			}
			return a.printConfig(ctx, r, path)
		}),
	}
}

func (a *app) printConfig(ctx context.Context, r *fabric.Router, path fabric.ConfigPath) error {
	settings, err := r.Config(ctx, path)
	if err != nil {
		return err
	}
	if a.json {
		err = a.result(orEmpty(settings), nil)
	} else {
		err = a.printSettings(path, settings)
	}
	if err == nil && len(settings) == 0 {
		a.note("%s has nothing configured at %s", r.Name, path.Short())
		return exitCode(exitNo)
	}
	return err
}

// routerAndPath reads the arguments NODE [PATH].
func routerAndPath(f *fabric.Fabric, args []string) (*fabric.Router, fabric.ConfigPath, error) {
	r, err := f.Router(args[0])
	if err != nil || len(args) == 1 {
		return r, "/", err
	}
	path, err := fabric.ParseConfigPath(args[1])
	return r, path, err
}

// printSettings makes each match of a wildcard a YAML document, which names its path.
func (a *app) printSettings(asked fabric.ConfigPath, settings []fabric.Setting) error {
	for _, s := range settings {
		text, err := operate.YAML(s.Value)
		if err != nil {
			return fmt.Errorf("%s: %w", s.Path, err)
		}
		if s.Path != asked {
			a.say("--- # %s", s.Path.Short())
		}
		if err := a.printLines(string(text)); err != nil {
			return err
		}
	}
	return nil
}
