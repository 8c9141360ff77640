package driver

import "time"

// Phase says how far a router is on the way to its end.
type Phase uint8

// A router that restarts gracefully goes from AnnouncingRestart to StoppedForRestart. Any other goes from Draining by
// way of Drained to Stopped.
const (
	Running Phase = iota
	// AnnouncingRestart waits for the neighbours to acknowledge the restart.
	AnnouncingRestart
	// StoppedForRestart is the last phase of a router whose routes stay in place, for its next run.
	StoppedForRestart
	// Draining moves traffic off the router.
	Draining
	// Drained wants one more [Driver.Advance] before any other event, in which the router says farewell.
	Drained
	// Stopped is the last phase of a router whose routes are to be removed.
	Stopped
)

// Ended reports whether the driver is to be dropped, once the [Output] with this phase has been carried out.
func (p Phase) Ended() bool { return p == Stopped || p == StoppedForRestart }

// Stop says how a router is to end.
type Stop struct {
	// Restart says that another run will follow, for which the neighbours should wait if they can.
	Restart bool
	// DrainLimit is the most time that moving traffic off the router may take, unless it restarts gracefully.
	DrainLimit time.Duration
}

// BeginStop sets the router on the way to its end, and reports whether that is a graceful restart.
func (d *Driver) BeginStop(now time.Time, s Stop) (graceful bool) {
	if s.Restart && d.isis.PlanRestart(now) {
		d.phase = AnnouncingRestart
		return true
	}
	d.phase = Draining
	d.isis.Drain(now, s.DrainLimit)
	return false
}

func (d *Driver) advanceStop() {
	switch {
	case d.phase == Drained:
		d.phase = Stopped
	case d.phase == Draining && d.isis.MayStop():
		d.phase = Drained
	case d.phase == AnnouncingRestart && d.isis.MayStop():
		d.phase = StoppedForRestart
	}
}
