package daemon

import (
	"context"
	"errors"
	"io"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/sirupsen/logrus"
	"github.com/sirupsen/logrus/hooks/test"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

func TestTheManagementInterfaceIsOutOfBounds(t *testing.T) {
	links := []state.Link{{Name: "eth0", Addresses: []netip.Prefix{netip.MustParsePrefix("192.0.2.2/24")}}}
	static := func(gateway string, name config.InterfaceName) config.Router {
		hop := config.StaticNextHop{Address: netip.MustParseAddr(gateway), Interface: name}
		return config.Router{Statics: []config.StaticRoute{{Prefix: netip.MustParsePrefix("10.0.0.0/8"), NextHops: []config.StaticNextHop{hop}}}}
	}
	for name, c := range map[string]struct {
		cfg     config.Router
		refusal string
	}{
		"IS-IS":           {config.Router{ISIS: &config.ISIS{Circuits: []config.Circuit{{Interface: "eth0"}}}}, "IS-IS must not run on it"},
		"settings":        {config.Router{Interfaces: []config.Interface{{Name: "eth0"}}}, "must not be configured"},
		"route by name":   {static("10.1.1.1", "eth0"), "10.0.0.0/8 must not lead over it"},
		"route by subnet": {static("192.0.2.1", ""), "10.0.0.0/8 must not lead over it"},
		"another link":    {static("192.0.2.1", "eth1"), ""},
		"another subnet":  {static("10.1.1.1", ""), ""},
	} {
		err := management("eth0").check(&c.cfg, links)
		if (err == nil) != (c.refusal == "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%s: got %v, want %q", name, err, c.refusal)
		}
		if err := management("").check(&c.cfg, links); err != nil {
			t.Errorf("%s, with no management interface: %v", name, err)
		}
	}
}

func TestLeftoversGoWhenConvergedOrAtTheLatest(t *testing.T) {
	yes, no := func() bool { return true }, func() bool { return false }
	l := newLeftovers(defaultPatience())
	if l.due(yes) {
		t.Error("due before the least time")
	}
	if l.tick(); l.due(no) || !l.due(yes) || l.due(yes) {
		t.Error("after the least time, want due once, on convergence")
	}

	l = newLeftovers(defaultPatience())
	l.tick()
	if l.tick(); !l.due(no) {
		t.Error("not due after the most time")
	}
}

func TestAStalledDiskHoldsNothingUp(t *testing.T) {
	log, hook := test.NewNullLogger()
	q, saving, outcome := newWalkQueue(), make(chan state.Walk), make(chan error)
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
			kept, lost := strings.Count(read.String(), "this waits"), strings.Contains(read.String(), "lines were lost")
			if kept != 1024 || lost != (waiting > kept) || lost && !strings.HasSuffix(read.String(), " lines=1\n") {
				t.Errorf("of %d lines %d are kept, and the log ends with %q", waiting, kept, read.String()[read.Len()-100:])
			}
		})
	}
}

func TestAFailedPartStopsTheLoopFirst(t *testing.T) {
	failure, loopEnded := errors.New("broken"), false
	err := supervise(t.Context(),
		func(ctx context.Context) {
			<-ctx.Done()
			loopEnded = true
		},
		func(context.Context) error { return failure },
		func(ctx context.Context) error {
			if <-ctx.Done(); !loopEnded {
				t.Error("a part was stopped before the loop")
			}
			return nil
		})
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
}
