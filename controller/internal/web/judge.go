package web

import (
	"context"
	"time"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/verify"
)

// A kernel's routes can change with nothing else to show for it, so verdicts
// are renewed even in a quiet network: sooner while one is bad.
const (
	quietInterval   = 30 * time.Second
	failingInterval = 3 * time.Second
	leastRest       = time.Second
)

// Verdict is what verify last said of a zone.
type Verdict struct {
	Time time.Time `json:"time"`
	// Phase is what the zone claimed when the verification began.
	Phase  network.Phase  `json:"phase"`
	Report *verify.Report `json:"report,omitempty"`
	Error  string         `json:"error,omitempty"`
}

func (s *server) invalidateVerdicts() {
	select {
	case s.changed <- struct{}{}:
	default:
	}
}

// judge keeps the verdicts up to date. That reads every database and kernel,
// so it works only while an event stream is open, and a third of the time at most.
func (s *server) judge(ctx context.Context) {
	var due <-chan time.Time
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.changed:
		case <-due:
		}
		status := s.store.latest().status
		if status == nil || len(s.streams) == 0 {
			s.store.update(func(f *facts) { clear(f.verdicts) })
			continue
		}
		started := time.Now()
		interval := quietInterval
		for _, z := range status.Zones {
			if sound := s.judgeZone(ctx, z); !sound && z.Phase == network.Hidden {
				interval = failingInterval
			}
		}
		due = time.After(interval)
		select {
		case <-ctx.Done():
		case <-time.After(max(leastRest, 2*time.Since(started))):
		}
	}
}

func (s *server) judgeZone(ctx context.Context, z *ZoneStatus) (sound bool) {
	report, err := s.Network.Verify(ctx, z.ID)
	verdict := &Verdict{Time: time.Now().UTC().Truncate(time.Second), Phase: z.Phase, Report: report}
	if err != nil {
		verdict.Error = err.Error()
	}
	s.store.update(func(f *facts) { f.verdicts[z.ID] = verdict })
	return err == nil && report.Verdict == verify.Pass
}
