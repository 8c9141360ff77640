// Package operate changes a fabric and waits for the outcome: it makes and
// deletes zones, starts their walks, and waits for convergence.
//
// The routers walk by themselves, so an operation may be cut short at any
// point. The package prints nothing, and leaves predicting to plan, and judging
// the result to verify. It knows no lab file.
package operate

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// ErrRefused marks an operation that was understood, and found unsafe or
// impossible before anything was changed.
var ErrRefused = errors.New("nothing was changed")

func refusef(format string, args ...any) error {
	return fmt.Errorf("%s; %w", fmt.Sprintf(format, args...), ErrRefused)
}

// unanswered is the error for a member that does not answer. It is no [ErrRefused], as the operation could not be
// judged.
func unanswered(why error) error {
	return fmt.Errorf("%w\nevery member must answer; nothing was changed", why)
}

// pause waits between two readings of the routers. It waits longer after a slow reading, so that watching never
// starves what it watches.
func pause(ctx context.Context, least time.Duration, lookStarted time.Time) error {
	took := time.Since(lookStarted)
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(max(least, min(2*took, max(5*time.Second, took/2)))):
		return nil
	}
}
