package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/plan"
	"isis-ttz/controller/internal/printable"
)

// shownItems is how many of each list of a plan people are shown. JSON has more.
const shownItems = 10

func planCommand(out *console, loc *locator) *cobra.Command {
	var options plan.Options
	cmd := &cobra.Command{
		Use:   "plan ZONE",
		Short: "Tell what hiding a zone would do, and change nothing",
		Long: `Ask the zone's leader for a dry run on its live database: what the outside will
hold, which paths change and how much longer they really get, the ramp and its
time, the single points of the zone, and whatever would stop a migration.
Exit status: 0 nothing blocks it, 1 something does, 2 a member does not answer.`,
		Example: "  sudo ttzctl plan 600\n  sudo ttzctl plan 600 --from r31",
	}
	cmd.Flags().BoolVar(&options.Routes, "routes", false, "list every route of every router, changed or not")
	cmd.Flags().StringVar(&options.From, "from", "", "list every route of this `NODE`")
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc("from", loc.completeNodes)
	return loc.onZone(cmd, func(ctx context.Context, f *fabric.Fabric, id network.ZoneID) error {
		options.Routes = options.Routes || options.From != ""
		p, err := plan.Zone(ctx, f, id, options)
		if err != nil {
			return err
		}
		if err := out.result(p, func() { printPlan(out, p) }); err != nil || len(p.Blockers) == 0 {
			return err
		}
		if slices.ContainsFunc(p.Blockers, func(b plan.Finding) bool { return b.Name == plan.NoAnswer }) {
			return exitError(exitUnknown)
		}
		return exitError(exitNo)
	})
}

func printPlan(out *console, p *plan.Plan) {
	out.say("Zone %s, model %s, phase %s: a dry run on %s.", p.Name, p.Model, p.Phase, p.Leader)
	if p.Phase != network.Visible {
		out.say("Before is the zone visible, and after is the zone hidden.")
	}
	for _, l := range p.Levels {
		printLevelPlan(out, l)
	}
	printSinglePoints(out, p)
	out.blank()
	if p.Phase != network.Hidden {
		out.say("Migration takes %s%s.", describeWalk(p.Walk), describeRamp(p.Ramp))
	}
	out.say("Rollback takes %s%s.", describeWalk(p.Rollback), describeRamp(p.Rollback.Ramp))

	out.blank()
	printFindings(out, out.colour(yellow, "warning"), p.Warnings)
	printFindings(out, out.colour(red, "blocker"), p.Blockers)
	switch {
	case p.Phase == network.Hidden:
		out.say("Zone %s is hidden already. 'ttzctl rollback %[1]s' makes it visible.", p.Name)
	case len(p.Blockers) > 0:
		out.say("Zone %s cannot be hidden as it is.", p.Name)
	default:
		out.say("Nothing blocks it. Next: ttzctl migrate %s", p.Name)
	}
}

func printFindings(out *console, kind string, findings []plan.Finding) {
	for _, f := range findings {
		fmt.Fprintf(out.stdout, "%s  %s\n", kind, printable.Text(strings.ReplaceAll(f.Text, "\n", "; ")))
	}
}

func printLevelPlan(out *console, l plan.Level) {
	out.blank()
	t := out.table(fmt.Sprintf("OUTSIDE, LEVEL %d", l.Level), "BEFORE", "AFTER")
	t.row("LSPs", l.Before.LSPs, l.After.LSPs)
	t.row("links", l.Before.Links, l.After.Links)
	t.row("prefixes", l.Before.Prefixes, l.After.Prefixes)
	t.end()
	if l.WithdrawnCount > 0 {
		out.say("Withdrawn: %s", abridge(l.Withdrawn, 4, l.WithdrawnCount))
	}

	out.blank()
	switch paths := l.Paths; {
	case paths.Changed == 0:
		out.say("None of %d paths changes.", paths.Total)
	case paths.Longer == 0:
		out.say("%d of %d paths change, and none gets longer.", paths.Changed, paths.Total)
	default:
		out.say("%d of %d paths change, and %d get longer: "+
			"by %.1f%% at worst, and by %.1f%% on average over all paths.",
			paths.Changed, paths.Total, paths.Longer, paths.WorstPercent, paths.MeanPercent)
	}
	if l.Routes != nil {
		printChanges(out, l.Routes)
	} else if changes := l.Paths.Changes; len(changes) > 0 {
		printChanges(out, changes[:min(len(changes), shownItems)])
		if len(changes) > shownItems {
			out.say("--json has the worst path of %d pairs of routers, and --routes every route.", len(changes))
		}
	}
}

func printChanges(out *console, changes []plan.Change) {
	t := out.table("FROM", "TO", "AT", "COST", "AFTER", "RISE", "NEXT HOPS", "AFTER")
	for _, c := range changes {
		after, rise := "no route", ""
		if was, is := c.Before.Cost, c.After.Cost; len(c.After.NextHops) > 0 {
			after = fmt.Sprint(is)
			if is > was {
				rise = fmt.Sprintf("%.0f%%", 100*float64(is-was)/float64(max(was, 1)))
			}
		}
		t.row(c.Router, c.Prefix, c.Owner, c.Before.Cost, after, rise, list(c.Before.NextHops), list(c.After.NextHops))
	}
	t.end()
}

func printSinglePoints(out *console, p *plan.Plan) {
	out.blank()
	if len(p.SinglePoints) == 0 {
		out.say("No single member or link holds the zone together.")
		return
	}
	t := out.table("SINGLE POINT", "LEVEL", "CUTS OFF", "SPLITS THE EDGES")
	for _, s := range p.SinglePoints[:min(len(p.SinglePoints), shownItems)] {
		point := choose(s.Link, "link ", "member ") + abridge(s.Routers, 4, len(s.Routers))
		t.row(point, s.Level, abridge(s.CutOff, 4, s.CutOffCount), yesOrNo(s.Partitions))
	}
	t.end()
	if more := len(p.SinglePoints) - shownItems; more > 0 {
		out.say("and %d more, which --json lists", more)
	}
}

func describeWalk(w plan.Walk) string {
	return fmt.Sprint("about ", time.Duration(w.Seconds*float64(time.Second)).Round(time.Second))
}

func describeRamp(costs []uint32) string {
	if len(costs) == 0 {
		return ", with no ramp"
	}
	return ", by the crossing costs " + abridge(costs, 2*shownItems, len(costs))
}
