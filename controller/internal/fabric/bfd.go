package fabric

import (
	"cmp"
	"encoding/json"
	"net/netip"
	"slices"
	"strings"
	"time"

	"isis-ttz/controller/internal/clab"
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
		return cmp.Or(clab.CompareNames(a.Interface, b.Interface), a.Remote.Compare(b.Remote))
	})
	for i := range sessions {
		if s := &sessions[i]; s.State == "up" {
			s.Diagnostic = ""
		} else {
			s.Interval, s.DetectionTime = 0, 0
		}
	}
}

const anyBFD = "/bfd/interfaces/interface[id=*]"

// bfdTree collects the sessions of one interface after another.
type bfdTree []BFDSession

func (t *bfdTree) UnmarshalJSON(text []byte) error {
	var i struct {
		ID    string
		Peers struct {
			Peer []struct {
				State struct {
					Local         netip.Addr `json:"local-address"`
					Remote        netip.Addr `json:"remote-address"`
					State         string     `json:"session-state"`
					Diagnostic    string     `json:"local-diagnostic-code"`
					Interval      uint32     `json:"transmit-interval"`
					DetectionTime uint64     `json:"detection-time"`
					Failures      uint64     `json:"failure-transitions"`
					Problem       string
				}
			}
		}
	}
	if err := json.Unmarshal(text, &i); err != nil {
		return err
	}
	for _, peer := range i.Peers.Peer {
		s := peer.State
		if s.Diagnostic == "NO_DIAGNOSTIC" {
			s.Diagnostic = ""
		}
		*t = append(*t, BFDSession{
			Interface: i.ID, Remote: s.Remote, Local: s.Local, Failures: s.Failures, Problem: s.Problem,
			State: strings.ReplaceAll(strings.ToLower(s.State), "_", "-"), Diagnostic: strings.ReplaceAll(strings.ToLower(s.Diagnostic), "_", " "),
			Interval: time.Duration(s.Interval) * time.Microsecond, DetectionTime: time.Duration(s.DetectionTime) * time.Microsecond,
		})
	}
	return nil
}
