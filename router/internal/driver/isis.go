package driver

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
)

// Protocol is the events and questions that concern IS-IS alone. A [Driver] passes them on unchanged, and
// [isis.Router] describes them.
type Protocol interface {
	Receive(now time.Time, f state.Frame)
	Installed(now time.Time, version uint64)
	Planned(now time.Time, step zone.Step)
	Command(now time.Time, intent config.Intent)
	BFDChanged(now time.Time, change state.BFDChange)
	LinksRefused(reasons map[state.LinkIndex]string)
	LabelsRefused(reason string)
	RecycleFrames(frames []state.Frame)

	Converged() bool
	Resynchronising() bool
	Status() *state.ISIS
	Database(level pdu.Level) []state.LSP
	Topology(view config.TopologyView) state.Topology
	BFDPeers() []state.BFDPeer
	DryRun(now time.Time) *zone.DryRun
}

// ISIS is all of IS-IS: an [isis.Router], or in the simulator one that is wrapped to behave otherwise. Only the driver
// calls the methods that are not those of [Protocol].
type ISIS interface {
	Protocol

	Check(cfg *config.Router) error
	Configure(now time.Time, cfg *config.Router)
	SetLink(now time.Time, link state.Link)
	RemoveLink(now time.Time, index state.LinkIndex)
	SetExterior(now time.Time, routes []policy.Route)

	Advance(now time.Time) isis.Output
	Recycle(used isis.Output)

	PlanRestart(now time.Time) bool
	Drain(now time.Time, limit time.Duration)
	MayStop() bool
	Stop(now time.Time)
}
