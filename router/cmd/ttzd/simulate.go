package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"isis-ttz/controller/linklist"
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
)

// simulation is the flags of the simulate command.
type simulation struct {
	links, model, outside string
	zones, without        []string
	seed                  uint64
	json                  bool
}

const (
	// slowestRouter is well inside the default of outside-spf-time, with FRR's second taken off.
	slowestRouter = 400 * time.Millisecond
	// maxSimulatedRouters keeps the simulator within a few gigabytes: every router holds the whole database.
	maxSimulatedRouters = 1500
	maxFaultsShown      = 10
)

func simulateCommand() *cobra.Command {
	var s simulation
	cmd := &cobra.Command{
		Use:   "simulate --links FILE --zone ID=ROUTERS",
		Short: "Try a zone on your own topology, with no lab and no root",
		Long: `Run the real protocol on a virtual clock: converge, hide all zones, and roll back.
Every forwarding table is checked for loops and black holes at every instant.

It exits 0 if nothing was lost, 1 if something was or a zone cannot be hidden,
and 2 on bad input.`,
		Example: `  ttzd simulate --links backbone.tsv --zone 600=r1,r2,r10-r19

  # Two meshes at once
  ttzd simulate --links backbone.csv --zone 600=r1-r5 --zone 700=r6-r9 --model mesh --json

  # What the ramp is for
  ttzd simulate --links backbone.tsv --zone 600=r1-r9 --without ramp`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return s.run(cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&s.links, "links", "",
		"a CSV or TSV `FILE` of from, to, metric and reverse_metric; - is standard input")
	flags.StringArrayVar(&s.zones, "zone", nil, "a zone and its members, as `ID=ROUTERS`; may repeat")
	flags.StringVar(&s.model, "model", "node", "the `MODEL` of the zones: node, mesh or area-proxy")
	flags.StringVar(&s.outside, "outside", "frr", "the `KIND` of router that the others act as: frr or ttzd")
	flags.StringSliceVar(&s.without, "without", nil, "leave out a `PRECAUTION`: ramp, turns or rank-order")
	flags.Uint64Var(&s.seed, "seed", 1, "the `NUMBER` that all delays are drawn from")
	flags.BoolVar(&s.json, "json", false, "print one JSON object")
	cobra.CheckErr(errors.Join(cmd.MarkFlagRequired("links"), cmd.MarkFlagRequired("zone")))
	return cmd
}

func (s simulation) run(stdin io.Reader, stdout, stderr io.Writer) error {
	trial, err := s.trial()
	if err != nil {
		return err
	}
	if trial.Links, err = s.read(stdin, stderr); err != nil {
		return err
	}
	if !s.json {
		trial.Progress = func(stage string) { fmt.Fprintf(stderr, "%s...\n", stage) }
	}
	report, err := trial.Run()
	if err != nil {
		return failed(err)
	}
	result := summarise(trial, report)
	if s.json {
		err = json.NewEncoder(stdout).Encode(result)
	} else {
		err = result.print(stdout)
	}
	if err == nil && (len(report.Faults) > 0 || !report.Restored) {
		err = errors.New("traffic would be lost")
	}
	return failed(err)
}

func (s simulation) trial() (sim.Trial, error) {
	t := sim.Trial{
		Options: sim.Options{Seed: s.seed, IPv4Only: true, Slowest: slowestRouter},
		LikeFRR: s.outside == "frr",
	}
	var known bool
	t.Model, known = map[string]pdu.ZoneModel{
		"node":       pdu.NodeModel,
		"mesh":       pdu.MeshModel,
		"area-proxy": pdu.ProxyModel,
	}[s.model]
	if !known {
		return t, fmt.Errorf("--model %q is not node, mesh or area-proxy", s.model)
	}
	if s.outside != "frr" && s.outside != "ttzd" {
		return t, fmt.Errorf("--outside %q is neither frr nor ttzd", s.outside)
	}
	for _, precaution := range s.without {
		switch precaution {
		case "ramp":
			t.Jump = true
		case "turns":
			t.NoTurns = true
		case "rank-order":
			t.Adjust = func(z *config.Zone) { z.RankDelay = 0 }
		default:
			return t, fmt.Errorf("--without %q is none of ramp, turns and rank-order", precaution)
		}
	}
	return t, nil
}

func (s simulation) read(input io.Reader, stderr io.Writer) (*linklist.Network, error) {
	name := "standard input"
	if s.links != "-" {
		file, err := os.Open(s.links)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		name = s.links
		input = file
	}
	network, warnings, err := linklist.Read(name, input)
	if err != nil {
		return nil, err
	}
	for _, warning := range warnings {
		fmt.Fprintln(stderr, "ttzd: warning:", warning)
	}
	if len(network.Routers) > maxSimulatedRouters {
		return nil, fmt.Errorf("%s has %d routers; the simulator's limit is %d",
			name, len(network.Routers), maxSimulatedRouters)
	}
	for _, zone := range s.zones {
		if _, err := network.AddZone(zone); err != nil {
			return nil, err
		}
	}
	if len(network.Members(0)) == 0 {
		return nil, errors.New("every router is in a zone; leave one out, to see what the outside sees")
	}
	return network, nil
}
