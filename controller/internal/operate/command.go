package operate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
)

// ErrOvertaken marks a walk that someone else has turned round. The newer command stands.
var ErrOvertaken = errors.New("has had a newer command")

// commandTarget is a member, as far as giving it a command needs one.
type commandTarget interface {
	SendCommand(ctx context.Context, zone network.ZoneID, command network.Command) error
	Read(ctx context.Context, parts network.Parts) *network.View
}

// memberRouter is the commandTarget of a real router.
type memberRouter struct{ *fabric.Router }

func (m memberRouter) SendCommand(ctx context.Context, zone network.ZoneID, command network.Command) error {
	return m.TTZD.SendCommand(ctx, zone, command)
}

// sendCommand writes a command on every member, unless all have it.
func (w Walk) sendCommand(ctx context.Context, z *zone, command network.Command) error {
	lacksIt := func(v *network.View) bool { return v.Zone.OwnCommand != command || v.Zone.Desired != command.Desired }
	if !slices.ContainsFunc(z.views, lacksIt) {
		return nil
	}
	views := slices.SortedFunc(slices.Values(z.views), func(a, b *network.View) int {
		return a.ISIS.System.Compare(b.ISIS.System)
	})
	var members []commandTarget
	for _, v := range views {
		members = append(members, memberRouter{z.routers[slices.Index(z.views, v)]})
	}
	failures, err := commandInSequence(ctx, members, w.Zone, command)
	if err != nil {
		return err
	}
	// One is enough to move a zone with extensions. The others are told so that their saved configurations agree.
	var needed []error
	for i, err := range failures {
		if z.plain() && err != nil && views[i].Zone.Desired != command.Desired {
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
			w.Warn(fmt.Errorf("%w (it is to be %s all the same)", err, command.Desired))
		}
	}
	return nil
}

var errPartial = errors.New("without extensions every member needs the command, and not all took it")

// commandInSequence gives a command to the members, which every controller takes in the same sequence. So the
// first member decides between two controllers: the one that finds the opposite command there undoes its own last
// write, and leaves the rest to the other. The failures have an entry for each member.
func commandInSequence(
	ctx context.Context, members []commandTarget, zone network.ZoneID, command network.Command,
) (failures []error, err error) {
	var first commandTarget
	failures = make([]error, len(members))
	for i, m := range members {
		failures[i] = m.SendCommand(ctx, zone, command)
		switch {
		case ctx.Err() != nil:
			return nil, context.Cause(ctx)
		case failures[i] != nil:
		case first == nil:
			first = m
		default:
			z := first.Read(ctx, network.WithPhase).Zone
			opposed := z != nil && z.OwnCommand.Desired != command.Desired && z.OwnCommand.Desired != ""
			if opposed {
				return nil, errors.Join(overtaken(z, z.OwnCommand.Desired), m.SendCommand(ctx, zone, z.OwnCommand))
			}
		}
	}
	return failures, nil
}

func overtaken(z *network.Zone, desired network.Phase) error {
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
