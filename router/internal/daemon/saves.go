package daemon

import (
	"context"
	"fmt"
	"time"

	"github.com/sirupsen/logrus"

	"isis-ttz/router/internal/state"
)

const saveRetry = time.Second

// A saveQueue carries some state of the protocol to the disk. Only the newest
// matters, so the loop never waits.
type saveQueue[T state.Walk | state.Memory] struct {
	what   string
	newest chan T
}

func newWalkQueue() saveQueue[state.Walk] {
	return saveQueue[state.Walk]{"the zone's state", make(chan state.Walk, 1)}
}

func newMemoryQueue() saveQueue[state.Memory] {
	return saveQueue[state.Memory]{"the list of neighbours", make(chan state.Memory, 1)}
}

func (q saveQueue[T]) put(value T) {
	select {
	case <-q.newest:
	default:
	}
	q.newest <- value
}

// run saves until ctx ends, and then whatever is still unsaved. The protocol
// goes on while the disk fails: the other members know the state of the walk
// too, and a restart checks its memory against what the neighbours say.
func (q saveQueue[T]) run(ctx context.Context, log logrus.FieldLogger, save func(T) error) error {
	var value T
	var retry <-chan time.Time // nil while value is saved
	for {
		select {
		case value = <-q.newest:
		case <-retry:
		case <-ctx.Done():
			return q.flush(save, value, retry != nil)
		}

		err := save(value)
		if err != nil && retry == nil {
			log.WithError(err).Errorf("cannot store %s; trying again", q.what)
		} else if err == nil && retry != nil {
			log.Infof("%s is stored again", q.what)
		}
		retry = nil
		if err != nil {
			retry = time.After(saveRetry)
		}
	}
}

// flush saves the value that waits in the queue, or else the last one if saving that has failed.
func (q saveQueue[T]) flush(save func(T) error, last T, failed bool) error {
	if len(q.newest) > 0 {
		last = <-q.newest
	} else if !failed {
		return nil
	}
	if err := save(last); err != nil {
		return fmt.Errorf("store %s: %w", q.what, err)
	}
	return nil
}
