package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"
)

const defaultTimeout = 5 * time.Minute

func timeoutFlag(cmd *cobra.Command, timeout *time.Duration) {
	*timeout = defaultTimeout
	cmd.Flags().Var((*span)(timeout), "timeout", "how long to wait; 0 is for ever")
}

// span is a flag that takes a duration, but no negative one.
type span time.Duration

func (s *span) Type() string { return "duration" }

func (s *span) String() string { return choose(*s == 0, "0", time.Duration(*s).String()) }

func (s *span) Set(text string) error {
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return errors.New("want a time such as 90s or 5m")
	}
	*s = span(d)
	return nil
}

func withTimeout(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	if timeout == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeoutCause(ctx, timeout, fmt.Errorf("%w after %v", errTimeout, timeout))
}
