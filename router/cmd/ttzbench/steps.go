package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"isis-ttz/router/internal/load"
	"isis-ttz/router/internal/pdu"
)

// A quantity is what a figure measures. Its name is its key in the report.
type quantity string

// Times are in seconds, and memory in megabytes.
const (
	coldStart       quantity = "cold_start"
	fullComputation quantity = "full_computation"
	linkChange      quantity = "link_change"
	prefixAdded     quantity = "prefix_added"
	flooding        quantity = "flooding"
	memory          quantity = "memory"
	peakMemory      quantity = "peak_memory"

	// These two count LSPs in the flooding to FRR.
	lspsSent      quantity = "lsps_sent"
	retransmitted quantity = "lsps_retransmitted"
)

// figures are the results of one run.
type figures map[quantity]float64

// A step measures one quantity.
type step struct {
	quantity quantity
	measure  func(context.Context) (float64, error)
}

func measureSteps(ctx context.Context, steps ...step) (figures, error) {
	result := figures{}
	for _, s := range steps {
		var err error
		if result[s.quantity], err = s.measure(ctx); err != nil {
			return nil, fmt.Errorf("%s: %w", s.quantity, err)
		}
	}
	return result, nil
}

// measureAll takes a router that has just started through all the measurements.
func (r *testbed) measureAll(ctx context.Context) (figures, error) {
	return measureSteps(ctx,
		step{coldStart, r.coldStart},
		step{memory, func(context.Context) (float64, error) { return r.router.megabytes(resident()) }},
		step{prefixAdded, func(ctx context.Context) (float64, error) { return r.change(ctx, r.network.AddPrefix()) }},
		step{fullComputation, r.fullComputation},
		step{linkChange, func(ctx context.Context) (float64, error) {
			return r.change(ctx, r.network.SetShortcut(true))
		}},
		step{flooding, r.flooding},
		step{peakMemory, func(context.Context) (float64, error) { return r.router.megabytes(peak()) }},
	)
}

// coldStart begins with the hello that brings up the neighbour that has the database.
func (r *testbed) coldStart(ctx context.Context) (float64, error) {
	database := r.network.Database()
	r.neighborVia[load.Right].Join()
	for range 2 { // FRR counts the age of its LSP in whole seconds
		if err := r.awaitRest(ctx); err != nil {
			return 0, err
		}
	}
	return r.converge(ctx, func() {
		r.neighborVia[load.Left].Join()
		r.neighborVia[load.Left].Flood(database...)
	})
}

func (r *testbed) change(ctx context.Context, lsp *pdu.LSP) (float64, error) {
	return r.converge(ctx, func() { r.neighborVia[load.Left].Flood(lsp) })
}

// fullComputation times a change of every distance, by the router's own clock.
func (r *testbed) fullComputation(ctx context.Context) (float64, error) {
	before, err := r.computations(ctx)
	if err != nil {
		return 0, err
	}
	if _, err := r.change(ctx, r.network.Lengthen()); err != nil {
		return 0, err
	}
	after, err := r.computations(ctx)
	if err != nil {
		return 0, err
	}
	return after.since(before, r.subject)
}

// lsps counts the LSPs of the network, and the subject's own.
func (r *testbed) lsps() int { return r.network.LSPs() + 1 }

// flooding measures the time until a new neighbour has every LSP.
func (r *testbed) flooding(ctx context.Context) (float64, error) {
	late := r.neighborVia[load.Late]
	start := startClock()
	late.Join()
	err := r.runUntil(ctx, func() bool { return late.Received() == r.lsps() })
	return time.Since(start).Seconds(), err
}

// floodPeer has ttzd give its database to a real FRR, until all is acknowledged.
func (r *testbed) floodPeer(ctx context.Context) (figures, error) {
	if _, err := r.coldStart(ctx); err != nil {
		return nil, err
	}
	const join = "configure\ninterface eth1\nip router isis bench\nisis network point-to-point\n" +
		"isis hello-interval 1\nisis hello-multiplier 30"
	if _, err := r.lab.exec(ctx, "peer", "vtysh", "-c", join); err != nil {
		return nil, err
	}
	var start time.Time
	for {
		values, err := r.metrics(ctx, "\nttzd_isis_converged",
			`ttzd_isis_pdus_sent_total{interface="eth4",level="2",pdu="lsp"}`)
		if err != nil {
			return nil, err
		}
		converged := values[0] == 1
		sent := values[1]
		asked := time.Now()
		if sent == 0 || start.IsZero() {
			start = asked
		} else if again := sent - float64(r.lsps()); converged && again >= 0 {
			result := figures{flooding: asked.Sub(start).Seconds(), lspsSent: sent, retransmitted: again}
			return result, r.checkPeer(ctx)
		}
		if err := r.runUntil(ctx, func() bool { return time.Since(asked) > 5*tick }); err != nil {
			return nil, err
		}
	}
}

// checkPeer asks FRR what it holds. An LSP that it only knows of has the sequence number 0.
func (r *testbed) checkPeer(ctx context.Context) error {
	text, err := r.lab.exec(ctx, "peer", "vtysh", "-c", "show isis database")
	if held := strings.Count(text, ".00-00 ") - strings.Count(text, " 0x00000000 "); err == nil && held != r.lsps()+1 {
		return fmt.Errorf("FRR holds %d LSPs, and not %d", held, r.lsps()+1)
	}
	return err
}
