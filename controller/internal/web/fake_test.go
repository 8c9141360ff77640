package web

import (
	"context"
	"errors"
	"slices"
	"sync"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
	"isis-ttz/controller/internal/operate"
	"isis-ttz/controller/internal/plan"
	"isis-ttz/controller/internal/verify"
	"isis-ttz/controller/linklist"
)

// fake is a network whose walks and plans end when, and as, the test says.
type fake struct {
	links   *linklist.Network
	outcome chan error

	mu       sync.Mutex
	views    []*network.View
	outdated chan struct{}
	walks    []operate.Walk
}

func newFake(links *linklist.Network) *fake {
	return &fake{
		links:    links,
		outcome:  make(chan error),
		views:    networktest.Zoned(links),
		outdated: make(chan struct{}),
	}
}

func (f *fake) set(views []*network.View) {
	f.mu.Lock()
	defer f.mu.Unlock()
	close(f.outdated)
	f.views = views
	f.outdated = make(chan struct{})
}

func (f *fake) get(names ...string) ([]*network.View, <-chan struct{}) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(f.views), func(v *network.View) bool {
		return !slices.Contains(names, v.Name)
	}), f.outdated
}

func (f *fake) Routers() (names []string) {
	for _, r := range f.links.Routers {
		names = append(names, r.Name)
	}
	return names
}

func (f *fake) Wiring() network.Wiring { return nil }

func (f *fake) Watch(ctx context.Context, names []string, parts network.Parts) <-chan []*network.View {
	out := make(chan []*network.View)
	go func() {
		defer close(out)
		for ctx.Err() == nil {
			views, outdated := f.get(names...)
			for i, v := range views {
				views[i] = new(*v)
				if parts&network.WithDatabase == 0 {
					views[i].Database = nil
				}
			}
			select {
			case out <- views:
			case <-ctx.Done():
			}
			select {
			case <-outdated:
			case <-ctx.Done():
			}
		}
	}()
	return out
}

func (f *fake) Read(_ context.Context, name string, _ network.Parts) *network.View {
	views, _ := f.get(name)
	return views[0]
}

func (f *fake) wait(ctx context.Context) error {
	select {
	case err := <-f.outcome:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (f *fake) Plan(ctx context.Context, zone network.ZoneID) (*plan.Plan, error) {
	return &plan.Plan{Zone: zone}, f.wait(ctx)
}

func (f *fake) Verify(_ context.Context, zone network.ZoneID) (*verify.Report, error) {
	views, _ := f.get(f.Routers()...)
	members, err := network.Members(views, zone)
	if err != nil {
		return nil, errors.New("no member answers")
	}
	if members[0].Zone.Phase == network.Hidden {
		return &verify.Report{Zone: zone, Verdict: verify.Pass}, nil
	}
	return &verify.Report{Zone: zone, Verdict: verify.Fail}, nil
}

func (f *fake) Migrate(ctx context.Context, m operate.Migration) error {
	m.Stage("walking")
	m.Desired = network.Hidden
	return f.Walk(ctx, m.Walk)
}

func (f *fake) Walk(ctx context.Context, w operate.Walk) error {
	f.mu.Lock()
	f.walks = append(f.walks, w)
	f.mu.Unlock()
	w.Progress(operate.Progress{WaitingFor: "the test"})
	if err := f.wait(ctx); err != nil {
		return err
	}
	f.set(networktest.Zoned(f.links, map[network.Phase][]network.ZoneID{network.Hidden: {w.Zone}}[w.Desired]...))
	return nil
}
