package operate

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/verify"
)

const (
	// DefaultSettle outlasts the 30 s that FRR may need for its next LSP.
	DefaultSettle = 45 * time.Second
	// evidenceTime is how long a router that does not answer is waited for.
	evidenceTime = 5 * time.Second
)

// faults returns what speaks against the migration.
func (j *journal) faults(r *verify.Report, views []*network.View, wiring network.Wiring) (all []string) {
	for _, c := range r.Checks {
		if c.Name != "paths" || j == nil || len(c.Faults) == 0 {
			all = append(all, c.Faults...)
			continue
		}
		for _, b := range brokenPaths(views, wiring) {
			if !j.covers(b, views) {
				all = append(all, "the path "+b.String())
			}
		}
	}
	return all
}

// verify judges all routers again at each change, until it finds no fault or the
// network has had its time to settle. Evidence that is missing is no failure.
func (m *migration) verify(ctx context.Context) (failure string, err error) {
	settle := cmp.Or(m.Settle, DefaultSettle)
	if m.Settle == 0 && m.members.plain() {
		// Behind a plain proxy, the old adjacencies must first time out.
		settle *= 2
	}
	watching, stop := context.WithCancel(ctx)
	defer stop()
	// changes stays nil if the first reading is enough, as it is as a rule.
	var changes <-chan []*network.View
	views := fabric.Read(ctx, m.fabric.Routers, verify.Parts)
	end := time.Now().Add(settle)
	for last := false; ctx.Err() == nil; {
		report, err := verify.Judge(views, m.fabric.Wiring, m.Zone)
		if err = cmp.Or(err, m.checkNotOvertaken(views)); err != nil {
			return "", err
		}
		faults := m.journal.faults(report, views, m.fabric.Wiring)
		until := end
		reason := slices.Concat(faults, missing(report))
		if last || len(reason) == 0 {
			return m.reportVerdict(report, faults), nil
		}
		if len(faults) == 0 && !report.Pending {
			until = end.Add(min(0, evidenceTime-settle))
		}
		now := m.last
		now.WaitingFor = "verification to pass: " + reason[0]
		m.reportProgress(now)
		if changes == nil {
			changes = fabric.Watch(watching, m.fabric.Routers, verify.Parts)
		}
		select {
		case views = <-changes:
		case <-time.After(time.Until(until)):
			// The verdict that counts rests on one fresh reading.
			stop()
			views = fabric.Read(ctx, m.fabric.Routers, verify.Parts)
			last = true
		}
	}
	return "", fmt.Errorf("%w: zone %s is hidden, and its verification is still owed", context.Cause(ctx), m.name())
}

func missing(r *verify.Report) (all []string) {
	for _, c := range r.Checks {
		all = append(all, c.Missing...)
	}
	return all
}

// reportVerdict passes the report on. It returns why verification has failed, or "".
func (m *migration) reportVerdict(report *verify.Report, faults []string) string {
	if m.Verified != nil {
		m.Verified(report)
	}
	const shown = 3
	switch lacking := missing(report); {
	case len(faults) > shown:
		return fmt.Sprintf("verification failed: %s; and %d more faults",
			strings.Join(faults[:shown], "; "), len(faults)-shown)
	case len(faults) > 0:
		return "verification failed: " + strings.Join(faults, "; ")
	case len(lacking) > 0:
		m.Warn(fmt.Errorf("no fault was found, but evidence is missing: %s", lacking[0]))
	}
	return ""
}
