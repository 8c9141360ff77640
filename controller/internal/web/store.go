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
	// status is nil until every router has been tried.
	status *Status
	// picture is nil until the databases have been tried too.
	picture *picture.Picture
	// painted are the views that the picture was made from.
	painted []*network.View

	// outdated is closed when there is a newer snapshot.
	outdated chan struct{}
}

// facts are what a snapshot is made from.
type facts struct {
	views      []*network.View
	picture    *picture.Picture
	painted    []*network.View
	paintError error
	verdicts   map[network.ZoneID]*Verdict
	// operations has the last operation of each zone.
	operations map[network.ZoneID]*operation
}

// store holds the facts that workers update and the snapshot that clients read. It keeps nothing for a client, so
// a slow one only misses some snapshots.
type store struct {
	name string

	mu    sync.Mutex
	facts facts
	now   *snapshot
}

func newStore(name string) *store {
	return &store{
		name:  name,
		now:   &snapshot{outdated: make(chan struct{})},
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
	s.now = &snapshot{
		status:   last.status,
		picture:  last.picture,
		painted:  s.facts.painted,
		outdated: make(chan struct{}),
	}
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
