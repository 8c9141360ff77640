package operate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"isis-ttz/controller/internal/fabric"
)

// ErrOvertaken marks a walk that someone else has turned round. The newer command stands.
var ErrOvertaken = errors.New("has had a newer command")

// commander is what an order needs of a member.
type commander interface {
	Give(ctx context.Context, zone fabric.ZoneID, order fabric.Order) error
	Read(ctx context.Context, parts fabric.Parts) *fabric.View
}

// command writes an order on every member, unless all have it.
func (w Walk) command(ctx context.Context, z *zone, order fabric.Order) error {
	if !slices.ContainsFunc(z.views, func(v *fabric.View) bool { return v.Zone.Given != order || v.Zone.Desired != order.Desired }) {
		return nil
	}
	views := slices.SortedFunc(slices.Values(z.views), func(a, b *fabric.View) int { return slices.Compare(a.ISIS.System[:], b.ISIS.System[:]) })
	var members []commander
	for _, v := range views {
		members = append(members, z.routers[slices.Index(z.views, v)])
	}
	failures, err := spread(ctx, members, w.Zone, order)
	if err != nil {
		return err
	}
	// One is enough to move a zone with extensions. The others are told so that their saved configurations agree.
	var needed []error
	for i, err := range failures {
		if z.plain() && err != nil && views[i].Zone.Desired != order.Desired {
			needed = append(needed, err)
		}
	}
	switch {
	case !slices.Contains(failures, nil):
		return errors.Join(failures...)
	case needed != nil:
		return fmt.Errorf("%w: %w", errPartial, errors.Join(needed...))
	}
	for _, err := range failures {
		if err != nil {
			w.Warn(fmt.Errorf("%w (it is to be %s all the same)", err, order.Desired))
		}
	}
	return nil
}

var errPartial = errors.New("without extensions every member needs the command, and not all took it")

// spread gives an order to members that every controller takes in the same
// sequence. So the first decides between two: whoever finds the opposite command
// there mends its own last write, and leaves the rest to the other. Failures has
// a place for each member.
func spread(ctx context.Context, members []commander, zone fabric.ZoneID, order fabric.Order) (failures []error, err error) {
	var first commander
	failures = make([]error, len(members))
	for i, m := range members {
		if failures[i] = m.Give(ctx, zone, order); ctx.Err() != nil {
			return nil, context.Cause(ctx)
		} else if failures[i] != nil {
			continue
		} else if first == nil {
			first = m
		} else if z := first.Read(ctx, fabric.WithPhase).Zone; z != nil && z.Given.Desired != order.Desired && z.Given.Desired != "" {
			return nil, errors.Join(overtaken(z, z.Given.Desired), m.Give(ctx, zone, z.Given))
		}
	}
	return failures, nil
}

func overtaken(z *fabric.Zone, desired fabric.Phase) error {
	return fmt.Errorf("zone %s %w, to be %s; it is left to that", z.Name(), ErrOvertaken, desired)
}

// plain reports whether a command counts only for the member that is given it.
func (z *zone) plain() bool { return z.views[0].Zone.Plain }

// leftOut fails if a member that needs its own command cannot have had it.
func (z *zone) leftOut() error {
	if z.plain() && z.incomplete != nil {
		return fmt.Errorf("%w: %w", errPartial, z.incomplete)
	}
	return nil
}
