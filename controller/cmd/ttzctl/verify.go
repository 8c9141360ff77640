package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/verify"
)

// shownFindings is how many findings of one check people are shown. JSON has all.
const shownFindings = 8

// judgeInterval is the rest between two verdicts.
const judgeInterval = time.Second

func verifyCommand(out *console, loc *locator) *cobra.Command {
	var watch bool
	timeout := 30 * time.Second
	cmd := loc.onZone(&cobra.Command{
		Use:   "verify ZONE",
		Short: "Prove from outside that a zone is hidden, and the network sound",
		Long: `Judge from evidence, not from what members say of themselves: the databases of
the routers outside the zone, and the routes in every kernel. A neighbour that
cannot be read is judged by the CSNPs that it sends, which is marked as weaker.
Exit status: 0 hidden and sound, 1 not, 2 evidence is missing.`,
		Example: "  sudo ttzctl verify 600\n  sudo ttzctl verify fabric-a --watch",
	}, func(ctx context.Context, f *fabric.Fabric, id network.ZoneID) error {
		if watch {
			return watchVerdicts(ctx, out, f, id)
		}
		report, err := awaitVerdict(ctx, out, f, id, timeout)
		if err != nil {
			return err
		}
		if err := out.result(report, func() { printVerdict(out, report) }); err != nil {
			return err
		}
		return verdictCode(report.Verdict)
	})
	cmd.Flags().BoolVar(&watch, "watch", false, "keep judging until Ctrl-C, and print each change of verdict")
	cmd.Flags().Var((*durationFlag)(&timeout), "timeout",
		"how long to wait for a CSNP, when there is no other evidence; 0 is for ever")
	cmd.MarkFlagsMutuallyExclusive("watch", "timeout")
	return cmd
}

func verdictCode(v verify.Verdict) exitError {
	return map[verify.Verdict]exitError{verify.Fail: exitNo, verify.Unknown: exitUnknown}[v]
}

// awaitVerdict judges again for as long as the evidence that is missing is on its way.
func awaitVerdict(
	ctx context.Context, out *console, f *fabric.Fabric, id network.ZoneID, timeout time.Duration,
) (*verify.Report, error) {
	waiting, cancel := withTimeout(ctx, timeout)
	defer cancel()
	p := out.progress()
	defer p.clear()
	for {
		started := time.Now()
		report, err := verify.Zone(ctx, f, id)
		if err != nil || !report.Pending {
			return report, err
		}
		p.waiting("a neighbour's next CSNP")
		if !rest(waiting, started) {
			return report, nil
		}
	}
}

// rest waits at least as long as the reading before it took, which leaves the routers time for their work. It
// reports whether ctx is still alive.
func rest(ctx context.Context, readingStarted time.Time) (goOn bool) {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(max(judgeInterval, time.Since(readingStarted))):
		return true
	}
}

func printVerdict(out *console, report *verify.Report) {
	for _, c := range report.Checks {
		printCheck(out, c)
	}
	out.blank()
	out.say("%s", conclusion(report))
}

func printCheck(out *console, c *verify.Check) {
	colour := map[verify.Verdict]int{verify.Pass: green, verify.Fail: red, verify.Unknown: yellow}[c.Verdict]
	verdict := out.colour(colour, fmt.Sprintf("%-7s", c.Verdict))
	evidence := choose(c.Weak, "weaker evidence: ", "") + c.Evidence
	fmt.Fprintf(out.stdout, "%s  %s (%s)\n", verdict, c.Claim, evidence)
	findings := slices.Concat(c.Faults, c.Missing, c.Notes)
	for _, finding := range findings[:min(len(findings), shownFindings)] {
		out.say("           %s", finding)
	}
	if more := len(findings) - shownFindings; more > 0 {
		out.say("           and %d more, which --json lists", more)
	}
}

func conclusion(r *verify.Report) string {
	behind := choose(r.Model == network.MeshModel, "a mesh of its edges", r.VirtualNode.String())
	var text string
	switch {
	case r.Verdict == verify.Fail:
		return fmt.Sprintf("Zone %s is not hidden, or the network is not sound.", r.Name)
	case r.Verdict == verify.Unknown:
		return fmt.Sprintf("There is not enough evidence to judge zone %s.", r.Name)
	case r.Weak:
		text = fmt.Sprintf("By weaker evidence, zone %s is hidden behind %s, "+
			"and the routers that were read reach each other.", r.Name, behind)
	default:
		text = fmt.Sprintf("Zone %s is hidden behind %s, and the network is sound.", r.Name, behind)
	}
	if r.Lingering > 0 {
		text += fmt.Sprintf(" But %d old LSPs of members can be read outside until they age out.", r.Lingering)
	}
	return text
}
