package web

import (
	"context"
	"slices"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/operate"
	"isis-ttz/controller/internal/plan"
	"isis-ttz/controller/internal/verify"
)

// Network is what a server shows and operates. Routers go by their names.
type Network interface {
	Routers() []string
	Wiring() network.Wiring
	Watch(ctx context.Context, routers []string, parts network.Parts) <-chan []*network.View
	Read(ctx context.Context, router string, parts network.Parts) *network.View

	Plan(ctx context.Context, zone network.ZoneID) (*plan.Plan, error)
	Verify(ctx context.Context, zone network.ZoneID) (*verify.Report, error)
	Migrate(ctx context.Context, m operate.Migration) error
	Walk(ctx context.Context, w operate.Walk) error
}

// OnFabric returns the network of real routers.
func OnFabric(f *fabric.Fabric) Network { return live{f} }

type live struct{ fabric *fabric.Fabric }

func (l live) Routers() (names []string) {
	for _, r := range l.fabric.Routers {
		names = append(names, r.Name)
	}
	return names
}

func (l live) Wiring() network.Wiring { return l.fabric.Wiring }

func (l live) Watch(ctx context.Context, names []string, parts network.Parts) <-chan []*network.View {
	routers := slices.DeleteFunc(slices.Clone(l.fabric.Routers), func(r *fabric.Router) bool {
		return !slices.Contains(names, r.Name)
	})
	return fabric.Watch(ctx, routers, parts)
}

func (l live) Read(ctx context.Context, name string, parts network.Parts) *network.View {
	r, err := l.fabric.Router(name)
	if err != nil {
		return &network.View{Name: name, Err: err}
	}
	return r.Read(ctx, parts)
}

func (l live) Plan(ctx context.Context, zone network.ZoneID) (*plan.Plan, error) {
	return plan.Zone(ctx, l.fabric, zone, plan.Options{})
}

func (l live) Verify(ctx context.Context, zone network.ZoneID) (*verify.Report, error) {
	return verify.Zone(ctx, l.fabric, zone)
}

func (l live) Migrate(ctx context.Context, m operate.Migration) error {
	return operate.Migrate(ctx, l.fabric, m)
}

func (l live) Walk(ctx context.Context, w operate.Walk) error {
	return operate.RunWalks(ctx, l.fabric, w)
}
