package route

import (
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
)

func millis(n int64) time.Time { return time.UnixMilli(1e12 + n) }

func TestSPFBacksOffAsRFC8405Says(t *testing.T) {
	timers := config.SPFDelay{Initial: 50e6, Short: 200e6, Long: 5e9, TimeToLearn: 500e6, HoldDown: 10e9}
	var d spfDelay
	var runs []int64
	for _, event := range []int64{0, 10, 100, 400, 700, 800, 9000, 19001} {
		if d.pending() && !d.at.After(millis(event)) {
			runs = append(runs, d.at.Sub(millis(0)).Milliseconds())
			d.at = time.Time{}
		}
		d.event(millis(event), timers)
	}
	runs = append(runs, d.at.Sub(millis(0)).Milliseconds())
	if want := []int64{50, 300, 600, 5700, 14000, 19051}; !slices.Equal(runs, want) {
		t.Errorf("runs at %v, want %v", runs, want)
	}
}
