package sim_test

import (
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/driver"
	"isis-ttz/router/internal/sim"
)

// A timer that its part leaves out of the deadline runs out only when some other event happens to come.
// So every router is advanced again and again for no reason, and must then have nothing to do.
func TestNothingHappensBeforeADeadline(t *testing.T) {
	const interval = 37*time.Millisecond + time.Nanosecond // which no timer has
	eachSeed(t, 4, 200, func(t *testing.T, seed uint64) {
		w := drawWorld(t, seed)
		var probedAt time.Time
		w.Advanced = func(r *sim.Router, out driver.Output) {
			effects := len(out.Frames) + len(out.Routes) + len(out.LSPs) + len(out.Events)
			if w.Now().Equal(probedAt) && (effects > 0 || out.Plan != nil) && !t.Failed() {
				t.Errorf("after %v, %s had work that no deadline had announced: %+v", w.Elapsed(), r.Name, out)
			}
		}
		probeFor := func(limit time.Duration, done func() bool) {
			for end := w.Elapsed() + limit; w.Elapsed() < end && !done(); {
				w.Run(interval)
				probedAt = w.Now()
				for _, r := range w.Routers {
					if r.Running() {
						r.Protocol() // which has it advanced
					}
				}
				w.Run(time.Nanosecond)
			}
		}
		never := func() bool { return false }

		w.start(t)
		w.Unwatch()
		z := w.zones[0]
		for _, intent := range []config.Intent{config.Hidden, config.Visible} {
			z.Command(z.Members[0], intent)
			probeFor(time.Hour, func() bool { return z.In(intent) })
			if !z.In(intent) {
				t.Fatalf("the zone does not become %s", intent)
			}
			r := w.anyRouter()
			if intent == config.Hidden {
				r.Pause(10 * time.Second)
			} else {
				r.Drain(10 * time.Second)
			}
			probeFor(11*time.Second, func() bool { return !r.Running() })
			r.Start()
			probeFor(40*time.Second, never)
		}
	})
}
