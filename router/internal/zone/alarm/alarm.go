// Package alarm names the alarms of a zone, keeps those that are raised, and says what to log of them. It does not
// know how any is found. docs/alarms.md has each with its remedy.
package alarm

import (
	"fmt"
	"slices"

	"isis-ttz/router/internal/state"
)

// The alarms about the zone itself. While one is raised the zone takes no step towards hidden; it can always walk
// back.
const (
	NonMember       state.AlarmName = "non-member-on-zone-link"
	ZoneMismatch    state.AlarmName = "zone-mismatch"
	KindMismatch    state.AlarmName = "model-or-level-mismatch"
	UnmarkedLink    state.AlarmName = "unmarked-zone-link"
	ZeroMetric      state.AlarmName = "zero-metric"
	Disconnected    state.AlarmName = "disconnected"
	Partitioned     state.AlarmName = "partitioned"
	VirtualID       state.AlarmName = "virtual-id-in-use"
	TooLarge        state.AlarmName = "too-large"
	OverloadedEdge  state.AlarmName = "overloaded-edge"
	BoundaryLevel   state.AlarmName = "boundary-in-another-level"
	BoundaryDIS     state.AlarmName = "edge-is-dis"
	Attached        state.AlarmName = "attached-inside"
	NotReady        state.AlarmName = "not-ready"
	ProxyID         state.AlarmName = "proxy-id-conflict"
	SRGB            state.AlarmName = "srgb-mismatch"
	SequenceNumbers state.AlarmName = "sequence-numbers-used-up"
	DatabaseFull    state.AlarmName = "database-full"
)

// NearlyFull warns ahead of [TooLarge], and holds up no step.
const NearlyFull state.AlarmName = "nearly-full"

// The alarms about what routers outside have sent. They hold up no step, or any such router could stop the walk.
const (
	Outsider      state.AlarmName = "outsider-names-zone"
	ForgedVirtual state.AlarmName = "forged-virtual-node"
	PurgedOutside state.AlarmName = "member-purged-outside"
)

// blocks reports whether an alarm holds up the walk towards hidden.
func blocks(a state.Alarm) bool {
	harmless := []state.AlarmName{NearlyFull, Outsider, ForgedVirtual, PurgedOutside}
	return !slices.Contains(harmless, a.Name)
}

// List gathers alarms as they are found. Only the first of each name is kept.
type List []state.Alarm

// Raise adds an alarm, unless the list has one of that name.
func (l *List) Raise(name state.AlarmName, text string) {
	if !l.Has(name) {
		*l = append(*l, state.Alarm{Name: name, Text: text})
	}
}

// Raisef is Raise with a format.
func (l *List) Raisef(name state.AlarmName, format string, args ...any) {
	if !l.Has(name) {
		l.Raise(name, fmt.Sprintf(format, args...))
	}
}

// Add raises each of some alarms.
func (l *List) Add(alarms []state.Alarm) {
	for _, a := range alarms {
		l.Raise(a.Name, a.Text)
	}
}

// Has reports whether the list has an alarm of a name.
func (l *List) Has(name state.AlarmName) bool { return index(*l, name) >= 0 }

func index(alarms []state.Alarm, name state.AlarmName) int {
	return slices.IndexFunc(alarms, func(a state.Alarm) bool { return a.Name == name })
}
