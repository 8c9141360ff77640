package state

import (
	"iter"
	"net/netip"
	"time"

	"isis-ttz/router/internal/pdu"
)

// Forecast is the result of a dry run of a zone's walk. Before is the zone
// visible and after is the zone hidden, whatever its phase.
type Forecast struct {
	Zone     pdu.ZoneID
	Obstacle string // why it cannot be hidden, beyond the alarms that it has now
	Jumps    bool   // the metrics have no room for the whole ramp
	// Migration starts where the zone stands. So does Rollback, unless that is
	// visible: then it starts from hidden.
	Migration, Rollback WalkForecast
	Levels              []LevelForecast
}

// WalkForecast is one walk.
type WalkForecast struct {
	Ramp     []pdu.Metric // each crossing cost that is still to come
	Duration time.Duration
}

// LevelForecast is what hiding does to one level.
type LevelForecast struct {
	Level         pdu.Level
	Before, After DatabaseSize // the database of a router outside the zone
	Withdrawn     []netip.Prefix
	Paths         PathForecast
	SinglePoints  []SinglePoint
	Routers       []RouterForecast // sorted by system ID
}

// DatabaseSize counts what is live in a database.
type DatabaseSize struct{ LSPs, Links, Prefixes uint32 }

// PathForecast sums up the paths from each router to each prefix that stays.
type PathForecast struct {
	SkippedPrefixes              uint32 // left out, as the network is too large
	Total, Changed, Longer, Lost uint64
	// The rise in real cost, as a fraction. The mean is over all paths.
	WorstStretch, MeanStretch float64
	// Changes has the worst changed path between each two routers, worst first, up to a limit.
	Changes []RouteForecast
}

// RouterForecast is one router of a level.
type RouterForecast struct {
	SystemID     pdu.SystemID
	Hostname     string
	UnequalLinks bool // its point-to-point links to the virtual node differ in metric
	Routes       iter.Seq[RouteForecast]
}

// RouteForecast is one router's way to a prefix.
type RouteForecast struct {
	Router        pdu.SystemID
	Prefix        netip.Prefix
	Owner         pdu.SystemID
	Before, After Way
}

// Way is the real routers that packets are sent to, and the real cost of the
// longest path that they take from there. With no next hops they do not arrive.
type Way struct {
	NextHops []pdu.SystemID
	Cost     uint64
}

// SinglePoint is a member, link or LAN without which zone links would not join the other members.
type SinglePoint struct {
	Routers    []pdu.SystemID // one member, or those on the link
	CutOff     []pdu.SystemID // the members that would be cut off from the largest piece
	Partitions bool           // more than one piece has an edge
}
