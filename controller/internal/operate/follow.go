package operate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
)

var errLate = errors.New("the deadline passed")

// walkWatcher follows one walk that has had its command.
type walkWatcher struct {
	walk    Walk
	members *zone
	// deadline is zero if the walk has none.
	deadline time.Time

	last    Progress
	arrived bool
	// outcome says why the walk ended without arriving.
	outcome error
}

func (w *walkWatcher) name() string { return w.members.name }

func (w *walkWatcher) over() bool { return w.arrived || w.outcome != nil }

func (w *walkWatcher) underWay() bool { return !w.over() }

func (w *walkWatcher) reportProgress(now Progress) {
	if now != w.last {
		w.last = now
		w.walk.Progress(now)
	}
}

func (w *walkWatcher) update(views []*network.View) {
	now, arrived := w.walk.progress(w.members.views, views, w.last)
	w.reportProgress(now)
	w.arrived = arrived
	w.outcome = w.walk.checkNotOvertaken(views)
	if w.underWay() && !w.deadline.IsZero() && !time.Now().Before(w.deadline) {
		w.outcome = errLate
	}
}

// manyMembers is the number of members above which only the leaders are followed for
// most of a walk. Each member hears of every other's progress, and would report it.
const manyMembers = 16

// follow watches until each walk has arrived or has an outcome, by the word of
// all its members. It fails if ctx ends first.
func follow(ctx context.Context, walks []*walkWatcher) error {
	if len(routersOf(walks)) > manyMembers {
		followLeaders(ctx, walks)
	}
	allOver := func([]*network.View) bool { return !slices.ContainsFunc(walks, (*walkWatcher).underWay) }
	if subscribe(ctx, walks, allOver) {
		return nil
	}
	var unfinished []string
	for _, w := range walks {
		if w.underWay() && w.last.Phase != "" {
			unfinished = append(unfinished,
				fmt.Sprintf("zone %s is in phase %s, waiting for %s", w.name(), w.last.Phase, w.last.WaitingFor))
		}
	}
	unfinished = append(unfinished, "the routers carry on by themselves")
	return fmt.Errorf("%w: %s", context.Cause(ctx), strings.Join(unfinished, "; "))
}

// followLeaders shows progress until a leader has news that all members must bear out, or does not answer.
func followLeaders(ctx context.Context, walks []*walkWatcher) {
	var leaders []*walkWatcher
	for _, w := range walks {
		leader := *w
		leader.members = w.members.leaderAlone()
		leaders = append(leaders, &leader)
	}
	subscribe(ctx, leaders, func(views []*network.View) bool {
		return slices.ContainsFunc(leaders, (*walkWatcher).over) || network.Unread(views) != nil
	})
	for i, w := range walks {
		w.last = leaders[i].last
	}
}

func routersOf(walks []*walkWatcher) (routers []*fabric.Router) {
	for _, w := range walks {
		routers = append(routers, w.members.routers...)
	}
	return routers
}

// subscribe has the walks look at each change of their members. It reports whether they were done before ctx ended.
func subscribe(ctx context.Context, walks []*walkWatcher, done func([]*network.View) bool) bool {
	watching, stop := context.WithCancel(ctx)
	defer stop()
	changes := fabric.Watch(watching, routersOf(walks), network.WithPhase)
	for views := <-changes; ctx.Err() == nil; {
		rest, next := views, time.Hour
		for _, w := range walks {
			if w.underWay() {
				w.update(rest[:len(w.members.routers)])
			}
			rest = rest[len(w.members.routers):]
			if w.underWay() && !w.deadline.IsZero() {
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
