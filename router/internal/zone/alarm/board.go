package alarm

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/state"
)

// Board is the alarms that a member has raised. Its zero value has none.
type Board struct {
	raised    List // It has one of each name, in order of name.
	logged    []state.Alarm
	incidents []incident

	// suspected is the raised alarm about a link to a non-member. While a network comes up, each link looks like
	// one for a moment, so it is not logged before suspectedUntil.
	suspected      state.Alarm
	suspectedUntil time.Time
}

// incident is an alarm about an event, and not about a lasting state.
type incident struct {
	state.Alarm
	last time.Time
}

// incidentMemory is how long an incident's alarm stays after the last event of its kind.
const incidentMemory = 5 * time.Minute

// Report takes note of an event. Its alarm is raised by the next [Board.Update].
func (b *Board) Report(now time.Time, name state.AlarmName, text string) {
	for i := range b.incidents {
		if b.incidents[i].Name == name {
			b.incidents[i].last = now
			return
		}
	}
	b.incidents = append(b.incidents, incident{state.Alarm{Name: name, Text: text}, now})
}

// Update replaces the alarms by those that hold now and the recent incidents, and reports whether that changed
// any. Of several with one name, the first counts.
func (b *Board) Update(now time.Time, current ...[]state.Alarm) bool {
	var all List
	for _, alarms := range current {
		all.Add(alarms)
	}
	b.incidents = slices.DeleteFunc(b.incidents, func(in incident) bool {
		return deadline.Passed(now, in.last, incidentMemory)
	})
	for _, in := range b.incidents {
		all.Raise(in.Name, in.Text)
	}
	slices.SortFunc(all, func(a, b state.Alarm) int { return cmp.Compare(a.Name, b.Name) })
	if slices.Equal(all, b.raised) {
		return false
	}
	b.raised = all
	return true
}

// Log returns a line for each alarm that was raised or has cleared since the last call. A new alarm has the given
// severity. One about a link to a non-member must first have lasted for the flooding time.
func (b *Board) Log(now time.Time, severity config.LogLevel, floodTime time.Duration) []state.Event {
	var events []state.Event
	confirmed := b.confirm(now, floodTime)
	for _, a := range confirmed {
		if slices.Contains(b.logged, a) {
			continue
		}
		event := state.Event{Severity: severity, Message: fmt.Sprintf("alarm %s: %s", a.Name, a.Text)}
		if a.Name == SRGB { // RFC 9666 section 2.1
			event.Severity = config.LogError
		}
		events = append(events, event)
	}
	for _, a := range b.logged {
		if index(confirmed, a.Name) < 0 {
			message := fmt.Sprintf("alarm %s has cleared", a.Name)
			events = append(events, state.Event{Severity: config.LogInfo, Message: message})
		}
	}
	b.logged = confirmed
	return events
}

// confirm times the suspected alarm, and returns those that are fit for the log.
func (b *Board) confirm(now time.Time, floodTime time.Duration) []state.Alarm {
	i := index(b.raised, NonMember)
	if i < 0 {
		b.suspected = state.Alarm{}
		return b.raised
	}
	if b.suspected != b.raised[i] {
		b.suspected = b.raised[i]
		b.suspectedUntil = now.Add(floodTime)
	}
	if index(b.logged, NonMember) >= 0 || !now.Before(b.suspectedUntil) {
		return b.raised
	}
	return slices.Delete(slices.Clone(b.raised), i, i+1)
}

// Deadline is when an incident ends, or a suspected alarm is to be logged.
func (b *Board) Deadline(now time.Time) time.Time {
	var next time.Time
	if b.raised.Has(NonMember) && index(b.logged, NonMember) < 0 {
		next = deadline.After(now, b.suspectedUntil, 0)
	}
	for _, in := range b.incidents {
		next = deadline.First(next, deadline.After(now, in.last, incidentMemory))
	}
	return next
}

// Raised returns the alarms, one of each name, in order of name.
func (b *Board) Raised() []state.Alarm { return b.raised }

// Blocking returns the first alarm that holds up the walk towards hidden, or "".
func (b *Board) Blocking() state.AlarmName {
	if i := slices.IndexFunc(b.raised, blocks); i >= 0 {
		return b.raised[i].Name
	}
	return ""
}
