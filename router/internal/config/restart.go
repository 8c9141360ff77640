package config

import (
	"time"

	"isis-ttz/router/internal/pdu"
)

// Restart configures graceful restart (RFC 8706).
type Restart struct {
	// Levels are those in which the router helps a neighbour that restarts.
	Levels        pdu.Levels
	HelperOnly    bool
	UnplannedOnly bool             // it announces no restart of its own, and extends no holding time for a neighbour's
	Time          [2]time.Duration // T2, by pdu.Level.Index: the longest wait for the database

	Retry time.Duration // T1: between requests on a circuit
	Tries int           // how often T1 may run out

	Drain time.Duration // the longest that a stop for good moves traffic away first
}

// DefaultRestart has every default. Its tries outlast the ten seconds between
// the CSNPs of a neighbour that cannot help, and its drain fits the ten that
// Docker gives a container to stop.
func DefaultRestart() Restart {
	return Restart{
		Levels: pdu.BothLevels,
		Time:   [2]time.Duration{time.Minute, time.Minute},
		Retry:  3 * time.Second,
		Tries:  4,
		Drain:  8 * time.Second,
	}
}

// Restarts reports whether the router itself restarts gracefully, which it can
// do in all its levels or in none.
func (c *ISIS) Restarts() bool { return !c.Restart.HelperOnly && c.Levels&^c.Restart.Levels == 0 }
