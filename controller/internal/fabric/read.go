package fabric

import (
	"context"
	"fmt"
	"runtime"

	"golang.org/x/sync/errgroup"

	"isis-ttz/controller/internal/frr"
	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/kernel"
	"isis-ttz/controller/internal/network"
)

// Read reads routers side by side, and returns their views in the same order.
func Read(ctx context.Context, routers []*Router, parts network.Parts) []*network.View {
	return sideBySide(routers, func(r *Router) *network.View { return r.Read(ctx, parts) })
}

func sideBySide[Node any](nodes []Node, read func(Node) *network.View) []*network.View {
	views := make([]*network.View, len(nodes))
	var group errgroup.Group
	group.SetLimit(8 * runtime.NumCPU())
	for i, node := range nodes {
		group.Go(func() error {
			views[i] = read(node)
			return nil
		})
	}
	// The errors are in the views.
	_ = group.Wait()
	return views
}

// Read reads parts of one router.
func (r *Router) Read(ctx context.Context, parts network.Parts) *network.View {
	ctx, cancel := inventory.WithRequestTimeout(ctx)
	defer cancel()
	v := &network.View{Name: r.Name, Role: r.Role}
	if err := r.read(ctx, parts, v); err != nil {
		v = &network.View{Name: r.Name, Role: r.Role, Err: fmt.Errorf("%s: %w", r.Name, err)}
	}
	if v.Zone != nil {
		r.lastZone.Store(new(v.Zone.Ref()))
	}
	v.LastZone = r.lastZoneRef()
	v.Sort()
	return v
}

func (r *Router) read(ctx context.Context, parts network.Parts, v *network.View) (err error) {
	wantsTable := parts&network.WithTable != 0
	if wantsTable && r.Shell == nil {
		parts |= network.WithISIS | network.WithRoutes // The reported table is made of these.
	}
	if r.Role == network.TTZD {
		err = r.TTZD.Read(ctx, parts, v)
	} else {
		err = frr.Read(ctx, r.Node, parts, v)
	}
	if err != nil || !wantsTable {
		return err
	}
	if r.Shell == nil {
		v.Table = v.ReportedTable()
		return nil
	}
	v.Table, err = kernel.Read(ctx, r.Node)
	return err
}

// ReadKernels reads nodes side by side, and returns views that have only their Table, in the same order.
func ReadKernels(ctx context.Context, nodes []*inventory.Node) []*network.View {
	return sideBySide(nodes, func(node *inventory.Node) *network.View {
		ctx, cancel := inventory.WithRequestTimeout(ctx)
		defer cancel()
		table, err := kernel.Read(ctx, node)
		if err != nil {
			return &network.View{Name: node.Name, Role: node.Role, Err: fmt.Errorf("%s: %w", node.Name, err)}
		}
		return &network.View{Name: node.Name, Role: node.Role, Table: table}
	})
}
