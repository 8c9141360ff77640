package sim_test

import (
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

func TestAClockStepDisturbsNoWalkAndNoTimer(t *testing.T) {
	for _, d := range []time.Duration{48 * time.Hour, -48 * time.Hour} {
		t.Run(d.String(), func(t *testing.T) {
			l := newLine(t, "lan r2 r3", "zone 600 r2 r3")
			step := l.UseRealClock(t)
			l.do("start", "watch", "migrate 600 until ramp")
			changes := l.r3.Status().Circuits[1].AdjacencyChanges
			step(d)
			if !l.RunUntil(2*time.Minute, func() bool { return l.zone("600").In(config.Hidden) }) {
				t.Errorf("the walk waits for %s", l.zone("600").Status().WaitingFor)
			}
			step(d)
			l.Run(time.Hour) // in which LSPs must be refreshed
			flapped := l.r3.Status().Circuits[1].AdjacencyChanges != changes
			if len(l.checker.Faults) > 0 || flapped || l.logged(l.r3, "aged out") > 0 {
				t.Errorf("faults %v, and the log %q", l.checker.Faults, l.logs[l.r3])
			}
		})
	}
}

func TestLSPsAreSignedAgainWhenAClockStepChangesTheKey(t *testing.T) {
	l := newLine(t)
	step := l.UseRealClock(t)
	l.r1.Configure(func(c *config.Router) {
		a := settings{l.scenario}.authentication([]string{"md5:first:-1h:1h", "md5:second:1h:9h"})
		for i := range a.Keys { // as in a configuration, with no monotonic reading
			a.Keys[i].Send = config.Lifetime{Start: a.Keys[i].Send.Start.Round(0), End: a.Keys[i].Send.End.Round(0)}
		}
		a.SendOnly = true
		c.ISIS.Level[1].Authentication = a
	})
	l.do("start")
	keys := l.r1.Config().ISIS.Level[1].Authentication.Keys
	for i, d := range []time.Duration{0, 2 * time.Hour, -2 * time.Hour} {
		step(d)
		l.Run(4 * time.Second) // a hello interval
		if pdu.Verify(held(l.r3, l.r1.SystemID().Node().LSP(0)).Raw, []pdu.Key{keys[i%2].Key}) != pdu.Authentic {
			t.Errorf("after a step of %v the LSP does not have the key %q", d, keys[i%2].Secret)
		}
	}
}

func TestAClockThatIsSetBackDuringARestartDoesNotProlongAnOverload(t *testing.T) {
	l := newLine(t, "set r2 overload=on-start", "start", "crash r2")
	l.r2.Memory.Started = l.r2.Memory.Started.Add(48 * time.Hour)
	l.r2.Start()
	l.Run(time.Minute)
	if !l.r2.Status().Overloaded {
		t.Error("the overload has ended early")
	}
	l.Run(61 * time.Second)
	if l.r2.Status().Overloaded {
		t.Error("the overload outlasts its delay")
	}
}
