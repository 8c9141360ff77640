package daemon

import (
	"context"
	"errors"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/rib"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
)

// backend is the loop as the gNMI server, the metrics server and BGP's collectors see it. The loop only takes the
// snapshots, and their goroutines do the slow work of rendering them.
type backend struct{ loop *loop }

// ask runs f on the loop. Once f has begun, ask waits for it whatever becomes
// of ctx, so an error means that it did not run.
func ask[T any](ctx context.Context, l *loop, f func(now time.Time) T) (T, error) {
	var none T
	answer := make(chan T, 1)
	select {
	case l.calls <- func(now time.Time) { answer <- f(now) }:
		return <-answer, nil
	case <-l.stopped:
		return none, errors.New("the router is stopping")
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

func (b backend) Check(ctx context.Context, cfg *config.Router) error {
	return errors.Join(ask(ctx, b.loop, func(time.Time) error { return b.loop.driver.Check(cfg) }))
}

func (b backend) Commit(ctx context.Context, cfg *config.Router, command config.Intent) error {
	return errors.Join(ask(ctx, b.loop, func(now time.Time) error {
		if err := b.loop.driver.Check(cfg); err != nil {
			return err
		}
		if note := commandNote(cfg); note != "" && note != commandNote(b.loop.driver.Config()) {
			b.loop.log.Infof("zone %s: command note %q", cfg.ISIS.Zone.Name(), note)
		}
		b.loop.configure(now, cfg)
		if command != config.NoIntent {
			b.loop.driver.Command(now, command)
		}
		return nil
	}))
}

func commandNote(cfg *config.Router) string {
	if cfg.ISIS == nil || cfg.ISIS.Zone == nil {
		return ""
	}
	return cfg.ISIS.Zone.Note
}

func (b backend) Status(ctx context.Context) (*state.ISIS, error) {
	return ask(ctx, b.loop, func(time.Time) *state.ISIS { return b.loop.status() })
}

func (b backend) Links(ctx context.Context) ([]state.Link, error) {
	return ask(ctx, b.loop, func(time.Time) []state.Link { return b.loop.driver.Links() })
}

func (b backend) Database(ctx context.Context, level pdu.Level) ([]state.LSP, error) {
	return ask(ctx, b.loop, func(time.Time) []state.LSP { return b.loop.driver.Database(level) })
}

func (b backend) RouteCounts(ctx context.Context) (map[rib.Kind]int, error) {
	return ask(ctx, b.loop, func(time.Time) map[rib.Kind]int { return b.loop.driver.RouteCounts() })
}

func (b backend) Routes(ctx context.Context) ([]state.Route, error) {
	return ask(ctx, b.loop, func(time.Time) []state.Route { return b.loop.driver.Routes() })
}

func (b backend) Topology(ctx context.Context, view config.TopologyView) (state.Topology, error) {
	return ask(ctx, b.loop, func(time.Time) state.Topology { return b.loop.driver.Topology(view) })
}

func (b backend) Forecast(ctx context.Context) (*state.Forecast, error) {
	job, err := ask(ctx, b.loop, func(now time.Time) *zone.DryRun { return b.loop.driver.DryRun(now) })
	if job == nil {
		return nil, err
	}
	return job.Run(ctx.Err)
}
