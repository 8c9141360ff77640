package network

import (
	"cmp"
	"net/netip"
	"slices"
	"time"
)

// BFDSession is one end of a BFD session.
type BFDSession struct {
	Interface     string        `json:"interface"`
	Remote        netip.Addr    `json:"remote"`
	Local         netip.Addr    `json:"local,omitzero"`
	State         string        `json:"state"`                // up, init, down or admin-down
	Diagnostic    string        `json:"diagnostic,omitempty"` // why it last went down, in the router's words
	Interval      time.Duration `json:"interval_ns"`          // between its packets, while it is up
	DetectionTime time.Duration `json:"detection_time_ns"`    // the same
	Failures      uint64        `json:"failures"`
	Problem       string        `json:"problem,omitempty"` // only ttzd tells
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
