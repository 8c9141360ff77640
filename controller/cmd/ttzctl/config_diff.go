package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/startup"
	"isis-ttz/controller/internal/ttzd"
)

// comparison is one router's running configuration against a file.
type comparison struct {
	Name        string            `json:"name"`
	File        string            `json:"file"`
	Differences []ttzd.Difference `json:"differences"`
	Error       string            `json:"error,omitempty"`
}

func configDiffCommand(out *console, loc *locator) *cobra.Command {
	var file string
	cmd := &cobra.Command{
		Use:   "diff [NODE]...",
		Short: "Compare running configurations with startup files",
		Long: `Compare the running configuration of each ttzd, or of those named, with the file
that the lab starts it from. A line with - is running, and one with + is in the
file. The router compares, so spelling makes no difference, and a key that differs
is found and not shown.

Exit status: 0 if all are the same, 1 if one differs, 2 if one could not be compared.`,
		Example: `  sudo ttzctl config diff
  ttzctl -i routers.yml config diff edge1 --file edge1.yaml`,
		ValidArgsFunction: loc.completeNodes,
		RunE: loc.onFabric(func(ctx context.Context, f *fabric.Fabric, names []string) error {
			return diffConfigs(ctx, out, loc, f, names, file)
		}),
	}
	cmd.Flags().StringVarP(&file, "file", "f", "", "compare one router with this `FILE`; - is standard input")
	return cmd
}

func diffConfigs(ctx context.Context, out *console, loc *locator, f *fabric.Fabric, names []string, file string) error {
	routers, err := routersNamed(f, names)
	if err != nil {
		return err
	}
	if len(names) == 0 {
		routers = slices.DeleteFunc(slices.Clone(routers), func(r *fabric.Router) bool {
			return r.Role != network.TTZD
		})
	}
	var lab *clab.Lab
	switch {
	case len(routers) == 0:
		return errors.New("there is no ttzd")
	case file != "" && len(routers) > 1:
		return errors.New("name the one router to compare with --file")
	case file == "":
		if lab, err = loc.loadLab(); err != nil {
			return fmt.Errorf("%w; or give --file", err)
		}
	}

	var all []comparison
	var code exitError
	for _, r := range routers {
		c := comparison{Name: r.Name, File: file}
		if lab != nil {
			c.File = startup.File(lab.Node(r.Name))
		}
		differences, err := compareConfig(ctx, r, c.File)
		c.Differences = orEmpty(differences)
		if err != nil {
			c.Error = err.Error()
			code = exitUnknown
		} else if len(differences) > 0 {
			code = max(code, exitNo)
		}
		all = append(all, c)
	}
	if err := out.result(all, func() { printComparisons(out, all) }); err != nil {
		return err
	}
	return code
}

func compareConfig(ctx context.Context, r *fabric.Router, file string) ([]ttzd.Difference, error) {
	if file == "" {
		return nil, fmt.Errorf("%s: the lab gives it no startup file", r.Name)
	}
	text, err := readConfigFile(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.Name, err)
	}
	whole := ttzd.ConfigEdit{Values: []ttzd.ConfigValue{{Path: "/", Text: text}}, Replace: true}
	differences, err := r.TTZD.Edit(ctx, whole, ttzd.Compare)
	if errors.Is(err, ttzd.ErrRejected) {
		err = fmt.Errorf("%s: %w", file, err)
	}
	return differences, err
}

func printComparisons(out *console, all []comparison) {
	for _, c := range all {
		switch {
		case c.Error != "":
			out.note("ttzctl: %s", c.Error)
		case len(c.Differences) == 0:
			out.say("%s runs %s", c.Name, c.File)
		default:
			out.say("--- %s, running", c.Name)
			out.say("+++ %s", c.File)
			printDifferences(out, c.Differences)
		}
	}
}
