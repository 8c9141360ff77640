package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/operate"
	"isis-ttz/controller/internal/verify"
)

// walker moves zones. Each walk comes with its zone and the means to show it, and has its report at the same index.
type walker func(ctx context.Context, f *fabric.Fabric, walks []operate.Walk, reports []*walkReport) error

// walkerTowards is the walker that only commands and follows.
func walkerTowards(desired network.Phase) walker {
	return func(ctx context.Context, f *fabric.Fabric, walks []operate.Walk, _ []*walkReport) error {
		for i := range walks {
			walks[i].Desired = desired
		}
		return operate.RunWalks(ctx, f, walks...)
	}
}

// walkCommand makes cmd move the zones that it names.
func walkCommand(out *console, loc *locator, cmd *cobra.Command, timeout *time.Duration, move walker) *cobra.Command {
	cmd.Args = cobra.MatchAll(arguments(1, -1), func(cmd *cobra.Command, args []string) (err error) {
		for i := 0; err == nil && i < len(args); i++ {
			err = zoneArgument(cmd, args[i:])
		}
		return err
	})
	cmd.ValidArgsFunction = cobra.NoFileCompletions
	cmd.RunE = loc.onFabric(func(ctx context.Context, f *fabric.Fabric, args []string) error {
		var reports []*walkReport
		for _, arg := range args {
			id, err := findZone(ctx, f, arg)
			if err != nil {
				return err
			}
			if !slices.ContainsFunc(reports, func(r *walkReport) bool { return r.Zone == id }) {
				reports = append(reports, &walkReport{Zone: id})
			}
		}
		if err := walkZones(ctx, out, f, *timeout, move, reports...); err != nil {
			return err
		}
		show := func() {
			for _, r := range reports {
				out.say("Zone %s is %s%s", r.name(), r.Phase, r.conclusion())
			}
		}
		if len(args) == 1 {
			return out.result(reports[0], show)
		}
		return out.result(reports, show)
	})
	return cmd
}

type walkReport struct {
	Zone           network.ZoneID `json:"zone_id"`
	Phase          network.Phase  `json:"phase"`
	RampSteps      uint32         `json:"ramp_steps"`
	Seconds        float64        `json:"seconds"`
	Steps          []walkStep     `json:"steps"`
	PlannedSeconds float64        `json:"planned_seconds,omitempty"`
	Verdict        verify.Verdict `json:"verdict,omitempty"`
	// Weak is set if the verdict rests on weaker evidence.
	Weak bool `json:"weak,omitempty"`

	fabric   *fabric.Fabric
	progress *progress
	// several is set if other zones walk in the same command.
	several bool
}

// name is known once the walk has read the zone's members.
func (r *walkReport) name() string { return r.fabric.ZoneName(r.Zone) }

// label tells the zone's lines from those of other zones.
func (r *walkReport) label() string { return choose(r.several, " (zone "+r.name()+")", "") }

// walkStep is a change of phase or of crossing cost.
type walkStep struct {
	Seconds      float64       `json:"seconds"`
	Phase        network.Phase `json:"phase"`
	CrossingCost *int64        `json:"crossing_cost,omitempty"`
}

func (r *walkReport) conclusion() string {
	switch {
	case r.Phase != network.Hidden:
		return "."
	case r.Verdict == verify.Pass && r.Weak:
		return ", and verified on weaker evidence. 'ttzctl verify " + r.name() + "' says which."
	case r.Verdict == verify.Pass:
		return ", and verified."
	case r.Verdict == verify.Fail:
		return ", and the only paths that are broken were so before."
	}
	return ", but not verified. Next: ttzctl verify " + r.name()
}

func walkZones(
	ctx context.Context, out *console, f *fabric.Fabric, timeout time.Duration, move walker, reports ...*walkReport,
) error {
	ctx, cancel := withTimeout(ctx, timeout)
	defer cancel()
	p := out.progress()
	defer p.clear()

	var walks []operate.Walk
	for _, r := range reports {
		r.fabric = f
		r.progress = p
		r.several = len(reports) > 1
		walks = append(walks, operate.Walk{Zone: r.Zone, Progress: r.recorder(), Warn: func(err error) {
			p.clear()
			out.warn(err)
		}})
	}
	return move(ctx, f, walks, reports)
}

// recorder returns a function that adds progress to the report, and shows it.
func (r *walkReport) recorder() func(operate.Progress) {
	var last operate.Progress
	p := r.progress
	return func(now operate.Progress) {
		if now.Phase != last.Phase || now.CrossingCost != last.CrossingCost {
			step := walkStep{Seconds: p.seconds(), Phase: now.Phase}
			text := string(now.Phase)
			if now.CrossingCost >= 0 {
				step.CrossingCost = &now.CrossingCost
				text = fmt.Sprintf("%-9s  crossing cost %d", text, now.CrossingCost)
			}
			r.Steps = append(r.Steps, step)
			p.reached(text + r.label())
		}
		r.Phase = now.Phase
		r.RampSteps = now.RampSteps
		r.Seconds = p.seconds()
		last = now
		if now.WaitingFor != "" {
			p.waiting(now.WaitingFor + r.label())
		}
	}
}
