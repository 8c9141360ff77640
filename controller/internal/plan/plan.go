// Package plan tells what hiding a zone would do, before anything is touched,
// and proposes zones that are worth hiding.
//
// The predictions of a plan are the dry run of the zone's leader, with the
// router's own code. This package adds what only the controller can see: every
// member's alarms, and which routers are FRR. It only reads.
package plan

import (
	"net/netip"

	"isis-ttz/controller/internal/network"
)

// Options say how much of a plan to fetch.
type Options struct {
	// Routes asks for every route, changed or not.
	Routes bool
	// From limits Routes to those of one router.
	From string
}

// Plan is what hiding a zone does. Before is the zone visible and after is the
// zone hidden, whatever its phase.
type Plan struct {
	Zone network.ZoneID `json:"zone_id"`
	// Name is what people call the zone.
	Name  string        `json:"name"`
	Model network.Model `json:"model"`
	Phase network.Phase `json:"phase"`
	// Leader is the zone's leader, or the member that answered in its place.
	Leader string `json:"leader"`

	Blockers []Finding `json:"blockers"`
	Warnings []Finding `json:"warnings"`
	Levels   []Level   `json:"levels"`

	// Walk leads from where the zone stands to hidden.
	Walk
	// Rollback starts where the zone stands or, if that is visible, from hidden.
	Rollback     Walk          `json:"rollback"`
	SinglePoints []SinglePoint `json:"single_points"`
}

// Finding is a blocker or a warning.
type Finding struct {
	Name string `json:"name"`
	Text string `json:"text"`
	// Routers are those whose next hops the finding puts in doubt.
	Routers []string `json:"routers,omitempty"`
}

// Walk is the way from one state to the other.
type Walk struct {
	// Ramp has each crossing cost that is still to come.
	Ramp    []uint32 `json:"ramp"`
	Seconds float64  `json:"seconds"`
}

// Level is what hiding does to one level.
type Level struct {
	Level  network.Level `json:"level"`
	Before Size          `json:"before"`
	After  Size          `json:"after"`
	// Withdrawn has the first 10,000 of the prefixes that are no longer announced.
	Withdrawn      []netip.Prefix `json:"withdrawn"`
	WithdrawnCount int            `json:"withdrawn_count"`
	Paths          Paths          `json:"paths"`
	Routes         []Change       `json:"routes,omitempty"`
}

// Size is what a router outside holds.
type Size struct {
	LSPs     int `json:"lsps"`
	Links    int `json:"links"`
	Prefixes int `json:"prefixes"`
}

// Paths sums up the paths from each router to each prefix that stays.
type Paths struct {
	Total        int     `json:"total"`
	Changed      int     `json:"changed"`
	Longer       int     `json:"longer"`
	Lost         int     `json:"lost"`
	WorstPercent float64 `json:"worst_percent"`
	// MeanPercent is the mean over all paths, changed or not.
	MeanPercent     float64 `json:"mean_percent"`
	SkippedPrefixes int     `json:"skipped_prefixes"`
	// Changes has the worst changed path between each two routers, for the worst 1,000.
	Changes []Change `json:"changes"`
}

// Change is one router's way to a prefix.
type Change struct {
	Router string       `json:"router"`
	Prefix netip.Prefix `json:"prefix"`
	Owner  string       `json:"owner"`
	Before Route        `json:"before"`
	After  Route        `json:"after"`
}

// Route is the real routers that packets are sent to, and the real cost of the
// longest path that they take. With no next hops they do not arrive.
type Route struct {
	Cost     uint64   `json:"cost"`
	NextHops []string `json:"next_hops"`
}

// SinglePoint is a member, link or LAN without which zone links would not join the other members.
type SinglePoint struct {
	Level network.Level `json:"level"`
	// Routers has one member, or those on the link.
	Routers []string `json:"routers"`
	Link    bool     `json:"link"`
	// CutOff has the first 16 members that are parted from the largest piece.
	CutOff      []string `json:"cut_off"`
	CutOffCount int      `json:"cut_off_count"`
	// Partitions is set if more than one piece has an edge.
	Partitions bool `json:"partitions"`
}
