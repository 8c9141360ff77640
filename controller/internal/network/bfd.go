package network

import (
	"cmp"
	"net/netip"
	"slices"
	"time"
)

// BFDSession is one end of a BFD session.
type BFDSession struct {
	Interface string     `json:"interface"`
	Remote    netip.Addr `json:"remote"`
	Local     netip.Addr `json:"local,omitzero"`
	// State is "up", "init", "down" or "admin-down".
	State string `json:"state"`
	// Diagnostic says why the session last went down, in the router's words.
	Diagnostic string `json:"diagnostic,omitempty"`
	// Interval is the time between the router's packets. It is 0 unless the session is up.
	Interval time.Duration `json:"interval_ns"`
	// DetectionTime is 0 unless the session is up.
	DetectionTime time.Duration `json:"detection_time_ns"`
	Failures      uint64        `json:"failures"`
	// Problem says what is wrong with the session. Only ttzd reports it.
	Problem string `json:"problem,omitempty"`
}

// tidyBFD gives the sessions of ttzd and FRR one order, and timers only where they are negotiated.
func tidyBFD(sessions []BFDSession) {
	slices.SortFunc(sessions, func(a, b BFDSession) int {
		return cmp.Or(CompareNames(a.Interface, b.Interface), a.Remote.Compare(b.Remote))
	})
	for i := range sessions {
		if s := &sessions[i]; s.State == "up" {
			s.Diagnostic = ""
		} else {
			s.Interval, s.DetectionTime = 0, 0
		}
	}
}
