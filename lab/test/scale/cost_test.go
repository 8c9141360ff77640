//go:build full || measure

package scale_test

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"isis-ttz/lab/test/labtest"
)

// cost is what one ttzctl command took.
type cost struct {
	Command       string  `json:"command"`
	Seconds       float64 `json:"seconds"`
	NodesCPU      float64 `json:"nodes_cpu_seconds"` // of all processes in the lab's nodes
	ControllerCPU float64 `json:"ttzctl_cpu_seconds"`
	PSS           int     `json:"pss_mib"` // of the same processes, afterwards
}

func (c cost) String() string {
	return fmt.Sprintf("%-12s %5.0f s; CPU %4.0f s in the nodes and %3.0f s in ttzctl; PSS %d MiB",
		c.Command, c.Seconds, c.NodesCPU, c.ControllerCPU, c.PSS)
}

// run gives a command, which must succeed, with its default timeouts.
func run(t *testing.T, lab *labtest.Lab, command string) cost {
	t.Helper()
	var before time.Duration
	if command != "lab up" {
		before, _ = usage(lab)
	}
	own := childrenCPU()
	started := time.Now()
	lab.Must(strings.Fields(command)...)
	c := cost{Command: command, Seconds: time.Since(started).Seconds(), ControllerCPU: (childrenCPU() - own).Seconds()}
	after, pss := usage(lab)
	c.NodesCPU = (after - before).Seconds()
	c.PSS = pss >> 10
	t.Log(c)
	return c
}

// childrenCPU returns the CPU time of the commands that have ended.
func childrenCPU() time.Duration {
	var u syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_CHILDREN, &u) // fails only for another constant
	return time.Duration(u.Utime.Nano() + u.Stime.Nano())
}

// usage sums up the processes of all nodes, as each node's own /proc lists them.
func usage(lab *labtest.Lab) (cpu time.Duration, pssKiB int) {
	const tick = 10 * time.Millisecond
	for _, n := range lab.Nodes() {
		proc := fmt.Sprintf("/proc/%d/root/proc/", n.PID)
		entries, _ := os.ReadDir(proc)
		for _, e := range entries {
			if _, err := strconv.Atoi(e.Name()); err != nil {
				continue
			}
			// utime, stime, and the same of children that have ended, are the 12th to 15th fields after the name.
			if stat := fieldsAfter(proc+e.Name()+"/stat", ") "); len(stat) > 15 {
				cpu += tick * time.Duration(sum(stat[11:15]))
			}
			if rollup := fieldsAfter(proc+e.Name()+"/smaps_rollup", "\nPss:"); len(rollup) > 0 {
				pssKiB += sum(rollup[:1])
			}
		}
	}
	return cpu, pssKiB
}

// fieldsAfter returns the words of a file after a mark, or none if its process has ended.
func fieldsAfter(file, mark string) []string {
	text, _ := os.ReadFile(file)
	_, rest, _ := strings.Cut(string(text), mark)
	return strings.Fields(rest)
}

func sum(numbers []string) (total int) {
	for _, text := range numbers {
		n, _ := strconv.Atoi(text)
		total += n
	}
	return total
}
