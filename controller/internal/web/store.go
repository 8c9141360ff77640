package web

import (
	"context"
	"reflect"
	"sync"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/picture"
)

// snapshot is all that is known at one moment. Nothing in it is ever modified,
// and a status or picture that is the same as the last keeps its pointer.
type snapshot struct {
	status  *Status          // nil until every router has been tried
	picture *picture.Picture // nil until the databases have been too
	painted []*network.View  // what the picture was made from

	outdated chan struct{} // closed when there is a newer one
}

// facts are what a snapshot is made from.
type facts struct {
	views      []*network.View
	picture    *picture.Picture
	painted    []*network.View
	paintError error
	verdicts   map[network.ZoneID]*Verdict
	operations map[network.ZoneID]*operation // the last of each zone
}

// store is where workers put facts and clients read snapshots. It keeps
// nothing for a client, so one that is slow only misses some.
type store struct {
	name string

	mu    sync.Mutex
	facts facts
	now   *snapshot
}

func newStore(name string) *store {
	return &store{
		name: name, now: &snapshot{outdated: make(chan struct{})},
		facts: facts{verdicts: map[network.ZoneID]*Verdict{}, operations: map[network.ZoneID]*operation{}},
	}
}

func (s *store) latest() *snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.now
}

// update changes the facts, and reports whether clients will see a difference.
func (s *store) update(change func(*facts)) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	change(&s.facts)
	last := s.now
	s.now = &snapshot{status: last.status, picture: last.picture, painted: s.facts.painted, outdated: make(chan struct{})}
	if status := s.facts.status(s.name); !reflect.DeepEqual(status, last.status) {
		s.now.status = status
	}
	if !reflect.DeepEqual(s.facts.picture, last.picture) {
		s.now.picture = s.facts.picture
	}
	close(last.outdated)
	return s.now.status != last.status || s.now.picture != last.picture
}

// await returns the first snapshot that is ready, or else the last one and an error.
func (s *store) await(ctx context.Context, ready func(*snapshot) bool) (*snapshot, error) {
	for {
		now := s.latest()
		if ready(now) {
			return now, nil
		}
		select {
		case <-now.outdated:
		case <-ctx.Done():
			return now, context.Cause(ctx)
		}
	}
}
