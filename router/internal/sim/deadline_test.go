package sim_test

import (
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/driver"
	"isis-ttz/router/internal/sim"
)

// prober advances every router again and again for no reason. None may then have anything to do.
type prober struct {
	*world
	probedAt time.Time
}

func newProber(t *testing.T, w *world) *prober {
	p := &prober{world: w}
	w.Advanced = func(r *sim.Router, out driver.Output) {
		effects := len(out.Frames) + len(out.Routes) + len(out.LSPs) + len(out.Events)
		if w.Now().Equal(p.probedAt) && (effects > 0 || out.Plan != nil) {
			t.Fatalf("after %v, %s had work that no deadline had announced: %+v", w.Elapsed(), r.Name, out)
		}
	}
	return p
}

// runUntil reports whether done came to hold within the limit.
func (p *prober) runUntil(limit time.Duration, done func() bool) bool {
	const interval = 37*time.Millisecond + time.Nanosecond // which no timer has
	for end := p.Elapsed() + limit; p.Elapsed() < end && !done(); {
		p.Run(interval)
		p.probedAt = p.Now()
		for _, r := range p.Routers {
			if r.Running() {
				r.Protocol() // which has it advanced
			}
		}
		p.Run(time.Nanosecond)
	}
	return done()
}

// A timer that its part leaves out of the deadline would run out only when some other event happens to come.
func TestNothingHappensBeforeADeadline(t *testing.T) {
	eachSeed(t, 8, 200, func(t *testing.T, seed uint64) {
		w := drawWorld(t, seed)
		w.start(t)
		w.Unwatch()
		p, z := newProber(t, w), w.zones[0]
		for _, step := range []struct {
			intent config.Intent
			stop   func(*sim.Router, time.Duration)
		}{
			{config.Hidden, (*sim.Router).Pause},
			{config.Visible, (*sim.Router).Drain},
		} {
			z.Command(z.Members[0], step.intent)
			if !p.runUntil(time.Hour, func() bool { return z.In(step.intent) }) {
				t.Fatalf("the zone does not become %s", step.intent)
			}
			r := w.anyRouter()
			step.stop(r, 10*time.Second)
			if !p.runUntil(11*time.Second, func() bool { return !r.Running() }) {
				t.Fatalf("%s does not stop", r.Name)
			}
			r.Start()
			p.runUntil(40*time.Second, func() bool { return false })
		}
	})
}
