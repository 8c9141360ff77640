package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/yamlfile"
)

// setFlags are those of config set.
type setFlags struct {
	file            string
	deletes         []string
	replace, dryRun bool
}

func (a *app) configSetCommand() *cobra.Command {
	var o setFlags
	cmd := &cobra.Command{
		Use:   "set NODE [PATH [VALUE]]",
		Short: "Change a ttzd's configuration, and print what changed",
		Long: `Change a ttzd's configuration in one transaction, and print what changed. A VALUE
is that of a leaf, or else YAML or JSON as in a startup file.

` + aboutPaths,
		Example: `  sudo ttzctl config set r61 /system/config/hostname edge-1
  sudo ttzctl config set r61 isis/global/lsp-bit '{overload-bit: {config: {set-bit: true}}}'
  sudo ttzctl config set r61 --delete isis/global/lsp-bit
  sudo ttzctl config set r61 --file r61.yaml --replace --dry-run`,
		Args: cobra.MatchAll(arguments(1, 3), func(_ *cobra.Command, args []string) error {
			switch hasText := len(args) == 3 || o.file != ""; {
			case len(args) == 3 && o.file != "":
				return errors.New("give a VALUE or --file, not both")
			case !hasText && (len(args) == 2 || o.replace || len(o.deletes) == 0):
				return errors.New("give a PATH and its VALUE, or --file, or --delete PATH")
			}
			return nil
		}),
		ValidArgsFunction: a.completeNodes,
		RunE: a.onFabric(func(ctx context.Context, f *fabric.Fabric, args []string) error {
			return a.setConfig(ctx, f, args, o)
		}),
	}
	flags := cmd.Flags()
	flags.StringVarP(&o.file, "file", "f", "", "take the value from a `FILE`; - is standard input")
	flags.BoolVar(&o.replace, "replace", false, "drop all that is at the path, in place of merging with it")
	flags.StringArrayVar(&o.deletes, "delete", nil, "first delete a `PATH`; may repeat")
	flags.BoolVar(&o.dryRun, "dry-run", false, "have the router check the change, and not make it")
	return cmd
}

func (a *app) setConfig(ctx context.Context, f *fabric.Fabric, args []string, o setFlags) error {
	r, path, err := routerAndPath(f, args)
	if err != nil {
		return err
	}
	edit, mode := fabric.ConfigEdit{Replace: o.replace}, fabric.Apply
	if o.dryRun {
		mode = fabric.DryRun
	}
	for _, text := range o.deletes {
		path, err := fabric.ParseConfigPath(text)
		if err != nil {
			return err
		}
		edit.Delete = append(edit.Delete, path)
	}
	if len(args) == 3 {
		edit.Values = []fabric.ConfigValue{{Path: path, Text: args[2]}}
	} else if o.file != "" {
		text, err := readConfigFile(o.file)
		if err != nil {
			return err
		}
		edit.Values = []fabric.ConfigValue{{Path: path, Text: text}}
	}

	differences, err := r.Edit(ctx, edit, mode)
	if errors.Is(err, fabric.ErrRejected) {
		if o.file != "" {
			err = fmt.Errorf("%s: %w", o.file, err)
		}
		a.printError(err)
		return exitCode(exitNo)
	} else if err != nil {
		return err
	}
	return a.printEdit(r, differences, !o.dryRun)
}

func (a *app) printEdit(r *fabric.Router, differences []fabric.Difference, applied bool) error {
	result := struct {
		Name        string              `json:"name"`
		Applied     bool                `json:"applied"`
		Differences []fabric.Difference `json:"differences"`
	}{r.Name, applied, orEmpty(differences)}
	return a.result(result, func() {
		a.printDifferences(differences)
		if len(differences) == 0 {
			a.say("%s has that configuration already.", r.Name)
		} else if !applied {
			a.say("%s would take this. Nothing was changed.", r.Name)
		}
	})
}

// readConfigFile leaves out the last line's end, which is no part of a leaf's value.
func readConfigFile(file string) (string, error) {
	text, err := yamlfile.Read(choose(file == "-", "/dev/stdin", file))
	return strings.TrimSuffix(strings.TrimSuffix(string(text), "\n"), "\r"), err
}

func (a *app) printDifferences(all []fabric.Difference) {
	const red, green = 31, 32
	for _, d := range all {
		if d.Old != nil {
			fmt.Fprintln(a.stdout, a.colour(red, plain(fmt.Sprintf("- %s: %s", d.Path.Short(), d.Old))))
		}
		if d.New != nil {
			fmt.Fprintln(a.stdout, a.colour(green, plain(fmt.Sprintf("+ %s: %s", d.Path.Short(), d.New))))
		}
	}
}
