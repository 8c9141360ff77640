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
	cmd.Flags().Var((*durationFlag)(timeout), "timeout", "how long to wait; 0 is for ever")
}

// durationFlag is a flag that takes a duration, but no negative one.
type durationFlag time.Duration

func (s *durationFlag) Type() string { return "duration" }

func (s *durationFlag) String() string { return choose(*s == 0, "0", time.Duration(*s).String()) }

func (s *durationFlag) Set(text string) error {
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return errors.New("want a time such as 90s or 5m")
	}
	*s = durationFlag(d)
	return nil
}

func withTimeout(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	if timeout == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeoutCause(ctx, timeout, fmt.Errorf("%w after %v", errTimeout, timeout))
}
