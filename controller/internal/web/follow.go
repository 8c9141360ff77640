package web

import (
	"context"
	"slices"
	"time"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/picture"
)

// paintInterval gathers a burst of changes into one picture.
const paintInterval = 100 * time.Millisecond

// follower keeps the store up to date. It watches the neighbours and zones of
// all routers, and the databases of only the few that the picture needs.
type follower struct {
	*server
	painter picture.Painter

	views        []*network.View
	wanted, from picture.Viewpoint
	sources      map[string]*source
	readings     chan reading
}

// source is a router whose database is watched.
type source struct {
	stop context.CancelFunc
	// view is nil until the router has been tried.
	view *network.View
}

type reading struct {
	source *source
	view   *network.View
}

func (s *server) follow(ctx context.Context) {
	f := &follower{
		server:   s,
		painter:  picture.Painter{Wiring: s.Network.Wiring()},
		wanted:   s.From,
		sources:  map[string]*source{},
		readings: make(chan reading),
	}
	updates := s.Network.Watch(ctx, s.Network.Routers(), network.WithISIS|network.WithZone)
	var due <-chan time.Time
	for {
		select {
		case views, open := <-updates:
			if !open {
				return
			}
			f.views = append([]*network.View{}, views...)
		case r := <-f.readings:
			r.source.view = r.view
		case f.wanted = <-s.viewpoints:
			f.from = picture.Viewpoint{}
		case <-due:
			due = nil
			f.publish(ctx)
			continue
		}
		if due == nil {
			due = time.After(paintInterval)
		}
	}
}

func (f *follower) publish(ctx context.Context) {
	f.chooseViewpoint()
	f.watchSources(ctx)
	var p *picture.Picture
	var err error
	views, complete := f.withDatabases()
	if complete {
		p, err = f.painter.Paint(views, f.from)
	}
	news := f.store.update(func(facts *facts) {
		facts.views, facts.paintError = f.views, err
		if complete && err == nil {
			facts.picture, facts.painted = p, views
		}
	})
	if news {
		f.invalidateVerdicts()
	}
}

// chooseViewpoint stays with a router that has lost its neighbours, as one does
// for a moment in a hand-over. It leaves one that does not answer, until it does.
func (f *follower) chooseViewpoint() {
	viewpoints := picture.Viewpoints(f.views)
	alone := !slices.Contains(viewpoints, f.from) && slices.ContainsFunc(f.views, func(v *network.View) bool {
		return v.Name == f.from.Router && v.ISIS != nil && v.Zone == nil && len(v.ISIS.Neighbors()) == 0
	})
	if alone {
		return
	}
	var err error
	if f.from, err = picture.Choose(viewpoints, f.wanted); err != nil {
		// With no viewpoint at all, the outside stays blank.
		f.from, _ = picture.Choose(viewpoints, picture.Viewpoint{})
	}
}

func (f *follower) watchSources(ctx context.Context) {
	needed := picture.Sources(f.views, f.from)
	for name, s := range f.sources {
		if !slices.Contains(needed, name) {
			s.stop()
			delete(f.sources, name)
		}
	}
	for _, name := range needed {
		if f.sources[name] != nil {
			continue
		}
		ctx, stop := context.WithCancel(ctx)
		s := &source{stop: stop}
		f.sources[name] = s
		f.workers.Go(func() {
			for views := range f.Network.Watch(ctx, []string{name}, network.WithDatabase) {
				select {
				case f.readings <- reading{s, views[0]}:
				case <-ctx.Done():
				}
			}
		})
	}
}

// withDatabases joins the two watches, once each source has been tried.
func (f *follower) withDatabases() (views []*network.View, complete bool) {
	for _, v := range f.views {
		switch s := f.sources[v.Name]; {
		case s == nil:
		case s.view == nil:
			return nil, false
		case s.view.Err != nil:
			v = s.view
		default:
			joined := *v
			joined.Database, v = s.view.Database, &joined
		}
		views = append(views, v)
	}
	return views, true
}
