package view

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/state"
)

// bfdInForce shows the timers in both places where they can be set.
func (p Paths) bfdInForce(root *tree.Node, circuits []config.Circuit) {
	for _, c := range circuits {
		if !c.BFD.Enabled {
			continue
		}
		client := root.Reach(p.ISIS).At("interfaces/interface", string(c.Interface)).At("enable-bfd/state")
		shared := implied(root, "bfd/interfaces/interface", string(c.Interface)).At("state")
		for _, s := range []*tree.Node{client, shared} {
			s.Set("desired-minimum-tx-interval", microseconds(c.BFD.Transmit))
			s.Set("required-minimum-receive", microseconds(c.BFD.Receive))
			s.Set("detection-multiplier", number(c.BFD.Multiplier))
		}
	}
}

func (p Paths) bfdSessions(root *tree.Node, q *tree.Query, sessions []state.BFDSession) {
	for _, b := range sessions {
		if at := p.Root.To("bfd/interfaces/interface", string(b.Interface)); q.Overlaps(at) {
			bfdSession(entry(root.Reach(at), "peers/peer", number(b.Discriminator)).At("state"), b)
		}
	}
}

func bfdSession(s *tree.Node, b state.BFDSession) {
	states := [...]string{
		state.BFDAdminDown: "ADMIN_DOWN",
		state.BFDDown:      "DOWN",
		state.BFDInit:      "INIT",
		state.BFDUp:        "UP",
	}
	diagnostics := map[state.BFDDiagnostic]string{
		state.BFDNoDiagnostic:         "NO_DIAGNOSTIC",
		state.BFDTimeout:              "DETECTION_TIMEOUT",
		state.BFDEchoFailed:           "ECHO_FAILED",
		state.BFDNeighborDown:         "NEIGHBOR_DOWN",
		state.BFDForwardingReset:      "FORWARDING_RESET",
		state.BFDPathDown:             "PATH_DOWN",
		state.BFDConcatenatedPathDown: "CONCATENATED_PATH_DOWN",
		state.BFDDisabled:             "ADMIN_DOWN",
		state.BFDReversePathDown:      "REVERSE_CONCATENATED_PATH_DOWN",
	}
	instant := func(t time.Time) []string { return when(!t.IsZero(), number(uint64(t.UnixNano()))) }
	heard := b.RemoteDiscriminator != 0

	s.Set("local-address", b.Local.String())
	s.Set("remote-address", b.Remote.String())
	s.Set("subscribed-protocols", when(!b.Ending, "ISIS")...)
	s.Set("session-state", states[b.State])
	s.Set("remote-session-state", states[b.RemoteState])
	s.Set("local-diagnostic-code", diagnostics[b.Diagnostic])
	s.Set("remote-diagnostic-code", text(diagnostics[b.RemoteDiagnostic])...)
	s.Set("remote-discriminator", when(heard, number(b.RemoteDiscriminator))...)
	s.Set("remote-minimum-receive-interval", when(heard, microseconds(b.RemoteReceive))...)
	s.Set("demand-mode-requested", boolean(b.RemoteDemand))
	s.Set("remote-control-plane-independent", boolean(b.RemoteIndependent))
	s.Set("transmit-interval", microseconds(b.Interval))
	s.Set("detection-time", when(heard, microseconds(b.DetectionTime))...)
	s.Set("problem", text(b.Problem)...)
	s.Set("up-transitions", number(b.Ups))
	s.Set("failure-transitions", number(b.Failures))
	s.Set("last-failure-time", instant(b.LastFailure)...)
	s.Set("async/transmitted-packets", number(b.Sent))
	s.Set("async/received-packets", number(b.Received))
	s.Set("async/discarded-packets", number(b.Discarded))
	s.Set("async/last-packet-transmitted", instant(b.LastSent)...)
	s.Set("async/last-packet-received", instant(b.LastReceived)...)
}

func microseconds(d time.Duration) string { return number(uint64(d.Microseconds())) }
