package daemon

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/sirupsen/logrus"
	"github.com/sirupsen/logrus/hooks/test"

	"isis-ttz/router/internal/state"
)

func TestAStalledDiskHoldsNothingUp(t *testing.T) {
	log, hook := test.NewNullLogger()
	q := newWalkQueue()
	saving := make(chan state.Walk)
	outcome := make(chan error)
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error)
	go func() {
		done <- q.run(ctx, log, func(w state.Walk) error {
			saving <- w
			return <-outcome
		})
	}()
	expect := func(want state.Walk) {
		t.Helper()
		if got := <-saving; got != want {
			t.Errorf("saving %v, want %v", got, want)
		}
	}

	q.put(state.Walk{Zone: 1})
	expect(state.Walk{Zone: 1})
	q.put(state.Walk{Zone: 2})
	q.put(state.Walk{Zone: 3})
	outcome <- nil
	expect(state.Walk{Zone: 3})
	outcome <- errors.New("disk full")
	expect(state.Walk{Zone: 3})
	if e := hook.LastEntry(); e == nil || e.Level != logrus.ErrorLevel {
		t.Errorf("the failure is logged as %v", e)
	}

	q.put(state.Walk{Zone: 4})
	cancel()
	outcome <- nil
	expect(state.Walk{Zone: 4})
	outcome <- nil
	if err := <-done; err != nil {
		t.Error(err)
	}
}

func TestAStalledLogHoldsNothingUp(t *testing.T) {
	r, w := io.Pipe()
	log := logrus.New()
	log.Out = w
	defer queueLog(log)()
	for range 3 * logQueueLines {
		log.Info("nobody reads this yet")
	}
	for line := make([]byte, 512); !strings.Contains(string(line), "lines were lost"); {
		if _, err := r.Read(line); err != nil {
			t.Fatal(err)
		}
	}
}

func TestOnlySoManyLogLinesWait(t *testing.T) {
	for _, waiting := range []int{1024, 1025} {
		synctest.Test(t, func(t *testing.T) {
			r, w := io.Pipe()
			log := logrus.New()
			log.Out = w
			undo := queueLog(log)
			log.Info("this is being written")
			synctest.Wait()
			for range waiting {
				log.Info("this waits")
			}
			var read strings.Builder
			go func() { _, _ = io.Copy(&read, r) }()
			synctest.Wait()
			undo()
			w.Close()
			synctest.Wait()
			text := read.String()
			kept := strings.Count(text, "this waits")
			lost := strings.Contains(text, "lines were lost")
			if kept != 1024 || lost != (waiting > kept) || lost && !strings.HasSuffix(text, " lines=1\n") {
				t.Errorf("of %d lines %d are kept, and the log ends with %q", waiting, kept, text[len(text)-100:])
			}
		})
	}
}

func TestAFailedPartStopsTheLoopFirst(t *testing.T) {
	failure := errors.New("broken")
	loopEnded := false
	err := supervise(t.Context(),
		func(ctx context.Context) {
			<-ctx.Done()
			loopEnded = true
		},
		func(context.Context) error { return failure },
		func(ctx context.Context) error {
			<-ctx.Done()
			if !loopEnded {
				t.Error("a part was stopped before the loop")
			}
			return nil
		})
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
}
