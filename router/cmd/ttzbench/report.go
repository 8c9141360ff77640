package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"text/tabwriter"
)

// The targets, beside those of each comparison.
const (
	maxGrowth     = 13  // for ten times the network
	floorMargin   = 1.5 // no target lies closer to the kernel's own time
	maxIdleMemory = 35
	maxIdleCPU    = 0.5
	maxResent     = 0.01 // of the LSPs sent to FRR
)

// A comparison is a work that both routers do, and how many times better ttzd is to be at it.
type comparison struct {
	work   work
	title  string
	target float64
}

func comparisons() []comparison {
	return []comparison{
		{coldStart, "Adjacency up to all routes", 5},
		{fullComputation, "One full computation", 50},
		{linkChange, "A link moves 10% of routes", 10},
		{prefixAdded, "One prefix added", 500},
		{flooding, "Flooding to a new neighbour", 3},
		{memory, "Resident memory", 10},
	}
}

// A report is bench.json.
type report struct {
	FRRVersion string `json:"frr_version"`
	Cores      int    `json:"cores"`
	Runs       int    `json:"runs"`

	// Ratios are FRR's medians over ttzd's, in the large network.
	Ratios figures `json:"ratios"`
	// Growth is the large network's medians over the small one's.
	Growth map[subject]figures `json:"growth"`

	// Missed names the targets that ttzd has not met.
	Missed []string `json:"missed"`

	Large size    `json:"large"`
	Small size    `json:"small"`
	ToFRR summary `json:"flooding_to_frr"`
	Idle  summary `json:"idle"`
}

type size struct {
	Routers int     `json:"routers"`
	TTZD    summary `json:"ttzd"`
	FRR     summary `json:"frr"`
	Floor   summary `json:"floor"`
}

func newSize(routers int, runs map[part][]figures) size {
	return size{routers, summarise(runs[part(ttzd)]), summarise(runs[part(frr)]), summarise(runs[floor])}
}

type summary map[work]spread

type spread struct {
	Median float64   `json:"median"`
	Min    float64   `json:"min"`
	Max    float64   `json:"max"`
	Runs   []float64 `json:"runs"`
}

func summarise(runs []figures) summary {
	s := summary{}
	for w := range runs[0] {
		var all []float64
		for _, run := range runs {
			all = append(all, run[w])
		}
		sorted, n := slices.Sorted(slices.Values(all)), len(all)
		s[w] = spread{(sorted[(n-1)/2] + sorted[n/2]) / 2, sorted[0], sorted[n-1], all}
	}
	return s
}

func (r *report) conclude() {
	over := func(a, b summary) figures {
		ratios := figures{}
		for _, c := range comparisons() {
			ratios[c.work] = a[c.work].Median / b[c.work].Median
		}
		return ratios
	}
	r.Ratios = over(r.Large.FRR, r.Large.TTZD)
	r.Growth = map[subject]figures{ttzd: over(r.Large.TTZD, r.Small.TTZD), frr: over(r.Large.FRR, r.Small.FRR)}
}

// goal is the figure that ttzd must reach, and says where it comes from.
func (r *report) goal(c comparison) (float64, string) {
	goal := r.Large.FRR[c.work].Median / c.target
	if least := floorMargin * r.Large.Floor[c.work].Median; goal < least {
		return least, fmt.Sprintf("%g x floor", floorMargin)
	}
	return goal, fmt.Sprintf("%g x", c.target)
}

func (w work) format(value float64) string {
	switch {
	case w == memory || w == peakMemory || w == idleMemory:
		return fmt.Sprintf("%.1f MB", value)
	case w == idleCPU:
		return fmt.Sprintf("%.2f%%", value)
	case w == lspsSent || w == retransmitted:
		return fmt.Sprintf("%.0f", value)
	case value < 0.9995:
		return fmt.Sprintf("%.3g ms", value*1000)
	}
	return fmt.Sprintf("%.3g s", value)
}

func (s summary) describe(w work) string {
	v, ok := s[w]
	if !ok {
		return ""
	}
	return fmt.Sprintf("%s (%s to %s)", w.format(v.Median), w.format(v.Min), w.format(v.Max))
}

// judge says whether a target is met, and notes it if not.
func (r *report) judge(target string, value, most float64) string {
	if value <= most {
		return "met"
	}
	r.Missed = append(r.Missed, target)
	return "MISSED"
}

// print judges each figure as it shows it.
func (r *report) print(out io.Writer) {
	t := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	defer t.Flush()
	large, small := r.Large, r.Small
	r.Missed = []string{}
	fmt.Fprintf(t, "\nMedians of %d runs, with the least and the most, on %d cores.\n\n", r.Runs, r.Cores)
	fmt.Fprintf(t, "%d routers\tFRR %s\tttzd\tKernel alone\tRatio\tTarget\t\n", large.Routers, r.FRRVersion)
	for _, c := range comparisons() {
		w := c.work
		goal, source := r.goal(c)
		fmt.Fprintf(t, "%s\t%s\t%s\t%s\t%.1f\t%s: %s\t%s\n", w, large.FRR.describe(w), large.TTZD.describe(w), large.Floor.describe(w),
			r.Ratios[w], source, w.format(goal), r.judge(string(w), large.TTZD[w].Median, goal))
	}
	fmt.Fprintf(t, "%s\t%s\t%s\n\n", peakMemory, large.FRR.describe(peakMemory), large.TTZD.describe(peakMemory))

	fmt.Fprintf(t, "%d routers\tFRR\tttzd\tKernel alone\tGrowth of FRR\tOf ttzd\tTarget\t\n", small.Routers)
	for _, c := range comparisons() {
		w := c.work
		fmt.Fprintf(t, "%s\t%s\t%s\t%s\t%.1f\t%.1f\t%d\t%s\n", w, small.FRR.describe(w), small.TTZD.describe(w), small.Floor.describe(w),
			r.Growth[frr][w], r.Growth[ttzd][w], maxGrowth, r.judge("growth of "+string(w), r.Growth[ttzd][w], maxGrowth))
	}

	fmt.Fprintf(t, "\nFlooding to FRR, until all is acknowledged\t%s\n", r.ToFRR.describe(flooding))
	fmt.Fprintf(t, "LSPs sent\t%s\n", r.ToFRR.describe(lspsSent))
	for _, row := range []struct {
		title string
		from  summary
		work  work
		most  float64
	}{
		{"Of those, sent again", r.ToFRR, retransmitted, maxResent * r.ToFRR[lspsSent].Median},
		{"An idle ttzd of ttz600: PSS", r.Idle, idleMemory, maxIdleMemory},
		{"An idle ttzd of ttz600: CPU", r.Idle, idleCPU, maxIdleCPU},
	} {
		fmt.Fprintf(t, "%s\t%s\tat most %s\t%s\n", row.title, row.from.describe(row.work), row.work.format(row.most), r.judge(string(row.work), row.from[row.work].Max, row.most))
	}
}

func (r *report) write(dir string) error {
	text, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	return errors.Join(
		os.WriteFile(filepath.Join(dir, "bench.json"), append(text, '\n'), 0o644),
		os.WriteFile(filepath.Join(dir, "bench.svg"), r.plot(), 0o644))
}
