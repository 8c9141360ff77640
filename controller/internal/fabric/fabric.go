// Package fabric is the live picture of a network: it reads ttzd through gNMI,
// FRR through vtysh and kernels through ip, into one set of types.
//
// It gathers facts and carries single changes. It passes no verdict and runs
// no operation, and it shares no code with the router.
package fabric

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/inventory"
)

// requestTimeout bounds the reading of one router, or one change to it.
const requestTimeout = 20 * time.Second

// Parts says what to read of a router.
type Parts uint8

// The parts of a View.
const (
	WithISIS Parts = 1 << iota
	WithZone
	WithDatabase
	WithRoutes // the router's own word
	WithTable  // the kernel's, where a command can be run
	WithBFD
	// WithPhase is WithZone at a cost that does not grow with the zone: it has
	// no members or alarms, and no settings of an area proxy.
	WithPhase
	// WithUnconfigured, beside WithISIS, asks a router that runs no IS-IS whether it has any configuration.
	WithUnconfigured
)

// Fabric is the routers of an inventory.
type Fabric struct {
	Routers []*Router
	Hosts   []*inventory.Node // the Linux nodes of a lab that run no router
	Wiring  Wiring            // nil outside a lab

	inventory *inventory.Inventory
}

// Wiring gives, for a port, the ports at the other end of its link or on its LAN.
type Wiring map[clab.Port][]clab.Port

// Router is one router of a fabric.
type Router struct {
	*inventory.Node
	ttzd *client // nil for FRR

	lastZone atomic.Pointer[ZoneRef] // the last in which it was found, if any
}

// New returns the fabric of an inventory. It connects to a router when first asked to.
func New(inv *inventory.Inventory) *Fabric {
	f, lsps := &Fabric{inventory: inv}, new(library)
	if inv.Lab != nil {
		f.Wiring = inv.Lab.Peers()
	}
	for _, n := range inv.Nodes {
		switch n.Role {
		case clab.TTZD:
			f.Routers = append(f.Routers, &Router{Node: n, ttzd: &client{node: n, lsps: lsps, maxReply: maxReply}})
		case clab.FRR:
			f.Routers = append(f.Routers, &Router{Node: n})
		case clab.Host:
			f.Hosts = append(f.Hosts, n)
		default:
		}
	}
	return f
}

// Close ends all connections.
func (f *Fabric) Close() {
	for _, r := range f.Routers {
		if r.ttzd != nil {
			r.ttzd.close()
		}
	}
}

// Router returns the router of that name.
func (f *Fabric) Router(name string) (*Router, error) {
	if i := slices.IndexFunc(f.Routers, func(r *Router) bool { return r.Name == name }); i >= 0 {
		return f.Routers[i], nil
	}
	if _, err := f.inventory.Node(name); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%s runs neither ttzd nor FRR: if it does, give it the label %s", name, clab.RoleLabel)
}

// RouterOf returns the router of this fabric from which a view was read.
func (f *Fabric) RouterOf(v *View) *Router {
	return f.Routers[slices.IndexFunc(f.Routers, func(r *Router) bool { return r.Name == v.Name })]
}

// TTZDs returns the routers that run ttzd.
func (f *Fabric) TTZDs() []*Router {
	return slices.DeleteFunc(slices.Clone(f.Routers), func(r *Router) bool { return r.ttzd == nil })
}

// Read reads routers side by side, and returns their views in the same order.
func Read(ctx context.Context, routers []*Router, parts Parts) []*View {
	return sideBySide(routers, func(r *Router) *View { return r.Read(ctx, parts) })
}

func sideBySide[Node any](nodes []Node, read func(Node) *View) []*View {
	views := make([]*View, len(nodes))
	var group errgroup.Group
	group.SetLimit(8 * runtime.NumCPU())
	for i, node := range nodes {
		group.Go(func() error {
			views[i] = read(node)
			return nil
		})
	}
	_ = group.Wait() // errors are in the views
	return views
}

// Read reads parts of one router.
func (r *Router) Read(ctx context.Context, parts Parts) *View {
	ctx, cancel := withTimeout(ctx)
	defer cancel()
	v := &View{Name: r.Name, Role: r.Role}
	if err := r.read(ctx, parts, v); err != nil {
		v = &View{Name: r.Name, Role: r.Role, Err: fmt.Errorf("%s: %w", r.Name, err)}
	}
	if v.Zone != nil {
		r.lastZone.Store(new(v.Zone.ref()))
	}
	v.LastZone = r.lastZoneRef()
	v.sort()
	return v
}

func (r *Router) read(ctx context.Context, parts Parts, v *View) (err error) {
	if parts&WithTable != 0 && r.Shell == nil {
		parts |= WithISIS | WithRoutes
	}
	if r.ttzd != nil {
		err = r.withRefusal(ctx, r.readTTZD(ctx, parts, v))
	} else {
		err = readFRR(ctx, r.Node, parts, v)
	}
	switch {
	case err != nil || parts&WithTable == 0:
	case r.Shell == nil:
		v.Table = reportedTable(v)
	default:
		v.Table, err = ReadKernel(ctx, r.Node)
	}
	return err
}

func (r *Router) readTTZD(ctx context.Context, parts Parts, v *View) error {
	err := r.ttzd.read(ctx, parts, v)
	if err == nil && parts&WithUnconfigured != 0 && v.ISIS == nil {
		v.Unconfigured, err = r.ttzd.unconfigured(ctx)
	}
	return err
}

// withRefusal replaces the failure to reach a ttzd by its cause, if ttzd has refused to start.
func (r *Router) withRefusal(ctx context.Context, err error) error {
	if !errors.Is(err, ErrNoAnswer) && !errors.Is(err, inventory.ErrNoPassword) {
		return err
	}
	if refusal := r.Refusal(ctx); refusal != "" {
		return fmt.Errorf("%w, as ttzd does not start: %s", ErrNoAnswer, refusal)
	}
	return err
}

func withTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, requestTimeout, fmt.Errorf("no answer in %v", requestTimeout))
}

// Unread joins the errors of the views that have one.
func Unread(views []*View) error {
	var all []error
	for _, v := range views {
		all = append(all, v.Err)
	}
	return errors.Join(all...)
}

// Unconfigured returns the names of the routers that have no configuration.
func Unconfigured(views []*View) (names []string) {
	for _, v := range views {
		if v.Unconfigured {
			names = append(names, v.Name)
		}
	}
	return names
}

// JoinNames joins the names of routers for a sentence, and counts those that would make it too long.
func JoinNames(names []string) string {
	const most = 8
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}

// Members returns the views of a zone's members.
func Members(views []*View, id ZoneID) ([]*View, error) {
	members := slices.DeleteFunc(slices.Clone(views), func(v *View) bool { return v.Zone == nil || v.Zone.ID != id })
	if len(members) == 0 {
		return nil, noSuchZone(views, ZoneName(views, id))
	}
	return members, nil
}

// Absent returns the routers that members count in their zone, and that are
// not among them. The views need their ISIS part.
func Absent(members []*View) []Member {
	seen := map[SystemID]bool{}
	for _, m := range members {
		seen[m.ISIS.System] = true
	}
	var absent []Member
	for _, m := range members {
		for _, listed := range m.Zone.Members {
			if !seen[listed.System] {
				seen[listed.System], absent = true, append(absent, listed)
			}
		}
	}
	return absent
}
