// Package forecast tells what hiding a zone would change in one level: the size
// of the database outside, and every router's paths. It also finds the zone's
// single points of failure.
//
// It is given the databases as they would be, and routes on them with package spf,
// as each router would. It knows nothing of how a zone makes them, nor of its stages.
package forecast

import (
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

// Viewpoint is the member that makes a forecast, in one level.
type Viewpoint struct {
	Self          pdu.SystemID
	Level         pdu.Level
	MultiTopology bool
}

// Table returns the member's routes over a database, with the adjacencies that
// it has in the visible one.
func (v Viewpoint) Table(visible, database Database, rule *spf.Rule) *spf.Table {
	adjacencies := v.adjacencies(visible.table(v.Level))[v.Self]
	t := database.table(v.Level)
	v.compute(t, v.Self, adjacencies, rule)
	return t
}

// Hiding is one level before and after a zone is hidden.
type Hiding struct {
	Viewpoint
	// Visible is what all routers hold while the zone is visible.
	Visible Database
	// Inside is what the members of the hidden zone route on, and Outside what the other routers hold.
	Inside, Outside Database
	// Rule is that of the hidden zone's members, and so tells who they are.
	Rule spf.Rule
	// SummaryOf returns the summary that stands for a prefix outside, if there is one.
	SummaryOf func(netip.Prefix) (netip.Prefix, bool)
	Hostname  func(pdu.SystemID) string
}

// Forecast returns all but the single points, which [SinglePoints] finds. Now and
// then it calls abandoned, and fails if that does.
func (h *Hiding) Forecast(abandoned func() error) (state.LevelForecast, error) {
	withdrawn := h.withdrawn()
	f := state.LevelForecast{
		Level:     h.Level,
		Before:    h.Visible.size(),
		After:     h.Outside.size(),
		Withdrawn: slices.SortedFunc(maps.Keys(withdrawn), netip.Prefix.Compare),
	}
	n := newNetwork(h)
	if err := n.route(abandoned); err != nil {
		return f, err
	}
	f.Paths = n.comparePaths(withdrawn)
	f.Routers = n.describeRouters()
	return f, nil
}

// withdrawn returns the prefixes to which the outside will have no route.
func (h *Hiding) withdrawn() map[netip.Prefix]bool {
	withdrawn := h.Visible.prefixes()
	kept := h.Outside.prefixes()
	maps.DeleteFunc(withdrawn, func(prefix netip.Prefix, _ bool) bool {
		summary, _ := h.SummaryOf(prefix)
		return kept[prefix] || kept[summary]
	})
	return withdrawn
}
