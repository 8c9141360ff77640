package web

import (
	"context"
	"errors"
	"slices"
	"sync"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/fabric/fabrictest"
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
	views    []*fabric.View
	outdated chan struct{}
	walks    []operate.Walk
}

func newFake(links *linklist.Network) *fake {
	return &fake{links: links, outcome: make(chan error), views: fabrictest.Zoned(links), outdated: make(chan struct{})}
}

func (f *fake) set(views []*fabric.View) {
	f.mu.Lock()
	defer f.mu.Unlock()
	close(f.outdated)
	f.views, f.outdated = views, make(chan struct{})
}

func (f *fake) get(names ...string) ([]*fabric.View, <-chan struct{}) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(f.views), func(v *fabric.View) bool { return !slices.Contains(names, v.Name) }), f.outdated
}

func (f *fake) Routers() (names []string) {
	for _, r := range f.links.Routers {
		names = append(names, r.Name)
	}
	return names
}

func (f *fake) Wiring() fabric.Wiring { return nil }

func (f *fake) Watch(ctx context.Context, names []string, parts fabric.Parts) <-chan []*fabric.View {
	out := make(chan []*fabric.View)
	go func() {
		defer close(out)
		for ctx.Err() == nil {
			views, outdated := f.get(names...)
			for i, v := range views {
				if views[i] = new(*v); parts&fabric.WithDatabase == 0 {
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

func (f *fake) Read(_ context.Context, name string, _ fabric.Parts) *fabric.View {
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

func (f *fake) Plan(ctx context.Context, zone fabric.ZoneID) (*plan.Plan, error) {
	return &plan.Plan{Zone: zone}, f.wait(ctx)
}

func (f *fake) Verify(_ context.Context, zone fabric.ZoneID) (*verify.Report, error) {
	views, _ := f.get(f.Routers()...)
	members, err := fabric.Members(views, zone)
	if err != nil {
		return nil, errors.New("no member answers")
	}
	return &verify.Report{Zone: zone, Verdict: map[bool]verify.Verdict{true: verify.Pass, false: verify.Fail}[members[0].Zone.Phase == fabric.Hidden]}, nil
}

func (f *fake) Migrate(ctx context.Context, m operate.Migration) error {
	m.Stage("walking")
	m.Desired = fabric.Hidden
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
	f.set(fabrictest.Zoned(f.links, map[fabric.Phase][]fabric.ZoneID{fabric.Hidden: {w.Zone}}[w.Desired]...))
	return nil
}
