//go:build measure

package scale_test

import (
	"regexp"
	"strings"
	"time"

	"isis-ttz/lab/test/labtest"
)

// outsideRouter is an FRR router outside the zone. All figures are its own.
type outsideRouter struct {
	lab  *labtest.Lab
	name string
}

var (
	receivedLSPs = regexp.MustCompile(`(?s)RX counters per PDU type:.*?L2 LSP: (\d+)`)
	heldLSPs     = regexp.MustCompile(`(\d+) LSPs`)
	// The milliseconds of CPU, their thousandths and the count of all SPF runs, each for both families.
	spfEvent = regexp.MustCompile(`(?m)^ *\d+ +(\d+)\.(\d{3}) +(\d+) .* isis_run_spf_cb`)
	// The bytes in use of one type of allocation.
	allocation = regexp.MustCompile(`(?m)^.*: +\d+ +(?:\d+|variable) +(\d+) +\d+ +\d+ *$`)
)

// numbers returns the sum of each group over all matches in the output of a command.
func (w outsideRouter) numbers(command string, pattern *regexp.Regexp) []int {
	w.lab.T().Helper()
	out := w.lab.Must("lab", "exec", w.name, "--", "vtysh", "--daemon", "isisd", "-c", command)
	matches := pattern.FindAllStringSubmatch(out, -1)
	if matches == nil {
		w.lab.T().Fatalf("%q has nothing like %s:\n%s", command, pattern, out)
	}
	sums := make([]int, pattern.NumSubexp())
	for _, m := range matches {
		for i := range sums {
			sums[i] += sum(m[i+1 : i+2])
		}
	}
	return sums
}

// awaitQuiet waits until no LSP has come for as long as a lost one takes to be sent again.
// It returns how many have come in all.
func (w outsideRouter) awaitQuiet() (received int) {
	const quiet = 6 * time.Second
	since := time.Now()
	w.lab.Eventually("flooding to end", func() bool {
		if now := w.numbers("show isis summary", receivedLSPs)[0]; now != received {
			received = now
			since = time.Now()
		}
		return time.Since(since) > quiet && w.idle()
	})
	return received
}

// heldLSPCount counts purged LSPs too.
func (w outsideRouter) heldLSPCount() int { return w.numbers("show isis database", heldLSPs)[0] }

// memory is what isisd has allocated and not freed. Its heap would keep the size that it had before a migration.
func (w outsideRouter) memory() int { return w.numbers("show memory", allocation)[0] }

// spf returns the totals since isisd started.
func (w outsideRouter) spf() (runs int, cpu time.Duration) {
	n := w.numbers("show event cpu", spfEvent)
	return n[2], time.Duration(n[0])*time.Millisecond + time.Duration(n[1])*time.Microsecond
}

// idle reports whether no SPF run is due.
func (w outsideRouter) idle() bool {
	return strings.Contains(w.lab.Vtysh(w.name, "show isis spf-delay-ietf"), "Not scheduled")
}

func (w outsideRouter) hasRoute(prefix string) bool {
	return w.lab.KernelRoutes(w.name)[prefix].Via() != ""
}
