package operate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
)

// Walk asks a zone to become hidden or visible.
type Walk struct {
	Zone    network.ZoneID
	Desired network.Phase
	// Force hides the zone even with alarms, or with members that do not answer.
	Force bool

	// Progress is called whenever the progress differs from the last.
	Progress func(Progress)
	Warn     func(error)
}

// Progress is where a walk stands, by the leader's account.
type Progress struct {
	Phase network.Phase
	// CrossingCost is -1 if there is no virtual node.
	CrossingCost int64
	RampSteps    uint32
	WaitingFor   string
}

// RunWalks gives each zone its command, and follows the walks until every member
// is at its end. The zones take turns by themselves. If one is refused, none gets
// a command. On a zone that is already on its way, or there, it does no harm.
// Unlike [Migrate] it neither plans nor verifies, and it ends any migration's journal.
func RunWalks(ctx context.Context, f *fabric.Fabric, walks ...Walk) error {
	var all []*walkWatcher
	for _, w := range walks {
		z, err := findZone(ctx, f, w.Zone)
		if err != nil {
			return err
		}
		if err := w.check(z); err != nil {
			return err
		}
		all = append(all, &walkWatcher{walk: w, members: z})
	}
	for _, w := range all {
		if err := w.walk.sendCommand(ctx, w.members, network.Command{Desired: w.walk.Desired}); err != nil {
			return err
		}
	}
	outcomes := []error{follow(ctx, all)}
	for _, w := range all {
		outcomes = append(outcomes, w.outcome, w.members.leftOut())
	}
	return errors.Join(outcomes...)
}

// check refuses a walk to hidden if a member is missing or an alarm holds it up. For a walk back it only warns.
func (w Walk) check(z *zone) error {
	reasons := []error{z.incomplete}
	for _, alarm := range network.SharedAlarms(z.views) {
		reason := errors.New(alarm.Sentence())
		if alarm.HoldsUp() {
			reasons = append(reasons, reason)
		} else {
			w.Warn(reason)
		}
	}
	return w.warnOrRefuse(errors.Join(reasons...), z.incomplete == nil)
}

// warnOrRefuse turns a reason against the walk into a warning, if the walk goes back or is forced, and otherwise
// into an error. A reason that is not certain, for lack of an answer, is no [ErrRefused].
func (w Walk) warnOrRefuse(reason error, certain bool) error {
	switch {
	case reason == nil:
	case w.Desired == network.Visible || w.Force:
		w.Warn(reason)
	case !certain:
		return fmt.Errorf("%w\nnothing was changed; --force goes ahead all the same", reason)
	default:
		return fmt.Errorf("%w\n%w; --force goes ahead all the same", reason, ErrRefused)
	}
	return nil
}

// behind reports whether a member has yet to get to the end of the walk.
func (w Walk) behind(v *network.View) bool {
	return v.Zone == nil || v.Zone.Phase != w.Desired || v.Zone.Desired != w.Desired
}

// checkNotOvertaken fails once every member that answers has another command. One such member alone may only be
// late.
func (w Walk) checkNotOvertaken(views []*network.View) error {
	// If no member answers, there is no news of another command.
	members, _ := network.Members(views, w.Zone)
	hasOurCommand := func(v *network.View) bool { return v.Zone.Desired == w.Desired }
	if len(members) == 0 || slices.ContainsFunc(members, hasOurCommand) {
		return nil
	}
	return overtaken(members[0].Zone, members[0].Zone.Desired)
}

// progress returns where the walk stands by the leader's account, and whether every member is at its end.
func (w Walk) progress(start, views []*network.View, last Progress) (p Progress, done bool) {
	var account *network.Zone
	for i, v := range views {
		// Only the views from the start have the ISIS part, which tells who is who.
		current := network.View{ISIS: start[i].ISIS, Zone: v.Zone}
		if v.Zone != nil && (account == nil || current.Leads()) {
			account = v.Zone
		}
	}
	p = last
	if account != nil {
		p = Progress{
			Phase:        account.Phase,
			CrossingCost: -1,
			RampSteps:    account.RampSteps,
			WaitingFor:   account.WaitingFor,
		}
		if account.CrossingCost != nil {
			p.CrossingCost = int64(*account.CrossingCost)
		}
	}
	behind := slices.IndexFunc(views, w.behind)
	switch {
	case behind < 0:
		return p, true
	case views[behind].Err != nil:
		p.WaitingFor = fmt.Sprintf("an answer from %v", views[behind].Err)
	case p.WaitingFor == "":
		p.WaitingFor = "the members to follow"
	}
	return p, false
}
