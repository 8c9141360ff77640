package frr

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/network"
)

func readBFD(ctx context.Context, node *inventory.Node) ([]network.BFDSession, error) {
	out, err := node.RunVtysh(ctx, "-c", "show bfd peers json", "-c", "show bfd peers counters json")
	if err != nil {
		return nil, err
	}
	sessions, err := parseBFD(string(out))
	if err != nil {
		return nil, fmt.Errorf("vtysh's BFD peers: %w", err)
	}
	return sessions, nil
}

// parseBFD reads FRR's JSON of the BFD peers, and then that of their counters. FRR gives times in milliseconds.
func parseBFD(out string) (all []network.BFDSession, err error) {
	type path struct {
		Interface   string
		Peer, Local netip.Addr
	}
	var peers []struct {
		path
		Status, Diagnostic string
		Transmit           int64 `json:"transmit-interval"`
		Receive            int64 `json:"receive-interval"`
		RemoteTransmit     int64 `json:"remote-transmit-interval"`
		RemoteReceive      int64 `json:"remote-receive-interval"`
		RemoteMultiplier   int64 `json:"remote-detect-multiplier"`
	}
	var counters []struct {
		path
		Failures uint64 `json:"session-down"`
	}
	decoder := json.NewDecoder(strings.NewReader(out))
	if err := cmp.Or(decoder.Decode(&peers), decoder.Decode(&counters)); err != nil {
		return nil, err
	}
	failures := map[path]uint64{}
	for _, c := range counters {
		failures[c.path] = c.Failures
	}
	for _, p := range peers {
		if p.Diagnostic == "ok" {
			p.Diagnostic = ""
		}
		all = append(all, network.BFDSession{
			Interface:     p.Interface,
			Remote:        p.Peer,
			Local:         p.Local,
			Failures:      failures[p.path],
			State:         strings.Replace(p.Status, "shutdown", "admin-down", 1),
			Diagnostic:    p.Diagnostic,
			Interval:      time.Duration(max(p.Transmit, p.RemoteReceive)) * time.Millisecond,
			DetectionTime: time.Duration(p.RemoteMultiplier*max(p.Receive, p.RemoteTransmit)) * time.Millisecond,
		})
	}
	return all, nil
}
