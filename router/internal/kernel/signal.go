package kernel

import "context"

// latest is a channel that holds only the newest value, so that its one sender
// never waits.
type latest[T any] chan T

func newLatest[T any]() latest[T] { return make(chan T, 1) }

func (c latest[T]) put(v T) {
	select {
	case <-c:
	default:
	}
	c <- v
}

// A wakeUp wakes a goroutine. Signals that it has not yet taken count as one.
type wakeUp chan struct{}

func newWakeUp() wakeUp { return make(chan struct{}, 1) }

func (w wakeUp) signal() {
	select {
	case w <- struct{}{}:
	default:
	}
}

// unlessStopped drops an error that only reports the end of ctx.
func unlessStopped(ctx context.Context, err error) error {
	select {
	case <-ctx.Done():
		return nil
	default:
		return err
	}
}
