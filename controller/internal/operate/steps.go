package operate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/ttzd"
)

// step is a change to one router, and its reverse.
type step struct{ do, undo func(context.Context) error }

// allOrNone takes the steps in order. If one fails it undoes the others, even
// when ctx has ended.
func allOrNone(ctx context.Context, steps []step) error {
	for i, s := range steps {
		err := s.do(ctx)
		if err == nil {
			continue
		}
		taken := steps[:i]
		if errors.Is(err, ttzd.ErrNoAnswer) {
			// The step may have been taken, with only its reply lost.
			taken = steps[:i+1]
		}
		var left []error
		for _, s := range slices.Backward(taken) {
			left = append(left, s.undo(context.WithoutCancel(ctx)))
		}
		if left := errors.Join(left...); left != nil {
			return fmt.Errorf("%w\nand the change may remain on these routers:\n%w", err, left)
		}
		return fmt.Errorf("%w; %w", err, ErrRefused)
	}
	return nil
}

// joinSteps gives the router the zone's TLV types, clears what is left of a zone that is turned off, and joins.
func joinSteps(ctx context.Context, r *fabric.Router, m ttzd.Membership) ([]step, error) {
	own, err := r.TTZD.Membership(ctx)
	if err != nil {
		return nil, err
	}
	var steps []step
	if own.Types != m.Types {
		steps = append(steps, step{
			do:   func(ctx context.Context) error { return r.TTZD.SetTLVTypes(ctx, m.Types) },
			undo: func(ctx context.Context) error { return r.TTZD.SetTLVTypes(ctx, own.Types) },
		})
	}
	if own.Zone != 0 {
		steps = append(steps, step{
			do:   func(ctx context.Context) error { return r.TTZD.Leave(ctx, own) },
			undo: func(ctx context.Context) error { return r.TTZD.Join(ctx, own) },
		})
	}
	return append(steps, step{
		do: func(ctx context.Context) error { return r.TTZD.Join(ctx, m) },
		undo: func(ctx context.Context) error {
			if r.TTZD.Leave(ctx, m) == nil {
				return nil
			}
			// It has followed the zone out of sight already.
			if err := r.TTZD.Enable(ctx, m.Zone, false); err != nil {
				return err
			}
			return r.TTZD.Leave(ctx, m)
		},
	}), nil
}

// moveSteps gives a member a place. It returns none if the member has that place.
func moveSteps(ctx context.Context, r *fabric.Router, to ttzd.Place) ([]step, error) {
	m, err := r.TTZD.Membership(ctx)
	if err != nil || m.Equal(to) {
		return nil, err
	}
	return []step{{
		do:   func(ctx context.Context) error { return r.TTZD.Move(ctx, m.Zone, m.Place, to) },
		undo: func(ctx context.Context) error { return r.TTZD.Move(ctx, m.Zone, to, m.Place) },
	}}, nil
}
