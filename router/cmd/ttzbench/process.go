package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// A process is its folder in /proc.
type process string

func (p process) program() string {
	name, _ := os.ReadFile(string(p) + "/comm")
	return strings.TrimSpace(string(name))
}

// cpu is the time for which all threads of a node have run.
func (n node) cpu() (total time.Duration) {
	for _, p := range n {
		threads, _ := filepath.Glob(string(p) + "/task/*/schedstat")
		for _, file := range threads {
			var ran int64
			text, _ := os.ReadFile(file) // the thread may just have ended
			_, _ = fmt.Sscan(string(text), &ran)
			total += time.Duration(ran)
		}
	}
	return total
}

// A gauge is a line of a file in /proc that gives kibibytes.
type gauge struct{ file, label string }

func resident() gauge     { return gauge{"status", "VmRSS:"} }
func peak() gauge         { return gauge{"status", "VmHWM:"} }
func proportional() gauge { return gauge{"smaps_rollup", "Pss:"} }

// megabytes adds a gauge up over the node.
func (n node) megabytes(g gauge) (total float64, _ error) {
	for _, p := range n {
		file := filepath.Join(string(p), g.file)
		text, err := os.ReadFile(file)
		if err != nil {
			return 0, err
		}
		var kibibytes float64
		_, rest, _ := strings.Cut(string(text), "\n"+g.label)
		if _, err := fmt.Sscan(rest, &kibibytes); err != nil {
			return 0, fmt.Errorf("%s of %s: %w", g.label, file, err)
		}
		total += kibibytes * 1024 / 1e6
	}
	return total, nil
}
