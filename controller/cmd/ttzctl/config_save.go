package main

import (
	"context"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/startup"
)

func configSaveCommand(out *console, loc *locator) *cobra.Command {
	return &cobra.Command{
		Use:   "save [NODE]...",
		Short: "Write running configurations to the lab's startup files",
		Long: `Write the running configuration of each router, or of those named, to the file
that the lab starts it from. Keys are included, and a ttzd's file that has one is
made readable by its owner alone. The comments of a file that changes are lost.`,
		Example:           "  sudo ttzctl config save r61 r63",
		ValidArgsFunction: loc.completeNodes,
		RunE: func(cmd *cobra.Command, names []string) error {
			return saveConfigs(cmd.Context(), out, loc, names)
		},
	}
}

func saveConfigs(ctx context.Context, out *console, loc *locator, names []string) error {
	lab, err := loc.loadLab()
	if err != nil {
		return err
	}
	inv, err := inventory.OfLab(ctx, lab)
	if err != nil {
		return err
	}
	f := fabric.New(inv)
	defer f.Close()
	routers, err := routersNamed(f, names)
	if err != nil {
		return err
	}
	saved, err := startup.Save(ctx, lab, routers)
	if err != nil {
		return err
	}
	return out.result(saved, func() {
		t := out.table("NODE", "RESULT", "FILE")
		for _, s := range saved {
			t.row(s.Name, choose(s.Changed, "saved", "unchanged"), s.File)
		}
		t.end()
	})
}

// routersNamed returns the routers of some names, or all routers if there is no name.
func routersNamed(f *fabric.Fabric, names []string) (routers []*fabric.Router, err error) {
	if len(names) == 0 {
		return f.Routers, nil
	}
	for _, name := range names {
		r, err := f.Router(name)
		if err != nil {
			return nil, err
		}
		routers = append(routers, r)
	}
	return routers, nil
}
