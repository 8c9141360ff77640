//go:build soak

package soak

import (
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// usage is what one ttzd has used, after each event.
type usage struct {
	node    labtest.Node
	started float64 // of the present process, in seconds
	kills   int
	samples map[string][]float64 // by gauge
}

func watchUsage(lab *labtest.Lab) (all []*usage) {
	for _, node := range lab.Nodes() {
		if node.Role == "ttzd" {
			all = append(all, &usage{node: node, samples: map[string][]float64{}})
		}
	}
	return all
}

// killed announces that the next sample is of another process.
func (u *usage) killed() {
	u.started = 0
	u.kills++
}

// sample also finds a crash, which the restart after it would cover up.
func (u *usage) sample(t *testing.T, lab *labtest.Lab) {
	t.Helper()
	heap := u.measureHeap(t, lab)
	if log := lab.Logs(u.node.Name); endsIn(log) != u.kills {
		t.Fatalf("%s has ended %d times, and was killed %d times:\n%s", u.node.Name, endsIn(log), u.kills, log)
	}
	gauges, err := labtest.Gauges(u.node)
	if err != nil {
		t.Fatal(err)
	}
	gauges[liveHeap] = heap
	read := func(name string) float64 {
		if gauges[name] <= 0 {
			t.Fatalf("%s has no metric %s", u.node.Name, name)
		}
		return gauges[name]
	}
	// The kernel gives the time of its boot, from which this is counted, in whole seconds.
	if started := read("process_start_time_seconds"); u.started == 0 {
		u.started = started
	} else if math.Abs(started-u.started) > 1.5 {
		t.Fatalf("%s has ended by itself:\n%s", u.node.Name, lab.Logs(u.node.Name))
	}
	for _, r := range resources {
		u.samples[r.gauge] = append(u.samples[r.gauge], read(r.gauge)/r.unit)
	}
}

// endLine matches the line in which the supervisor logs the end of a ttzd.
// ttzd has some of the same words for BFD sessions.
var endLine = regexp.MustCompile(`ttzctl-node: \S+ (?:was ended by|exited with status) `)

func endsIn(log string) int { return len(endLine.FindAllString(log, -1)) }

var heapLine = regexp.MustCompile(`the live heap has (\d+) bytes`)

func (u *usage) measureHeap(t *testing.T, lab *labtest.Lab) float64 {
	t.Helper()
	lab.Exec(u.node.Name, labtest.SignalTTZD("USR2"))
	var answers [][]string
	lab.Eventually(u.node.Name+" to weigh its heap", func() bool {
		answers = heapLine.FindAllStringSubmatch(lab.Logs(u.node.Name), -1)
		return len(answers) > len(u.samples[liveHeap])
	})
	size, err := strconv.ParseFloat(answers[len(answers)-1][1], 64)
	if err != nil {
		t.Fatal(err)
	}
	return size
}

// findLeaks writes a table with tabs between its cells, and returns what is not flat.
func findLeaks(table io.Writer, all []*usage) (faults []string) {
	if n := len(all[0].samples[resources[0].gauge]); n < fewestSamples {
		return []string{fmt.Sprintf("%d events are too few to tell a leak: it takes %d", n, fewestSamples)}
	}
	fmt.Fprint(table, "router\tkills")
	for _, r := range resources {
		fmt.Fprint(table, "\t", r.name)
	}
	for _, u := range all {
		fmt.Fprintf(table, "\n%s\t%d", u.node.Name, u.kills)
		for _, r := range resources {
			if r.growsWithAge && u.kills > 0 {
				fmt.Fprint(table, "\t-")
				continue
			}
			g := growthOf(u.samples[r.gauge])
			fmt.Fprint(table, "\t", g)
			if r.leaks(g) {
				faults = append(faults, fmt.Sprintf("%s leaks %s: %v", u.node.Name, r.name, g))
			}
		}
	}
	fmt.Fprintln(table)
	return faults
}

// Clients that never leave stand for a leak.
func TestALeakIsFound(t *testing.T) {
	n := labtest.Network{Metrics: true}
	n.Link(n.TTZD(1), n.TTZD(2), 10)
	lab := n.Up(t)
	all := watchUsage(lab)
	for range fewestSamples {
		lab.Get("r1", "/system/state/hostname")
		for _, u := range all {
			u.sample(t, lab)
		}
	}
	faults := strings.Join(findLeaks(io.Discard, all), "\n")
	for _, leaked := range []string{"goroutines", "descriptors", "live heap"} {
		if !strings.Contains(faults, "r1 leaks "+leaked) || strings.Contains(faults, "r2 leaks "+leaked) {
			t.Errorf("want %s leaked by r1 alone, and got:\n%s", leaked, faults)
		}
	}
}

// Go's runtime answers SIGABRT as it does a panic, with a trace and status 2.
func TestACrashAfterAKillIsCounted(t *testing.T) {
	n := labtest.Network{}
	n.Link(n.TTZD(1), n.TTZD(2), 10)
	lab := n.Up(t)
	for i, signal := range []string{"KILL", "ABRT"} {
		lab.Exec("r1", labtest.SignalTTZD(signal))
		lab.Eventually("r1 to run again", func() bool {
			return strings.Count(lab.Logs("r1"), "ttzd is running") == i+2
		})
		if log := lab.Logs("r1"); endsIn(log) != i+1 {
			t.Fatalf("after SIG%s, %d ends are counted in:\n%s", signal, endsIn(log), log)
		}
	}
}
