package operate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"isis-ttz/controller/internal/fabric"
)

var errLate = errors.New("the deadline passed")

// watch is a walk that has had its command.
type watch struct {
	walk     Walk
	members  *zone
	deadline time.Time // zero is none

	last    Progress
	arrived bool
	outcome error // why it ended elsewhere
}

func (w *watch) name() string { return w.members.name }

func (w *watch) over() bool { return w.arrived || w.outcome != nil }

func (w *watch) goesOn() bool { return !w.over() }

func (w *watch) tell(now Progress) {
	if now != w.last {
		w.last = now
		w.walk.Progress(now)
	}
}

func (w *watch) look(views []*fabric.View) {
	now, arrived := w.walk.progress(w.members.views, views, w.last)
	w.tell(now)
	w.arrived, w.outcome = arrived, w.walk.turned(views)
	if w.goesOn() && !w.deadline.IsZero() && !time.Now().Before(w.deadline) {
		w.outcome = errLate
	}
}

// crowd is the number of members above which only the leaders are followed for
// most of a walk. Each member hears of every other's progress, and would report it.
const crowd = 16

// follow watches until each walk has arrived or has an outcome, by the word of
// all its members. It fails if ctx ends first.
func follow(ctx context.Context, walks []*watch) error {
	if len(routersOf(walks)) > crowd {
		followLeaders(ctx, walks)
	}
	if subscribe(ctx, walks, func([]*fabric.View) bool { return !slices.ContainsFunc(walks, (*watch).goesOn) }) {
		return nil
	}
	var stands []string
	for _, w := range walks {
		if w.goesOn() && w.last.Phase != "" {
			stands = append(stands, fmt.Sprintf("zone %s is in phase %s, waiting for %s", w.name(), w.last.Phase, w.last.WaitingFor))
		}
	}
	return fmt.Errorf("%w: %s", context.Cause(ctx), strings.Join(append(stands, "the routers carry on by themselves"), "; "))
}

// followLeaders shows progress until a leader has news that all members must bear out, or does not answer.
func followLeaders(ctx context.Context, walks []*watch) {
	var leaders []*watch
	for _, w := range walks {
		i := max(0, slices.IndexFunc(w.members.views, func(v *fabric.View) bool { return v.Zone.Leader == v.ISIS.System }))
		leader := *w
		leader.members = &zone{name: w.name(), routers: w.members.routers[i : i+1], views: w.members.views[i : i+1]}
		leaders = append(leaders, &leader)
	}
	subscribe(ctx, leaders, func(views []*fabric.View) bool {
		return slices.ContainsFunc(leaders, (*watch).over) || fabric.Unread(views) != nil
	})
	for i, w := range walks {
		w.last = leaders[i].last
	}
}

func routersOf(walks []*watch) (routers []*fabric.Router) {
	for _, w := range walks {
		routers = append(routers, w.members.routers...)
	}
	return routers
}

// subscribe has the walks look at each change of their members. It reports whether they were done before ctx ended.
func subscribe(ctx context.Context, walks []*watch, done func([]*fabric.View) bool) bool {
	watching, stop := context.WithCancel(ctx)
	defer stop()
	changes := fabric.Watch(watching, routersOf(walks), fabric.WithPhase)
	for views := <-changes; ctx.Err() == nil; {
		rest, next := views, time.Hour
		for _, w := range walks {
			if w.goesOn() {
				w.look(rest[:len(w.members.routers)])
			}
			if rest = rest[len(w.members.routers):]; w.goesOn() && !w.deadline.IsZero() {
				next = min(next, time.Until(w.deadline))
			}
		}
		if done(views) {
			return true
		}
		select {
		case views = <-changes:
		case <-time.After(next):
		}
	}
	return false
}
