//go:build soak

package soak

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"text/tabwriter"
	"time"

	"isis-ttz/lab/test/labtest"
)

var (
	duration = flag.Duration("time", 30*time.Minute, "how long to go on")
	seed     = flag.Uint64("seed", 0, "draws the events; 0 takes a new one")
)

type soak struct {
	*network
	random  *rand.Rand
	undrawn []func() event
	usage   []*usage

	took   map[string][]time.Duration // by kind of event, until it was verified
	passes int                        // of verify
}

func TestSoak(t *testing.T) {
	seed := cmp.Or(*seed, 1+rand.Uint64N(1e9))
	t.Logf("seed %d: make soak SOAK_SEED=%[1]d repeats these events", seed)
	network, lab := newNetwork(t)
	s := &soak{
		network: network,
		random:  rand.New(rand.NewPCG(seed, 0)),
		usage:   watchUsage(lab),
		took:    map[string][]time.Duration{},
	}
	began := time.Now()
	defer func() { s.summarise(t, seed, time.Since(began)) }()

	for n, e := 1, s.migrateOrRollBack(); ; n, e = n+1, s.next() {
		lab.Step(fmt.Sprint(n, " ", e.kind, " ", e.object), func(t *testing.T, lab *labtest.Lab) {
			started := time.Now()
			e.run(lab)
			lab.Wait()
			for _, z := range s.zones {
				s.verify(t, lab, z)
			}
			s.took[e.kind] = append(s.took[e.kind], time.Since(started))
		})
		for _, u := range s.usage { // after the step, whose connections end with it
			u.sample(t, lab)
		}
		if time.Since(began) > *duration {
			return
		}
	}
}

// verify takes the first verdict. A hidden zone must pass. A visible one must
// fail for its members' LSPs, with all evidence and every path in order.
func (s *soak) verify(t *testing.T, lab *labtest.Lab, z *zone) {
	t.Helper()
	r := lab.Ctl("verify", z.id, "--json")
	var report struct {
		Weak   bool
		Checks []struct{ Name, Verdict string }
	}
	if err := json.Unmarshal([]byte(r.Stdout), &report); err != nil {
		t.Fatalf("verify %s: %v\n%s", z.id, err, r)
	}
	verdicts := map[string]string{}
	for _, c := range report.Checks {
		verdicts[c.Name] = c.Verdict
	}
	soundlyVisible := verdicts["member-lsps"] == "fail" && verdicts["evidence"] == "pass" && verdicts["paths"] == "pass"
	switch {
	case z.hidden && r.Code == 0 && !report.Weak:
		s.passes++
	case !z.hidden && soundlyVisible:
	default:
		t.Fatalf("zone %s should be %s and sound, but verify exits with %d:\n%s", z.id, stateOf[z.hidden], r.Code, r)
	}
}

func (s *soak) summarise(t *testing.T, seed uint64, lasted time.Duration) {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 3, ' ', 0)
	events := 0
	fmt.Fprintln(table, "event\tcount\tlongest until verified")
	for _, kind := range slices.Sorted(maps.Keys(s.took)) {
		events += len(s.took[kind])
		fmt.Fprintf(table, "%s\t%d\t%v\n", kind, len(s.took[kind]), slices.Max(s.took[kind]).Round(time.Second))
	}
	fmt.Fprintln(table)
	if !t.Failed() {
		for _, fault := range findLeaks(table, s.usage) {
			t.Error(fault)
		}
	}
	if err := table.Flush(); err != nil {
		t.Error(err)
	}
	summary = fmt.Sprintf("\nSeed %d: %d events in %v, and verify passed %d times.\n\n%s",
		seed, events, lasted.Round(time.Second), s.passes, &text)
}

// summary is printed after the list of all events, where it stays on the screen.
var summary string

func TestMain(m *testing.M) {
	m.Run()
	fmt.Print(summary)
}
