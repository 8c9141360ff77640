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
	Routes bool   // every route, changed or not
	From   string // with Routes: those of this router alone
}

// Plan is what hiding a zone does. Before is the zone visible and after is the
// zone hidden, whatever its phase.
type Plan struct {
	Zone   network.ZoneID `json:"zone_id"`
	Name   string         `json:"name"` // what people call it
	Model  network.Model  `json:"model"`
	Phase  network.Phase  `json:"phase"`
	Leader string         `json:"leader"` // or the member that answered in its place

	Blockers []Finding `json:"blockers"`
	Warnings []Finding `json:"warnings"`
	Levels   []Level   `json:"levels"`

	Walk // from where the zone stands to hidden
	// Rollback starts where the zone stands or, if that is visible, from hidden.
	Rollback     Walk          `json:"rollback"`
	SinglePoints []SinglePoint `json:"single_points"`
}

// Finding is a blocker or a warning.
type Finding struct {
	Name    string   `json:"name"`
	Text    string   `json:"text"`
	Routers []string `json:"routers,omitempty"` // those whose next hops it puts in doubt
}

// Walk is the way from one state to the other.
type Walk struct {
	Ramp    []uint32 `json:"ramp"` // each crossing cost that is still to come
	Seconds float64  `json:"seconds"`
}

// Level is what hiding does to one level.
type Level struct {
	Level          network.Level  `json:"level"`
	Before         Size           `json:"before"`
	After          Size           `json:"after"`
	Withdrawn      []netip.Prefix `json:"withdrawn"` // the first 10,000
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
	Total           int     `json:"total"`
	Changed         int     `json:"changed"`
	Longer          int     `json:"longer"`
	Lost            int     `json:"lost"`
	WorstPercent    float64 `json:"worst_percent"`
	MeanPercent     float64 `json:"mean_percent"` // over all paths, changed or not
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
	Level       network.Level `json:"level"`
	Routers     []string      `json:"routers"` // one member, or those on the link
	Link        bool          `json:"link"`
	CutOff      []string      `json:"cut_off"` // the first 16 that are parted from the largest piece
	CutOffCount int           `json:"cut_off_count"`
	Partitions  bool          `json:"partitions"` // more than one piece has an edge
}
