package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/printable"
	"isis-ttz/controller/internal/ttzd"
	"isis-ttz/controller/internal/yamlfile"
)

// setFlags are those of config set.
type setFlags struct {
	file            string
	deletes         []string
	replace, dryRun bool
}

func configSetCommand(out *console, loc *locator) *cobra.Command {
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
		ValidArgsFunction: loc.completeNodes,
		RunE: loc.onFabric(func(ctx context.Context, f *fabric.Fabric, args []string) error {
			return setConfig(ctx, out, f, args, o)
		}),
	}
	flags := cmd.Flags()
	flags.StringVarP(&o.file, "file", "f", "", "take the value from a `FILE`; - is standard input")
	flags.BoolVar(&o.replace, "replace", false, "drop all that is at the path, in place of merging with it")
	flags.StringArrayVar(&o.deletes, "delete", nil, "first delete a `PATH`; may repeat")
	flags.BoolVar(&o.dryRun, "dry-run", false, "have the router check the change, and not make it")
	return cmd
}

func setConfig(ctx context.Context, out *console, f *fabric.Fabric, args []string, o setFlags) error {
	r, path, err := routerAndPath(f, args)
	if err != nil {
		return err
	}
	edit := ttzd.ConfigEdit{Replace: o.replace}
	mode := ttzd.Apply
	if o.dryRun {
		mode = ttzd.DryRun
	}
	for _, text := range o.deletes {
		path, err := ttzd.ParseConfigPath(text)
		if err != nil {
			return err
		}
		edit.Delete = append(edit.Delete, path)
	}
	if len(args) == 3 {
		edit.Values = []ttzd.ConfigValue{{Path: path, Text: args[2]}}
	} else if o.file != "" {
		text, err := readConfigFile(o.file)
		if err != nil {
			return err
		}
		edit.Values = []ttzd.ConfigValue{{Path: path, Text: text}}
	}

	differences, err := r.TTZD.Edit(ctx, edit, mode)
	if errors.Is(err, ttzd.ErrRejected) {
		if o.file != "" {
			err = fmt.Errorf("%s: %w", o.file, err)
		}
		out.printError(err)
		return exitError(exitNo)
	}
	if err != nil {
		return err
	}
	return printEdit(out, r, differences, !o.dryRun)
}

func printEdit(out *console, r *fabric.Router, differences []ttzd.Difference, applied bool) error {
	result := struct {
		Name        string            `json:"name"`
		Applied     bool              `json:"applied"`
		Differences []ttzd.Difference `json:"differences"`
	}{r.Name, applied, orEmpty(differences)}
	return out.result(result, func() {
		printDifferences(out, differences)
		if len(differences) == 0 {
			out.say("%s has that configuration already.", r.Name)
		} else if !applied {
			out.say("%s would take this. Nothing was changed.", r.Name)
		}
	})
}

// readConfigFile leaves out the last line's end, which is no part of a leaf's value.
func readConfigFile(file string) (string, error) {
	text, err := yamlfile.Read(choose(file == "-", "/dev/stdin", file))
	return strings.TrimSuffix(strings.TrimSuffix(string(text), "\n"), "\r"), err
}

func printDifferences(out *console, all []ttzd.Difference) {
	for _, d := range all {
		if d.Old != nil {
			fmt.Fprintln(out.stdout, out.colour(red, printable.Text(fmt.Sprintf("- %s: %s", d.Path.Short(), d.Old))))
		}
		if d.New != nil {
			fmt.Fprintln(out.stdout, out.colour(green, printable.Text(fmt.Sprintf("+ %s: %s", d.Path.Short(), d.New))))
		}
	}
}
