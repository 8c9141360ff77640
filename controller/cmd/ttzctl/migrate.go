package main

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/operate"
	"isis-ttz/controller/internal/plan"
	"isis-ttz/controller/internal/verify"
)

func migrateCommand(out *console, loc *locator) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "migrate ZONE...",
		Short: "Hide zones, verify them, and roll back if that fails",
		Long: `Refuse if the plan has a blocker. Otherwise tell the zone to hide, show each
phase, and verify it. If verification fails or the deadline passes, roll back and
say why. The routers do the walk themselves and keep this command's journal: if it
is stopped they carry on, and run again, here or elsewhere, it does what is left.
Several zones take turns by themselves.
Exit status: 0 hidden and no fault found, 1 refused, rolled back or overtaken.`,
		Example: "  sudo ttzctl migrate 600",
	}
	var request operate.Migration
	var timeout time.Duration
	flags := cmd.Flags()
	flags.BoolVar(&request.Force, "force", false, "give the command even with blockers, or where a rollback is owed")
	flags.BoolVar(&request.NoVerify, "no-verify", false, "return as soon as the members say that they are hidden")
	flags.BoolVar(&request.NoRollback, "no-rollback", false, "report a failure, and leave the zone as it is")
	flags.Var((*durationFlag)(&request.Deadline), "deadline",
		"roll back if the walk takes longer (default three times the plan's time, and 5m more)")
	flags.Var((*durationFlag)(&request.Settle), "settle",
		fmt.Sprintf("roll back if verification still fails after this (default %v)", operate.DefaultSettle))
	flags.Var((*durationFlag)(&timeout), "timeout", "stop watching after this, and roll nothing back (default never)")

	return walkCommand(out, loc, cmd, &timeout, migrationWalker(&request))
}

// migrationWalker is the walker that migrates each zone as a request says, when it is run.
func migrationWalker(request *operate.Migration) walker {
	return func(ctx context.Context, f *fabric.Fabric, walks []operate.Walk, reports []*walkReport) error {
		var all []operate.Migration
		for i, r := range reports {
			m := *request
			m.Walk = walks[i]
			m.Force = request.Force
			m.Stage = r.showStage
			m.Planned = r.showPlan
			m.Verified = func(v *verify.Report) { r.Verdict, r.Weak = v.Verdict, v.Weak }
			all = append(all, m)
		}
		return operate.Migrate(ctx, f, all...)
	}
}

func (r *walkReport) showStage(stage operate.Stage) {
	// The walk is not announced, as each of its phases is.
	if stage != operate.Walking {
		r.progress.reached(string(stage) + r.label())
	}
}

func (r *walkReport) showPlan(p *plan.Plan) {
	r.PlannedSeconds = p.Seconds
	if p.Seconds > 0 && len(p.Blockers) == 0 {
		r.progress.reached(fmt.Sprintf("no blocker; the walk takes %s%s", describeWalk(p.Walk), r.label()))
	}
}
