package ttzd

import (
	"encoding/json"
	"net/netip"
	"strings"
	"time"

	"isis-ttz/controller/internal/network"
)

const anyBFD = "/bfd/interfaces/interface[id=*]"

// bfdTree collects the sessions of one interface after another.
type bfdTree []network.BFDSession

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
		*t = append(*t, network.BFDSession{
			Interface:     i.ID,
			Remote:        s.Remote,
			Local:         s.Local,
			Failures:      s.Failures,
			Problem:       s.Problem,
			State:         strings.ReplaceAll(strings.ToLower(s.State), "_", "-"),
			Diagnostic:    strings.ReplaceAll(strings.ToLower(s.Diagnostic), "_", " "),
			Interval:      time.Duration(s.Interval) * time.Microsecond,
			DetectionTime: time.Duration(s.DetectionTime) * time.Microsecond,
		})
	}
	return nil
}
