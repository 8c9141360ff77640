// Package origin owns the LSPs that the router originates: their content, their fragments
// and sequence numbers, and when each is sent again. It hands them to package flood.
// Section numbers are those of ISO 10589 unless they name an RFC.
package origin

import (
	"slices"
	"time"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/isis/reach"
	"isis-ttz/router/internal/isis/segment"
	"isis-ttz/router/internal/pdu"
)

// Parts are those that an LSP is made from, and the one that floods it.
type Parts struct {
	Circuits *circuit.Set
	Flooding *flood.Process
	Reach    *reach.Table
	Segments *segment.Process
}

// Transit says whether, and where to, the router offers to carry others' traffic.
type Transit interface {
	// OverloadBit is that of the router's LSP in a level.
	OverloadBit(level pdu.Level) bool
	// Overloaded reports whether the router asks for no transit traffic, by that bit in any level or by high metrics.
	Overloaded() bool
	// Attached reports whether the router reaches beyond its area in a topology.
	Attached(topology pdu.Topology) bool
}

// Process originates in all levels of a router.
type Process struct {
	// Levels are those in use, level 1 first. Other packages only read it.
	Levels []*Level

	is      *instance.Instance
	parts   Parts
	transit Transit
	seam    Seam

	began time.Time
	// held is set during a graceful restart, while the LSPs of the last run stand.
	held bool
}

// New returns a process with no level.
func New(is *instance.Instance, parts Parts, transit Transit, seam Seam) *Process {
	return &Process{is: is, parts: parts, transit: transit, seam: seam}
}

// Begin is the start of IS-IS. With hold set, nothing is originated until [Process.Release].
func (p *Process) Begin(hold bool) {
	p.began = p.is.Now
	p.held = hold
}

// Release ends any hold, and has all LSPs looked at.
func (p *Process) Release() {
	p.held = false
	p.ScheduleAll()
}

// SetLevels follows the levels of the update process.
func (p *Process) SetLevels() {
	var all []*Level
	for _, flooding := range p.parts.Flooding.Levels {
		l := p.Level(flooding.Number)
		if l == nil {
			l = newLevel(p, flooding)
		}
		all = append(all, l)
	}
	p.Levels = all
}

// Level returns a level, or nil if it is not in use.
func (p *Process) Level(number pdu.Level) *Level {
	for _, l := range p.Levels {
		if l.Number == number {
			return l
		}
	}
	return nil
}

// Schedule has a level's LSPs brought up to date after the generation delay, if the level is in use.
func (p *Process) Schedule(number pdu.Level) {
	if l := p.Level(number); l != nil {
		l.schedule()
	}
}

// ScheduleAll is [Process.Schedule] for every level.
func (p *Process) ScheduleAll() {
	for _, l := range p.Levels {
		l.schedule()
	}
}

// Pending reports whether any level's LSPs are yet to be brought up to date.
func (p *Process) Pending() bool {
	return slices.ContainsFunc(p.Levels, func(l *Level) bool { return l.delay.pending() })
}
