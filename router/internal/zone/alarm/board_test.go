package alarm

import (
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

const floodTime = 5 * time.Second

func second(n int64) time.Time { return time.Unix(1000+n, 0) }

func found(name state.AlarmName, text string) List { return List{{Name: name, Text: text}} }

func warning(message string) state.Event {
	return state.Event{Severity: config.LogWarning, Message: message}
}

func cleared(name state.AlarmName) state.Event {
	return state.Event{Severity: config.LogInfo, Message: "alarm " + string(name) + " has cleared"}
}

func wantLog(t *testing.T, b *Board, now time.Time, want ...state.Event) {
	t.Helper()
	if got := b.Log(now, config.LogWarning, floodTime); !slices.Equal(got, want) {
		t.Errorf("the log has %v, want %v", got, want)
	}
}

func TestTheFirstAlarmOfEachNameIsRaisedInOrderOfName(t *testing.T) {
	var own List
	own.Raisef(ZeroMetric, "link %d", 1)
	own.Raise(ZeroMetric, "link 2")
	others := append(found(ZeroMetric, "link 3"), found(Disconnected, "in IPv6")...)

	var b Board
	if !b.Update(second(0), own, others) {
		t.Error("new alarms are no change")
	}
	want := append(found(Disconnected, "in IPv6"), found(ZeroMetric, "link 1")...)
	if !slices.Equal(b.Raised(), want) {
		t.Errorf("raised %v, want %v", b.Raised(), want)
	}
	if b.Update(second(1), want) {
		t.Error("the same alarms in another order are a change")
	}
	if !b.Update(second(2)) || len(b.Raised()) > 0 {
		t.Errorf("alarms that no longer hold leave %v, or their end is no change", b.Raised())
	}
}

func TestAWarningOrARouterOutsideHoldsUpNoStep(t *testing.T) {
	var alarms List
	for _, name := range []state.AlarmName{NearlyFull, Outsider, ForgedVirtual, PurgedOutside} {
		alarms.Raise(name, "")
	}
	var b Board
	b.Update(second(0), alarms)
	if got := b.Blocking(); got != "" {
		t.Errorf("%s holds up the walk", got)
	}
	b.Update(second(1), alarms, found(ZoneMismatch, ""), found(TooLarge, ""))
	if got := b.Blocking(); got != TooLarge {
		t.Errorf("the first blocking alarm is %q, want %s", got, TooLarge)
	}
}

func TestAnAlarmIsLoggedOnceForEachTextAndOnceWhenItClears(t *testing.T) {
	var b Board
	b.Update(second(0), found(ZeroMetric, "link 1"))
	wantLog(t, &b, second(0), warning("alarm zero-metric: link 1"))
	wantLog(t, &b, second(1))

	b.Update(second(2), found(ZeroMetric, "link 2"))
	wantLog(t, &b, second(2), warning("alarm zero-metric: link 2"))

	b.Update(second(3))
	wantLog(t, &b, second(3), cleared(ZeroMetric))
	wantLog(t, &b, second(4))
}

func TestAnSRGBMismatchIsAlwaysAnError(t *testing.T) {
	var b Board
	b.Update(second(0), found(SRGB, "r1"))
	wantLog(t, &b, second(0), state.Event{Severity: config.LogError, Message: "alarm srgb-mismatch: r1"})
}

func TestALinkToANonMemberBlocksAtOnceAndIsLoggedOnlyIfItLasts(t *testing.T) {
	var b Board
	b.Update(second(0), found(NonMember, "r1"))
	wantLog(t, &b, second(0))
	if b.Blocking() != NonMember {
		t.Error("the alarm does not hold up the walk before it is logged")
	}
	b.Update(second(1))
	wantLog(t, &b, second(1))

	b.Update(second(2), found(NonMember, "r1"))
	wantLog(t, &b, second(2))
	if got := b.Deadline(second(2)); !got.Equal(second(7)) {
		t.Errorf("the deadline is %v, want the flooding time after the alarm's return", got)
	}
	wantLog(t, &b, second(6))
	wantLog(t, &b, second(7), warning("alarm non-member-on-zone-link: r1"))

	b.Update(second(8), found(NonMember, "r2"))
	wantLog(t, &b, second(8), warning("alarm non-member-on-zone-link: r2"))
}

func TestAnIncidentKeepsItsFirstTextUntilFiveMinutesAfterItsLastEvent(t *testing.T) {
	var b Board
	b.Report(second(0), ForgedVirtual, "first")
	b.Report(second(60), ForgedVirtual, "second")
	if got := b.Deadline(second(60)); !got.Equal(second(360)) {
		t.Errorf("the deadline is %v, want %v", got, second(360))
	}
	b.Update(second(359))
	wantLog(t, &b, second(359), warning("alarm forged-virtual-node: first"))

	b.Update(second(360))
	wantLog(t, &b, second(360), cleared(ForgedVirtual))
	if got := b.Deadline(second(360)); !got.IsZero() {
		t.Errorf("a board with no alarm has the deadline %v", got)
	}
}
