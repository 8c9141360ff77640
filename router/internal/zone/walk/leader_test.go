package walk

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/ramp"
	"isis-ttz/router/internal/zone/stage"
)

const (
	idleCost    pdu.Metric = 40
	longestStep pdu.Metric = 20
)

// fakeZone is a [Zone] whose members carry out each order at once, unless one is named as outstanding.
type fakeZone struct {
	outstanding string
	blocking    state.AlarmName
	unfit       bool
	others      []pdu.Virtual
	version     uint64
}

func (*fakeZone) HasRamp() bool                        { return true }
func (*fakeZone) MayRise(from pdu.Metric) bool         { return from < idleCost }
func (*fakeZone) Limits() Limits                       { return Limits{IdleCost: idleCost} }
func (*fakeZone) WaitAfter(o pdu.ZoneOrder) stage.Wait { return stage.WaitAfter(o) }
func (*fakeZone) Network() ramp.Network                { return ramp.Network{} }
func (z *fakeZone) Outstanding() string                { return z.outstanding }
func (z *fakeZone) Blocking() state.AlarmName          { return z.blocking }
func (z *fakeZone) Unfit() bool                        { return z.unfit }
func (z *fakeZone) Others() iter.Seq[pdu.Virtual]      { return slices.Values(z.others) }
func (z *fakeZone) Version() uint64                    { return z.version }

// rig is a leader on a clock that moves only to that leader's deadlines.
type rig struct {
	*testing.T
	zone   fakeZone
	member *Follower
	leader *Leader
	now    time.Time
	orders []string // These were given since the last check, each with its time.
}

// newRig returns a leader that is elected at an order, and has been asked for a desired state.
func newRig(t *testing.T, from pdu.ZoneOrder, goal config.Intent) *rig {
	r := &rig{T: t, now: second(0)}
	listener := noListener()
	listener.Order = r.recordOrder
	r.member = Boot(settings(), state.Walk{Zone: settings().ID, Order: from}, listener)
	r.member.Report(r.now, Local{Synchronised: true})
	r.leader = NewLeader(r.now, r.member, &r.zone)
	r.command(goal)
	return r
}

func offered() pdu.ZoneOrder {
	return pdu.ZoneOrder{Counter: 1, Stage: pdu.StageOffered, CrossingCost: idleCost}
}

func (r *rig) command(goal config.Intent) {
	r.member.Want(goal)
	r.member.IssueCommand()
}

func (r *rig) recordOrder() {
	o := r.member.Order()
	names := map[pdu.ZoneStage]string{
		pdu.StageVisible:    "visible",
		pdu.StageWithdrawn:  "withdrawn",
		pdu.StageOffered:    fmt.Sprint("offered at ", o.CrossingCost),
		pdu.StageRamp:       fmt.Sprint("ramp at ", o.CrossingCost),
		pdu.StageHandedOver: "handed over",
		pdu.StageFiltered:   "filtered",
		pdu.StagePurged:     "purged",
		pdu.StageHidden:     "hidden",
	}
	r.orders = append(r.orders, fmt.Sprintf("%v %s", r.now.Sub(second(0)), names[o.Stage]))
}

// advance lets the leader act once, and reports whether it has more to do at the same instant. The network is empty,
// so that any step is safe. Each is cut short to give the ramp more than one.
func (r *rig) advance() bool {
	before := r.member.Order()
	r.leader.Prepare(r.now)
	plan := r.leader.Advance(r.now, true)
	if plan == nil {
		return r.member.Order() != before
	}
	step := plan.Run()
	step.Cost = min(step.Cost, before.CrossingCost+longestStep)
	if step.Cost+longestStep < before.CrossingCost {
		step.Cost = before.CrossingCost - longestStep
	}
	r.leader.Planned(step)
	return true
}

// wantOrders runs the leader until it has no deadline, and compares the orders that it gave.
func (r *rig) wantOrders(want ...string) {
	r.Helper()
	r.orders = nil
	for range 100 {
		if r.advance() {
			continue
		}
		next := r.leader.Deadline(r.now)
		if !next.IsZero() {
			r.now = next
			continue
		}
		if !slices.Equal(r.orders, want) {
			r.Fatalf("the orders are\n%q, want\n%q", r.orders, want)
		}
		return
	}
	r.Fatalf("the leader never rests: %q", r.orders)
}

func (r *rig) wantState(turn pdu.Turn, waitingFor string) {
	r.Helper()
	got := r.leader.WaitingFor()
	waitsAsWanted := strings.Contains(got, waitingFor) && (got == "") == (waitingFor == "")
	if r.member.Turn() != turn || !waitsAsWanted {
		r.Errorf("the leader has the turn %v and waits for %q, want %v and %q", r.member.Turn(), got, turn, waitingFor)
	}
}

func TestALeaderWalksToHiddenAndBackByItsDeadlines(t *testing.T) {
	r := newRig(t, pdu.ZoneOrder{}, config.Hidden)
	r.wantOrders(
		"0s offered at 40",
		"10s ramp at 20",  // The claim to the turn stands for twice the flooding time.
		"12s ramp at 0",   // Between two steps only the SPF outside is waited for.
		"19s handed over", // Between two phases the flooding is waited for too.
		"26s filtered",
		"26s purged",
		"31s hidden",
	)
	r.wantState(pdu.TurnIdle, "")

	r.now = second(0).Add(time.Minute)
	r.command(config.Visible)
	r.wantOrders(
		"1m10s filtered",
		"1m10s handed over",
		"1m17s ramp at 0",
		"1m24s ramp at 20",
		"1m26s offered at 40",
		"1m33s withdrawn",
		"1m38s visible",
	)
	r.wantState(pdu.TurnIdle, "")
}

func TestAnAlarmHoldsUpTheLeaderOnlyOnTheWayIn(t *testing.T) {
	r := newRig(t, offered(), config.Hidden)
	r.zone.blocking = "zero-metric"
	r.wantOrders()
	r.wantState(pdu.TurnIdle, "the alarm zero-metric")

	r.command(config.Visible)
	r.wantOrders("7s withdrawn", "12s visible")
}

func TestAnUnfitZoneWalksBackThoughItsCommandIsToHide(t *testing.T) {
	r := newRig(t, offered(), config.Hidden)
	r.zone.blocking = "too-large"
	r.zone.unfit = true
	r.wantOrders("7s withdrawn", "12s visible")
	r.wantState(pdu.TurnIdle, "the alarm too-large")
}

func TestALeaderYieldsTheTurnToAHolderOrALowerZoneID(t *testing.T) {
	r := newRig(t, offered(), config.Prepared)
	for _, rival := range []pdu.Virtual{{Zone: 700, Turn: pdu.TurnHeld}, {Zone: 500, Turn: pdu.TurnClaimed}} {
		r.zone.others = []pdu.Virtual{rival}
		r.wantOrders()
		r.wantState(pdu.TurnClaimed, "its turn")
	}

	// The members of the other zone need 3 s to follow, which is added to the wait after each step of the ramp.
	r.zone.others = []pdu.Virtual{{Zone: 700, Turn: pdu.TurnClaimed, SettleMillis: 3000}}
	r.wantOrders("10s ramp at 20", "15s ramp at 0", "25s handed over")
	r.wantState(pdu.TurnIdle, "")
}

func TestALeaderWaitsForEveryMemberAndGivesUpTheTurnIfOneStalls(t *testing.T) {
	r := newRig(t, offered(), config.Prepared)
	r.zone.outstanding = "r2"
	r.wantOrders()
	r.wantState(pdu.TurnIdle, "r2")
	if !r.now.Equal(second(3*30 + 4*7)) {
		t.Errorf("the turn was given up after %v, want three hold-downs and four waits", r.now.Sub(second(0)))
	}

	r.zone.outstanding = ""
	r.wantOrders("2m8s ramp at 20", "2m10s ramp at 0", "2m17s handed over")
}

func TestAStepThatWasPlannedForAnOlderNetworkIsPlannedAgain(t *testing.T) {
	r := newRig(t, offered(), config.Hidden)
	r.advance()
	r.now = second(10)
	r.leader.Prepare(r.now)
	if r.leader.Advance(r.now, false) != nil {
		t.Fatal("the leader plans while its routes are out of date")
	}
	plan := r.leader.Advance(r.now, true)
	if plan == nil || r.leader.Advance(r.now, true) != nil {
		t.Fatal("the leader does not ask for exactly one plan")
	}
	r.zone.version++
	r.leader.Planned(plan.Run())
	if r.leader.Advance(r.now, true) == nil || len(r.orders) > 0 {
		t.Errorf("the leader asks for no new plan, or has ordered %q", r.orders)
	}
}
