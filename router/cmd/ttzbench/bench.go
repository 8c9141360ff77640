package main

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

//go:embed lab
var labFiles embed.FS

// runTimeout bounds one run.
const runTimeout = 10 * time.Minute

// A bench is the plan of all runs.
type bench struct {
	routers, runs int
	idleLab       string
	dir           string // of the lab's files
}

// A part is one kind of run. Each subject is one too.
type part string

const (
	floor part = "floor"
	toFRR part = "to-frr"
	idle  part = "idle"
)

func (b bench) writeLab() error {
	files, err := fs.Sub(labFiles, "lab")
	if err != nil {
		return err
	}
	return os.CopyFS(b.dir, files)
}

func (b bench) lab(env ...string) lab { return lab{filepath.Join(b.dir, "bench.clab.yml"), env} }

// compare measures everything.
func (b bench) compare(ctx context.Context) (*report, error) {
	r := &report{Runs: b.runs, Cores: runtime.NumCPU()}
	err := withLab(ctx, b.lab("SUBJECT=frr"), func(l lab) error {
		text, err := l.exec(ctx, "subject", "/usr/lib/frr/isisd", "--version")
		r.FRRVersion, _, _ = strings.Cut(strings.TrimPrefix(text, "isisd version "), "\n")
		return err
	})
	if err != nil {
		return nil, err
	}
	large, err := b.measure(ctx, b.routers, part(ttzd), part(frr), floor, toFRR)
	if err != nil {
		return nil, err
	}
	small, err := b.measure(ctx, b.routers/10, part(ttzd), part(frr), floor)
	if err != nil {
		return nil, err
	}
	b.runs = 1
	idling, err := b.measure(ctx, 0, idle)
	if err != nil {
		return nil, err
	}
	r.Large = newSize(b.routers, large)
	r.Small = newSize(b.routers/10, small)
	r.ToFRR = summarise(large[toFRR])
	r.Idle = summarise(idling[idle])
	r.computeRatios()
	return r, nil
}

// measure runs the parts in turn, so that a change in the machine's speed affects them all.
func (b bench) measure(ctx context.Context, routers int, parts ...part) (map[part][]figures, error) {
	all := map[part][]figures{}
	for range b.runs {
		for _, p := range parts {
			runs, err := b.runOnce(ctx, routers, p)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", p, err)
			}
			all[p] = append(all[p], runs...)
			for _, run := range runs {
				fmt.Fprintf(os.Stderr, "%-6s %s\n", p, run)
			}
		}
	}
	return all, nil
}

func (f figures) String() string {
	var words []string
	for _, q := range slices.Sorted(maps.Keys(f)) {
		words = append(words, string(q)+" "+q.format(f[q]))
	}
	return strings.Join(words, ", ")
}

// runOnce gives a part a lab of its own.
func (b bench) runOnce(ctx context.Context, routers int, p part) (runs []figures, err error) {
	ctx, cancel := context.WithTimeout(ctx, runTimeout)
	defer cancel()
	keep := func(f figures, err error) error {
		runs = append(runs, f)
		return err
	}
	switch p {
	case part(ttzd), part(frr):
		err = withLab(ctx, b.lab("SUBJECT="+string(p)), func(l lab) error {
			return withTestbed(ctx, l, subject(p), routers, func(r *testbed) error { return keep(r.measureAll(ctx)) })
		})
	case toFRR:
		err = withLab(ctx, b.lab("SUBJECT=ttzd", "PEER=frr"), func(l lab) error {
			return withTestbed(ctx, l, ttzd, routers, func(r *testbed) error { return keep(r.floodPeer(ctx)) })
		})
	case floor:
		err = withLab(ctx, b.lab("SUBJECT=host"), func(l lab) error { return keep(measureFloor(ctx, l, routers)) })
	case idle:
		err = withLab(ctx, lab{file: b.idleLab}, func(l lab) (err error) {
			runs, err = measureIdle(ctx, l)
			return err
		})
	default:
		err = errors.New("there is no such part")
	}
	return runs, err
}
