package segment

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// A claimant is a segment that wants a label.
type claimant struct {
	kind   state.SegmentKind
	remote bool // it is another router's
	prefix netip.Prefix
	sid    pdu.SID   // of an adjacency
	level  pdu.Level // in which another router's adjacency was seen
}

// compare puts first the one that gets a label which both want: what is
// configured here, and then as RFC 8660 section 2.5.1 says.
func (c claimant) compare(o claimant) int {
	switch {
	case c.remote && !o.remote:
		return 1
	case o.remote && !c.remote:
		return -1
	}
	return cmp.Or(
		cmp.Compare(c.kind, o.kind),
		cmp.Compare(c.prefix.Addr().BitLen(), o.prefix.Addr().BitLen()),
		cmp.Compare(c.prefix.Bits(), o.prefix.Bits()),
		c.prefix.Compare(o.prefix),
		cmp.Compare(c.sid.Value, o.sid.Value),
		cmp.Compare(c.level, o.level),
	)
}

func (c claimant) String() string {
	switch {
	case c.kind == state.AreaSegment:
		return "the Area SID " + c.prefix.String()
	case c.kind == state.PrefixSegment:
		return c.prefix.String()
	case c.remote:
		return "an adjacency of another router"
	}
	return "an adjacency of this router"
}

type claim struct {
	by    claimant
	route state.LabelRoute
}

// LabelTable gives each label to the first of its claimants. A change touches only the labels that it names.
type LabelTable struct {
	is       *instance.Instance
	claims   map[pdu.Label][]claim // in order
	wanted   map[claimant]pdu.Label
	problems map[claimant]string // why a segment claims nothing
	refusal  string              // why the kernel lacks labels

	changes []state.LabelRoute // not yet given out
	cached  *state.Segments    // the status; nil after a change
}

func newLabelTable(is *instance.Instance) LabelTable {
	return LabelTable{
		is:       is,
		claims:   map[pdu.Label][]claim{},
		wanted:   map[claimant]pdu.Label{},
		problems: map[claimant]string{},
	}
}

func (t *LabelTable) empty() bool { return len(t.wanted) == 0 && len(t.problems) == 0 }

// claim replaces what a segment wants with a route, which may be a withdrawal.
func (t *LabelTable) claim(by claimant, route state.LabelRoute) {
	if old, had := t.wanted[by]; had && (old != route.Label || route.Withdrawn()) {
		delete(t.wanted, by)
		t.setClaims(old, t.othersOn(old, by))
	}
	if route.Withdrawn() {
		return
	}
	route.Kind = by.kind
	route.Prefix = by.prefix
	claims := append(t.othersOn(route.Label, by), claim{by, route})
	slices.SortFunc(claims, func(a, b claim) int { return a.by.compare(b.by) })
	t.wanted[by] = route.Label
	t.setClaims(route.Label, claims)
}

func (t *LabelTable) othersOn(label pdu.Label, by claimant) []claim {
	return slices.DeleteFunc(slices.Clone(t.claims[label]), func(c claim) bool { return c.by == by })
}

// setClaims gives out the label's route if it has changed, and logs a new conflict.
func (t *LabelTable) setClaims(label pdu.Label, claims []claim) {
	before, conflictBefore := resolve(label, t.claims[label])
	t.claims[label] = claims
	if len(claims) == 0 {
		delete(t.claims, label)
	}
	route, conflict := resolve(label, claims)
	if !route.Equal(before) {
		t.changes = append(t.changes, route)
		t.changed()
	}
	if conflict != conflictBefore {
		t.changed()
		if conflict != "" {
			t.is.Log(config.LogWarning, conflict)
		}
	}
}

// resolve returns the route of a label, and words the conflict if its claimants mean different segments.
func resolve(label pdu.Label, claims []claim) (route state.LabelRoute, conflict string) {
	if len(claims) == 0 {
		return state.LabelRoute{Label: label}, ""
	}
	winner := claims[0]
	if i := slices.IndexFunc(claims, func(c claim) bool { return c.by.prefix != winner.by.prefix }); i >= 0 {
		conflict = fmt.Sprintf("SID conflict: label %d stays with %s, and %s has none; give one of them another SID",
			label, winner.by, claims[i].by)
	}
	return winner.route, conflict
}

// setProblem records why a segment claims no label.
func (t *LabelTable) setProblem(by claimant, severity config.LogLevel, problem string) {
	if t.problems[by] != problem {
		t.problems[by] = problem
		t.changed()
		t.is.Log(severity, problem)
	}
}

func (t *LabelTable) clearProblem(by claimant) {
	if t.problems[by] != "" {
		delete(t.problems, by)
		t.changed()
	}
}

func (t *LabelTable) release(by claimant) {
	t.claim(by, state.LabelRoute{})
	t.clearProblem(by)
}

// releaseOthers releases those of the old claimants that are not kept.
func (t *LabelTable) releaseOthers(old, kept []claimant) {
	keep := make(map[claimant]bool, len(kept))
	for _, by := range kept {
		keep[by] = true
	}
	for _, by := range old {
		if !keep[by] {
			t.release(by)
		}
	}
}

func (t *LabelTable) changed() {
	t.cached = nil
	t.is.Changed = true
}

// SetRefusal says why the kernel lacks labels, or with "" that it has them all.
func (t *LabelTable) SetRefusal(reason string) {
	t.refusal = reason
	t.changed()
}

// TakeChanges gives out the label routes that have changed, in order.
func (t *LabelTable) TakeChanges() []state.LabelRoute {
	changes := t.changes
	t.changes = nil
	return changes
}

// maxProblems bounds those in the status.
const maxProblems = 100

func (t *LabelTable) status() *state.Segments {
	if t.cached != nil {
		return t.cached
	}
	s := &state.Segments{Problems: slices.Collect(maps.Values(t.problems)), NotInstalled: t.refusal}
	for _, label := range slices.Sorted(maps.Keys(t.claims)) {
		route, conflict := resolve(label, t.claims[label])
		s.Labels = append(s.Labels, route)
		if conflict != "" {
			s.Problems = append(s.Problems, conflict)
		}
	}
	slices.Sort(s.Problems)
	s.Problems = slices.Compact(s.Problems)
	s.Problems = s.Problems[:min(len(s.Problems), maxProblems)]
	t.cached = s
	return s
}
