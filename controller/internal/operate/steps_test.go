package operate

import (
	"context"
	"errors"
	"testing"

	"isis-ttz/controller/internal/ttzd"
)

func TestAllOrNone(t *testing.T) {
	refusal := errors.New("refused")
	for _, c := range []struct {
		// doErr and undoErr are what the second step returns.
		doErr, undoErr error
		want           string
		clean          bool
	}{
		{nil, nil, "+1 +2 +3 ", false},
		{refusal, nil, "+1 +2 -1 ", true},
		{ttzd.ErrNoAnswer, nil, "+1 +2 -2 -1 ", true},
		{ttzd.ErrNoAnswer, ttzd.ErrNoAnswer, "+1 +2 -2 -1 ", false},
	} {
		ctx, interrupt := context.WithCancel(t.Context())
		log := ""
		record := func(entry string, err error) func(context.Context) error {
			return func(ctx context.Context) error {
				if ctx.Err() == nil {
					log += entry + " "
				}
				if err != nil {
					interrupt() // undoing must go on all the same
				}
				return err
			}
		}
		err := allOrNone(ctx, []step{
			{record("+1", nil), record("-1", nil)},
			{record("+2", c.doErr), record("-2", c.undoErr)},
			{record("+3", nil), record("-3", nil)},
		})
		if log != c.want || !errors.Is(err, c.doErr) || errors.Is(err, ErrRefused) != c.clean {
			t.Errorf("%+v: did %q, and said %v", c, log, err)
		}
	}
}
