// Ttzbench puts ttzd and FRR under the same load, in turn, and compares them.
// It is run by "make bench"; docs/performance.md has the method.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/pflag"

	"isis-ttz/router/internal/load"
)

const minRouters = 1000

func main() {
	var b bench
	pflag.IntVar(&b.routers, "routers", 10_000, "the size of the network; a tenth of it is measured too")
	pflag.IntVar(&b.runs, "runs", 5, "how often each figure is measured")
	pflag.StringVar(&b.idleLab, "idle-lab", "lab/ttz600/ttz600.clab.yml", "the `FILE` of ttz600")
	only := pflag.String("only", "", "print the runs of one `PART`, and no report: ttzd, frr, floor, to-frr or idle")
	out := pflag.String("out", "bin", "the `DIR` for bench.json and bench.svg")
	pflag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, b, part(*only), *out)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "ttzbench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, b bench, only part, out string) (err error) {
	if b.routers < minRouters || b.routers > load.MaxRouters || b.runs < 1 {
		return fmt.Errorf("--routers must be from %d to %d, and --runs at least 1", minRouters, load.MaxRouters)
	}
	if b.dir, err = os.MkdirTemp("", "ttzbench"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.dir)) }()
	if err := b.writeLab(); err != nil {
		return err
	}
	if only != "" {
		_, err := b.measure(ctx, b.routers, only)
		return err
	}
	r, err := b.compare(ctx)
	if err != nil {
		return err
	}
	r.print(os.Stdout)
	return r.write(out)
}
