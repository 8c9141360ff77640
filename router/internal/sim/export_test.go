package sim

import (
	"slices"
	"testing"
	"time"
	"unsafe"

	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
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
		(*layout)(unsafe.Pointer(&stepped)).monotonic -= d
		if stepped.Sub(n.start) != 0 || stepped.Round(0).Sub(n.start) != d {
			t.Fatal("time.Time has another layout")
		}
		n.start = stepped
		n.setClock(n.elapsed)
	}
}

// Pool is where the network's routers share their LSPs.
func (n *Network) Pool() *lsdb.Pool { return n.lsps }

// Databases returns the LSPs of both levels. Unlike [Router.Protocol] it causes no event, and so changes no run.
func (r *Router) Databases() []state.LSP {
	return slices.Concat(r.process.driver.Database(pdu.Level1), r.process.driver.Database(pdu.Level2))
}
