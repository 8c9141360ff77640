package operate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"isis-ttz/controller/internal/fabric"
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
		if errors.Is(err, fabric.ErrNoAnswer) {
			taken = steps[:i+1] // only the reply may have been lost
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
