package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/generate"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/linklist"
)

type generateFlags struct {
	links   string
	fatTree int
	zones   []string
	outside string
	out     string
	name    string
	force   bool
}

func labGenerateCommand(out *console) *cobra.Command {
	var o generateFlags
	cmd := &cobra.Command{
		Use:   "generate (--links FILE | --fat-tree K) --out DIR",
		Short: "Write a lab from a list of links, or as a fat tree",
		Long: fmt.Sprintf(`Write DIR/%s and the configuration of every router. The members of zones
run ttzd. Router rN has the loopbacks 10.255.(N/256).(N%%256) and 2001:db8:ff::N.

The list is CSV or TSV, with one link a line and the columns from, to, metric and,
optionally, reverse_metric. It may have up to %d routers and %d links.

A fat tree has K*K/4 core routers from r1, and then K pods, each of K/2
aggregation routers and K/2 top-of-rack routers. K is even, and at most %d.`,
			generate.File, linklist.MaxRouters, linklist.MaxLinks, linklist.MaxFatTree),
		Example: `  ttzctl lab generate --links backbone.tsv --zone 600=r1,r2,r5 --out backbone
  ttzctl lab generate --fat-tree 4 --zone 601=r5-r8 --zone 602=r9-r12 --out fabric`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if o.out == "" || cmd.Flags().Changed("fat-tree") == (o.links != "") {
				return fmt.Errorf("usage: %s", cmd.UseLine())
			}
			return labGenerate(out, &o)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&o.links, "links", "", "the `FILE` with the list of links; - is standard input")
	flags.IntVar(&o.fatTree, "fat-tree", 0, "make a three-tier fat tree of routers with `K` ports")
	flags.StringArrayVar(&o.zones, "zone", nil, "a zone and its members, as `ID=r1,r2,r5-r9`; may repeat")
	flags.StringVar(&o.outside, "outside", string(network.FRR), "what runs outside the zones: frr or ttzd")
	flags.StringVar(&o.out, "out", "", "the `DIR` to write")
	flags.StringVar(&o.name, "name", "", "the lab's `NAME` (default: that of DIR)")
	flags.BoolVar(&o.force, "force", false, "replace the files of a lab that is already in DIR")

	// These fail only for a flag that does not exist.
	_ = cmd.MarkFlagDirname("out")
	_ = cmd.RegisterFlagCompletionFunc("outside",
		cobra.FixedCompletions([]string{"frr", "ttzd"}, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func labGenerate(out *console, o *generateFlags) error {
	outside := network.Role(strings.ToLower(o.outside))
	if !outside.IsRouter() {
		return fmt.Errorf("--outside is %q: want %s or %s", o.outside, network.FRR, network.TTZD)
	}
	topology, err := readNetwork(out, o)
	if err != nil {
		return err
	}
	if apart := topology.Apart(topology.Routers); len(apart) > 0 {
		out.warn(fmt.Errorf("no links lead from %s to %s", topology.Routers[0].Name, linklist.Names(apart)))
	}
	zones := []linklist.ZoneID{}
	for _, text := range o.zones {
		id, err := topology.AddZone(text)
		if err != nil {
			return err
		}
		zones = append(zones, id)
	}
	lab, err := generate.New(o.labName(), topology, outside)
	if err != nil {
		return err
	}
	err = lab.Write(o.out, o.force)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%w: choose another --out, or replace it with --force", err)
	}
	if err != nil {
		return err
	}
	return printGenerated(out, filepath.Join(o.out, generate.File), topology, zones, outside)
}

func readNetwork(out *console, o *generateFlags) (*linklist.Network, error) {
	if o.links == "" {
		return linklist.FatTree(o.fatTree)
	}
	file := os.Stdin
	if o.links != "-" {
		var err error
		if file, err = os.Open(o.links); err != nil {
			return nil, err
		}
		defer file.Close()
	}
	topology, warnings, err := linklist.Read(file.Name(), file)
	for _, warning := range warnings {
		out.warn(errors.New(warning))
	}
	return topology, err
}

// labName falls back on the folder's name, so that two generated labs can be deployed at once.
func (o *generateFlags) labName() string {
	if o.name != "" {
		return o.name
	}
	if dir, err := filepath.Abs(o.out); err == nil && clab.CheckName(filepath.Base(dir)) == nil {
		return filepath.Base(dir)
	}
	return "lab"
}

func printGenerated(
	out *console, file string, topology *linklist.Network, zones []linklist.ZoneID, outside network.Role,
) error {
	return out.result(struct {
		File    string            `json:"file"`
		Routers int               `json:"routers"`
		Links   int               `json:"links"`
		Zones   []linklist.ZoneID `json:"zone_ids"`
	}{file, len(topology.Routers), len(topology.Links), zones}, func() {
		t := out.table("ZONE", "ROUTER", "COUNT", "NODES")
		for _, id := range zones {
			members := topology.Members(id)
			t.row(id, network.TTZD, len(members), linklist.Names(members))
		}
		if others := topology.Members(0); len(others) > 0 {
			t.row("", outside, len(others), linklist.Names(others))
		}
		t.end()
		out.blank()
		out.say("Wrote %s: %d routers, %d links. Next: sudo ttzctl lab up -t %[1]s",
			file, len(topology.Routers), len(topology.Links))
	})
}
