package labtest

import "testing"

// Step runs a subtest on the lab, which it must leave as it found it. After one
// that fails the lab's state is unknown, so the test ends.
func (l *Lab) Step(name string, step func(t *testing.T, lab *Lab)) {
	l.t.Helper()
	passed := l.T().Run(name, func(t *testing.T) {
		stepLab := *l
		stepLab.t = t
		step(t, &stepLab)
		l.targets = stepLab.targets
	})
	if !passed {
		l.t.FailNow()
	}
}

// T returns the test that the lab's failures go to. It is not for benchmarks.
func (l *Lab) T() *testing.T { return l.t.(*testing.T) }
