package deadline

import (
	"testing"
	"time"
)

func TestFirstSkipsTimersThatAreNotRunning(t *testing.T) {
	first := time.Unix(5, 0)
	if got := First(time.Time{}, time.Unix(7, 0), first, time.Time{}); got != first {
		t.Errorf("got %v, want %v", got, first)
	}
}

func TestATimerRunsForAsLongAsItsConditionHolds(t *testing.T) {
	var start time.Time
	for _, step := range []struct {
		now           int64
		holds, passed bool
		next          time.Time
	}{
		{10, true, false, time.Unix(15, 0)},
		{14, true, false, time.Unix(15, 0)},
		{15, true, true, time.Time{}},
		{16, false, false, time.Time{}},
		{17, true, false, time.Unix(22, 0)},
	} {
		now := time.Unix(step.now, 0)
		start = Since(now, start, step.holds)
		passed, next := Passed(now, start, 5*time.Second), After(now, start, 5*time.Second)
		if passed != step.passed || !next.Equal(step.next) {
			t.Errorf("passed is %t and the deadline %v, want %+v", passed, next, step)
		}
	}
}
