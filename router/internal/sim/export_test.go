package sim

import (
	"testing"
	"time"
	"unsafe"
)

// UseRealClock gives the virtual time a wall and a monotonic reading, as the
// daemon's has. The result steps the first and leaves the second.
func (n *Network) UseRealClock(t *testing.T) (step func(time.Duration)) {
	t.Helper()
	n.start = time.Now()
	n.now = n.start
	return func(d time.Duration) {
		// Package time has no way to part the two.
		type layout struct {
			_         uint64
			monotonic time.Duration
		}
		stepped := n.start.Add(d)
		(*layout)(unsafe.Pointer(&stepped)).monotonic -= d //nolint:gosec // the result is checked
		if stepped.Sub(n.start) != 0 || stepped.Round(0).Sub(n.start) != d {
			t.Fatal("time.Time has another layout")
		}
		n.start, n.now = stepped, stepped.Add(n.elapsed)
	}
}

// PostdateMemory makes what is stored as it would be, had the clock been set back since.
func (r *Router) PostdateMemory(d time.Duration) { r.memory.Started = r.memory.Started.Add(d) }
