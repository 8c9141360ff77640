package instance

import (
	"testing"
	"time"
)

func TestATimerIsHastenedAndNeverPutOff(t *testing.T) {
	is := New(1)
	is.Now = time.Unix(1000, 0)
	var timer time.Time
	if is.Due(timer) {
		t.Error("a timer that is not running is due")
	}
	for _, within := range []time.Duration{5 * time.Second, 2 * time.Second, 9 * time.Second} {
		is.Hasten(&timer, within)
	}
	if timer.Unix() != 1002 || is.Due(timer) || is.Ahead(timer) != timer {
		t.Errorf("the timer runs out at %d, want 1002 and not yet", timer.Unix())
	}
	is.Now = timer
	if !is.Due(timer) || !is.Ahead(timer).IsZero() {
		t.Error("the timer has not run out at its time")
	}
}

func TestJitterTakesUpToAQuarterOff(t *testing.T) {
	is, seen := New(1), map[time.Duration]bool{}
	for range 100 {
		seen[is.Jitter(8)] = true
	}
	if len(seen) != 3 || !seen[6] || !seen[7] || !seen[8] {
		t.Errorf("a period of 8 became %v, want 6 to 8", seen)
	}
}
