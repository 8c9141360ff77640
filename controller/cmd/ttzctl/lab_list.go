package main

import (
	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/netns"
)

func labListCommand(out *console) *cobra.Command {
	return &cobra.Command{
		Use:     "list",
		Short:   "List the labs that run in namespaces on this machine",
		Example: "  sudo ttzctl lab list",
		Args:    arguments(0, 0),
		RunE: func(*cobra.Command, []string) error {
			labs, err := netns.List()
			if err != nil {
				return err
			}
			type entry struct {
				Name  string `json:"name"`
				Nodes int    `json:"nodes"`
				File  string `json:"file"`
			}
			entries := []entry{}
			for _, lab := range labs {
				entries = append(entries, entry{lab.Name, len(lab.Nodes), lab.File})
			}
			return out.result(entries, func() {
				t := out.table("LAB", "NODES", "FILE")
				for _, e := range entries {
					t.row(e.Name, e.Nodes, e.File)
				}
				t.end()
			})
		},
	}
}
