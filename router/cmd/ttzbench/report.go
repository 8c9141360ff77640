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

// A comparison is a quantity that is measured of both routers, and how many times better ttzd is to be at it.
type comparison struct {
	quantity quantity
	title    string
	target   float64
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

type summary map[quantity]spread

type spread struct {
	Median float64   `json:"median"`
	Min    float64   `json:"min"`
	Max    float64   `json:"max"`
	Runs   []float64 `json:"runs"`
}

func summarise(runs []figures) summary {
	s := summary{}
	for q := range runs[0] {
		var all []float64
		for _, run := range runs {
			all = append(all, run[q])
		}
		sorted := slices.Sorted(slices.Values(all))
		n := len(all)
		s[q] = spread{(sorted[(n-1)/2] + sorted[n/2]) / 2, sorted[0], sorted[n-1], all}
	}
	return s
}

func (r *report) computeRatios() {
	over := func(a, b summary) figures {
		ratios := figures{}
		for _, c := range comparisons() {
			ratios[c.quantity] = a[c.quantity].Median / b[c.quantity].Median
		}
		return ratios
	}
	r.Ratios = over(r.Large.FRR, r.Large.TTZD)
	r.Growth = map[subject]figures{ttzd: over(r.Large.TTZD, r.Small.TTZD), frr: over(r.Large.FRR, r.Small.FRR)}
}

// goal is the figure that ttzd must reach, and says where it comes from.
func (r *report) goal(c comparison) (float64, string) {
	goal := r.Large.FRR[c.quantity].Median / c.target
	if least := floorMargin * r.Large.Floor[c.quantity].Median; goal < least {
		return least, fmt.Sprintf("%g x floor", floorMargin)
	}
	return goal, fmt.Sprintf("%g x", c.target)
}

func (q quantity) format(value float64) string {
	switch {
	case q == memory || q == peakMemory || q == idleMemory:
		return fmt.Sprintf("%.1f MB", value)
	case q == idleCPU:
		return fmt.Sprintf("%.2f%%", value)
	case q == lspsSent || q == retransmitted:
		return fmt.Sprintf("%.0f", value)
	case value < 0.9995:
		return fmt.Sprintf("%.3g ms", value*1000)
	}
	return fmt.Sprintf("%.3g s", value)
}

func (s summary) describe(q quantity) string {
	v, ok := s[q]
	if !ok {
		return ""
	}
	return fmt.Sprintf("%s (%s to %s)", q.format(v.Median), q.format(v.Min), q.format(v.Max))
}

// describe returns three cells of a table: a quantity in FRR, in ttzd and in the kernel alone.
func (s size) describe(q quantity) string {
	return s.FRR.describe(q) + "\t" + s.TTZD.describe(q) + "\t" + s.Floor.describe(q)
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
	large := r.Large
	small := r.Small
	r.Missed = []string{}
	fmt.Fprintf(t, "\nMedians of %d runs, with the least and the most, on %d cores.\n\n", r.Runs, r.Cores)
	fmt.Fprintf(t, "%d routers\tFRR %s\tttzd\tKernel alone\tRatio\tTarget\t\n", large.Routers, r.FRRVersion)
	for _, c := range comparisons() {
		q := c.quantity
		goal, source := r.goal(c)
		verdict := r.judge(string(q), large.TTZD[q].Median, goal)
		fmt.Fprintf(t, "%s\t%s\t%.1f\t%s: %s\t%s\n", q, large.describe(q), r.Ratios[q], source, q.format(goal), verdict)
	}
	fmt.Fprintf(t, "%s\t%s\t%s\n\n", peakMemory, large.FRR.describe(peakMemory), large.TTZD.describe(peakMemory))

	fmt.Fprintf(t, "%d routers\tFRR\tttzd\tKernel alone\tGrowth of FRR\tOf ttzd\tTarget\t\n", small.Routers)
	for _, c := range comparisons() {
		q := c.quantity
		verdict := r.judge("growth of "+string(q), r.Growth[ttzd][q], maxGrowth)
		fmt.Fprintf(t, "%s\t%s\t%.1f\t%.1f\t%d\t%s\n",
			q, small.describe(q), r.Growth[frr][q], r.Growth[ttzd][q], maxGrowth, verdict)
	}

	fmt.Fprintf(t, "\nFlooding to FRR, until all is acknowledged\t%s\n", r.ToFRR.describe(flooding))
	fmt.Fprintf(t, "LSPs sent\t%s\n", r.ToFRR.describe(lspsSent))
	for _, row := range []struct {
		title    string
		from     summary
		quantity quantity
		most     float64
	}{
		{"Of those, sent again", r.ToFRR, retransmitted, maxResent * r.ToFRR[lspsSent].Median},
		{"An idle ttzd of ttz600: PSS", r.Idle, idleMemory, maxIdleMemory},
		{"An idle ttzd of ttz600: CPU", r.Idle, idleCPU, maxIdleCPU},
	} {
		q := row.quantity
		verdict := r.judge(string(q), row.from[q].Max, row.most)
		fmt.Fprintf(t, "%s\t%s\tat most %s\t%s\n", row.title, row.from.describe(q), q.format(row.most), verdict)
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
