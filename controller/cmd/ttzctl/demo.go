package main

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/netns"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/operate"
	"isis-ttz/controller/internal/probe"
	"isis-ttz/controller/internal/verify"
	"isis-ttz/lab"
)

const (
	demoLab     = "ttz600"
	demoZone    = 600
	demoWitness = "r15"
)

func demoCommand(out *console) *cobra.Command {
	return &cobra.Command{
		Use:   "demo",
		Short: "Hide a zone from FRR routers in a built-in lab, prove it, and roll back",
		Long: `Start the built-in lab ttz600, hide its six ttzd routers from the six FRR routers
around them, verify that, roll back and clean up, with pings running all the while.
It needs root, and takes under three minutes. Without FRR, plain ttzd stands outside.
Exit status: 0 if the zone verified and no ping was lost.`,
		Example: "  sudo ttzctl demo",
		Args:    arguments(0, 0),
		RunE:    func(cmd *cobra.Command, _ []string) error { return demoAndReport(cmd.Context(), out) },
	}
}

type demoReport struct {
	Outside    network.Role   `json:"outside"`
	LSPsBefore int            `json:"live_lsps_before"`
	LSPsHidden int            `json:"live_lsps_hidden"`
	LSPsAfter  int            `json:"live_lsps_after"`
	Migration  *walkReport    `json:"migration"`
	Verify     *verify.Report `json:"verify"`
	Rollback   *walkReport    `json:"rollback"`
	Pings      []probe.Result `json:"pings"`
	Seconds    float64        `json:"seconds"`
}

func demoAndReport(ctx context.Context, out *console) (err error) {
	ctx, release := out.outlivePipes(ctx)
	defer release()
	clock := out.progress()
	topology, cleanUp, err := unpackDemo(out)
	if err != nil {
		return err
	}
	defer cleanUp()
	report := &demoReport{Outside: topology.Node(demoWitness).Role}

	out.heading("Starting lab %s: zone %d of six ttzd routers, and six %s routers outside",
		demoLab, demoZone, report.Outside)
	started, inv, err := startLab(ctx, out, topology)
	if err != nil {
		return err
	}
	if err := errors.Join(runDemo(ctx, out, inv, report), started.Close()); err != nil {
		return err
	}
	report.Seconds = clock.seconds()

	sent, lost := countPings(report.Pings)
	err = out.result(report, func() {
		out.heading("Pings through migration and rollback")
		printPings(out, report.Pings)
		out.blank()
		out.say("%s held %d live LSPs, %d with the zone hidden, and %d after rollback. Verdict: %s.",
			demoWitness, report.LSPsBefore, report.LSPsHidden, report.LSPsAfter, report.Verify.Verdict)
		out.say("%d pings sent, %d lost. It took %.0f s, and the lab is gone.", sent, lost, report.Seconds)
	})
	if err == nil && (lost > 0 || report.Verify.Verdict != verify.Pass) {
		return exitError(exitNo)
	}
	return err
}

// unpackDemo writes the embedded lab to a folder of its own, and reads it.
func unpackDemo(out *console) (*clab.Lab, func(), error) {
	if err := netns.CheckPrivileges(); err != nil {
		return nil, nil, err
	}
	if _, err := netns.FindFRR(); err != nil {
		out.note("%v.\nPlain ttzd, with no zone configured, takes its place outside.", err)
		if err := os.Setenv("TTZ_OUTSIDE", string(network.TTZD)); err != nil {
			return nil, nil, err
		}
	}
	dir, err := os.MkdirTemp("", "ttzctl-demo-")
	if err != nil {
		return nil, nil, err
	}
	file, err := lab.Write(demoLab, dir)
	if err != nil {
		return nil, nil, errors.Join(err, os.RemoveAll(dir))
	}
	topology, err := clab.Load(file)
	if err != nil {
		return nil, nil, errors.Join(err, os.RemoveAll(dir))
	}
	return topology, func() { _ = os.RemoveAll(dir) }, nil
}

func runDemo(ctx context.Context, out *console, inv *inventory.Inventory, report *demoReport) (err error) {
	f := fabric.New(inv)
	defer f.Close()
	if _, err := converge(ctx, out, f, operate.Convergence{}, defaultTimeout); err != nil {
		return err
	}
	if report.LSPsBefore, err = showWitness(ctx, out, f, "before"); err != nil {
		return err
	}
	// Across the zone on paths that hiding changes, and to the innermost router.
	streams, err := startPings(ctx, inv, defaultPingRate, "r15", "r31", "r17", "r29", "r23", "r73")
	if err != nil {
		return err
	}
	defer func() { report.Pings = probe.Stop(streams...) }()

	out.heading("ttzctl migrate %d", demoZone)
	report.Migration = &walkReport{Zone: demoZone}
	report.Rollback = &walkReport{Zone: demoZone}
	migrate := migrationWalker(new(operate.Migration))
	if err := walkZones(ctx, out, f, defaultTimeout, migrate, report.Migration); err != nil {
		return err
	}
	if report.LSPsHidden, err = showWitness(ctx, out, f, "with the zone hidden"); err != nil {
		return err
	}
	out.heading("ttzctl verify %d", demoZone)
	if report.Verify, err = verify.Zone(ctx, f, demoZone); err != nil {
		return err
	}
	if !out.json {
		printVerdict(out, report.Verify)
	}
	out.heading("ttzctl rollback %d", demoZone)
	if err := walkZones(ctx, out, f, defaultTimeout, walkerTowards(network.Visible), report.Rollback); err != nil {
		return err
	}
	report.LSPsAfter, err = showWitness(ctx, out, f, "after rollback")
	return err
}

// showWitness prints an outside router's database, and counts its live LSPs.
func showWitness(ctx context.Context, out *console, f *fabric.Fabric, when string) (int, error) {
	router, err := f.Router(demoWitness)
	if err != nil {
		return 0, err
	}
	v := router.Read(ctx, network.WithDatabase)
	if v.Err == nil && !out.json {
		out.heading("The database of %s (%s), %s", v.Name, v.Role, when)
		printDatabase(out, v.Database, nil, false)
	}
	return network.LiveLSPs(v.Database), v.Err
}
