package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"isis-ttz/router/internal/load"
	"isis-ttz/router/internal/pdu"
)

// A work is what a figure is of. Its name is its key in the report.
type work string

// Times are in seconds, and memory in megabytes.
const (
	coldStart       work = "cold_start"
	fullComputation work = "full_computation"
	linkChange      work = "link_change"
	prefixAdded     work = "prefix_added"
	flooding        work = "flooding"
	memory          work = "memory"
	peakMemory      work = "peak_memory"

	// Of flooding to FRR.
	lspsSent      work = "lsps_sent"
	retransmitted work = "lsps_retransmitted"
)

// figures are those of one run.
type figures map[work]float64

// A step measures one work.
type step struct {
	work    work
	measure func(context.Context) (float64, error)
}

func take(ctx context.Context, steps ...step) (figures, error) {
	result := figures{}
	for _, s := range steps {
		var err error
		if result[s.work], err = s.measure(ctx); err != nil {
			return nil, fmt.Errorf("%s: %w", s.work, err)
		}
	}
	return result, nil
}

// trial takes a router that has just started through all the work.
func (r *rig) trial(ctx context.Context) (figures, error) {
	return take(ctx,
		step{coldStart, r.coldStart},
		step{memory, func(context.Context) (float64, error) { return r.router.megabytes(resident()) }},
		step{prefixAdded, func(ctx context.Context) (float64, error) { return r.change(ctx, r.network.AddPrefix()) }},
		step{fullComputation, r.fullComputation},
		step{linkChange, func(ctx context.Context) (float64, error) { return r.change(ctx, r.network.SetShortcut(true)) }},
		step{flooding, r.flooding},
		step{peakMemory, func(context.Context) (float64, error) { return r.router.megabytes(peak()) }},
	)
}

// coldStart begins with the hello that brings up the neighbour that has the database.
func (r *rig) coldStart(ctx context.Context) (float64, error) {
	database := r.network.Database()
	r.by[load.Right].Join()
	for range 2 { // FRR counts the age of its LSP in whole seconds
		if err := r.rest(ctx); err != nil {
			return 0, err
		}
	}
	return r.converge(ctx, func() {
		r.by[load.Left].Join()
		r.by[load.Left].Flood(database...)
	})
}

func (r *rig) change(ctx context.Context, lsp *pdu.LSP) (float64, error) {
	return r.converge(ctx, func() { r.by[load.Left].Flood(lsp) })
}

// fullComputation is by the router's own clock, for a change of every distance.
func (r *rig) fullComputation(ctx context.Context) (float64, error) {
	before, err := r.computing(ctx)
	if err != nil {
		return 0, err
	}
	if _, err := r.change(ctx, r.network.Lengthen()); err != nil {
		return 0, err
	}
	after, err := r.computing(ctx)
	if err != nil {
		return 0, err
	}
	return after.since(before, r.subject)
}

// lsps counts the network's, and the subject's own.
func (r *rig) lsps() int { return r.network.LSPs() + 1 }

// flooding ends when a new neighbour has every LSP.
func (r *rig) flooding(ctx context.Context) (float64, error) {
	late, start := r.by[load.Late], startClock()
	late.Join()
	err := r.until(ctx, func() bool { return late.Received() == r.lsps() })
	return time.Since(start).Seconds(), err
}

// floodPeer has ttzd give its database to a real FRR, until all is acknowledged.
func (r *rig) floodPeer(ctx context.Context) (figures, error) {
	if _, err := r.coldStart(ctx); err != nil {
		return nil, err
	}
	const join = "configure\ninterface eth1\nip router isis bench\nisis network point-to-point\nisis hello-interval 1\nisis hello-multiplier 30"
	if _, err := r.lab.exec(ctx, "peer", "vtysh", "-c", join); err != nil {
		return nil, err
	}
	var start time.Time
	for {
		values, err := r.metrics(ctx, "\nttzd_isis_converged", `ttzd_isis_pdus_sent_total{interface="eth4",level="2",pdu="lsp"}`)
		if err != nil {
			return nil, err
		}
		converged, sent, asked := values[0] == 1, values[1], time.Now()
		if sent == 0 || start.IsZero() {
			start = asked
		} else if again := sent - float64(r.lsps()); converged && again >= 0 {
			return figures{flooding: asked.Sub(start).Seconds(), lspsSent: sent, retransmitted: again}, r.checkPeer(ctx)
		}
		if err := r.until(ctx, func() bool { return time.Since(asked) > 5*tick }); err != nil {
			return nil, err
		}
	}
}

// checkPeer asks FRR what it holds. An LSP that it only knows of has the sequence number 0.
func (r *rig) checkPeer(ctx context.Context) error {
	text, err := r.lab.exec(ctx, "peer", "vtysh", "-c", "show isis database")
	if held := strings.Count(text, ".00-00 ") - strings.Count(text, " 0x00000000 "); err == nil && held != r.lsps()+1 {
		return fmt.Errorf("FRR holds %d LSPs, and not %d", held, r.lsps()+1)
	}
	return err
}
