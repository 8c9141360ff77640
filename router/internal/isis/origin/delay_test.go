package origin

import (
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
)

func millis(n int64) time.Time { return time.UnixMilli(1e12 + n) }

func TestLSPGenerationBacksOffAndRecovers(t *testing.T) {
	timers := config.GenerationDelay{First: 10e6, Second: 100e6, Max: 300e6}
	var d generationDelay
	var runs []int64
	for _, pause := range []int64{0, 0, 0, 0, 0, 600, 0} {
		now := millis(pause)
		if len(runs) > 0 {
			now = millis(runs[len(runs)-1] + pause)
		}
		d.event(now, timers)
		runs = append(runs, d.at.Sub(millis(0)).Milliseconds())
		d.ran(d.at, true, timers)
	}
	if want := []int64{10, 110, 310, 610, 910, 1520, 1620}; !slices.Equal(runs, want) {
		t.Errorf("LSPs at %v, want %v", runs, want)
	}
}
