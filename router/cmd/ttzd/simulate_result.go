package main

import (
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"isis-ttz/router/internal/sim"
)

// simulationResult is the output of the simulate command.
type simulationResult struct {
	Routers           int      `json:"routers"`
	Links             int      `json:"links"`
	Model             string   `json:"model"`
	Seed              uint64   `json:"seed"`
	Loops             int      `json:"loops"`
	BlackHoles        int      `json:"black_holes"`
	Faults            []string `json:"first_faults"`
	RampSteps         int      `json:"ramp_steps"`
	Observer          string   `json:"outside_router"`
	OutsideLSPsBefore int      `json:"outside_lsps_before"`
	OutsideLSPsAfter  int      `json:"outside_lsps_after"`
	MigrationSeconds  int      `json:"migration_seconds"`
	RollbackSeconds   int      `json:"rollback_seconds"`
	RoutesRestored    bool     `json:"routes_restored"`
}

func summarise(t sim.Trial, report *sim.Report) simulationResult {
	r := simulationResult{
		Routers:           len(t.Links.Routers),
		Links:             len(t.Links.Links),
		Model:             t.Model.String(),
		Seed:              t.Seed,
		Faults:            []string{},
		RampSteps:         report.RampSteps,
		Observer:          report.Observer,
		OutsideLSPsBefore: report.LSPsBefore,
		OutsideLSPsAfter:  report.LSPsAfter,
		MigrationSeconds:  int(report.Migration / time.Second),
		RollbackSeconds:   int(report.Rollback / time.Second),
		RoutesRestored:    report.Restored,
	}
	r.Loops, r.BlackHoles = sim.Count(report.Faults)
	for _, f := range report.Faults[:min(len(report.Faults), maxFaultsShown)] {
		r.Faults = append(r.Faults, f.String())
	}
	return r
}

func (r simulationResult) print(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	restored := "every route is as before"
	if !r.RoutesRestored {
		restored = "some routes differ from before"
	}
	fmt.Fprintf(w, "network\t%d routers, %d links, %s model, seed %d\n", r.Routers, r.Links, r.Model, r.Seed)
	fmt.Fprintf(w, "LSPs on %s\t%d become %d\n", r.Observer, r.OutsideLSPsBefore, r.OutsideLSPsAfter)
	fmt.Fprintf(w, "migration\t%d s\nramp steps\t%d\n", r.MigrationSeconds, r.RampSteps)
	fmt.Fprintf(w, "rollback\t%d s; %s\n", r.RollbackSeconds, restored)
	fmt.Fprintf(w, "loops\t%d\nblack holes\t%d\n", r.Loops, r.BlackHoles)
	for _, f := range r.Faults {
		fmt.Fprintf(w, "\t%s\n", f)
	}
	return w.Flush()
}
