package main

import (
	"context"
	"time"
)

const (
	idleMemory quantity = "pss"
	idleCPU    quantity = "cpu_percent"

	idleWindow = 20 * time.Second // two rounds of hellos and CSNPs
)

// measureIdle watches the ttzd routers of ttz600 once it has converged. Each is a run.
func measureIdle(ctx context.Context, l lab) (runs []figures, _ error) {
	if _, err := l.ttzctl(ctx, "wait"); err != nil {
		return nil, err
	}
	var routers []node
	for _, name := range []string{"r61", "r63", "r65", "r67", "r71", "r73"} {
		n, err := l.node(ctx, name)
		if err != nil {
			return nil, err
		}
		if n, err = n.only(ttzd.programs()...); err != nil {
			return nil, err
		}
		routers = append(routers, n)
	}
	var before []time.Duration
	for _, n := range routers {
		before = append(before, n.cpu())
	}
	select {
	case <-time.After(idleWindow):
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	for i, n := range routers {
		pss, err := n.megabytes(proportional())
		if err != nil {
			return nil, err
		}
		runs = append(runs, figures{
			idleMemory: pss,
			idleCPU:    100 * (n.cpu() - before[i]).Seconds() / idleWindow.Seconds(),
		})
	}
	return runs, nil
}
