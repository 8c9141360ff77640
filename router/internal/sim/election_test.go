package sim_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// areaLeaders lists the routers whose own LSP of a level has the Area Leader sub-TLV of RFC 9667.
func (l line) areaLeaders(level pdu.Level) string {
	var names []string
	for _, r := range l.Routers {
		for _, held := range r.Protocol().Database(level) {
			p, _ := pdu.Decode(held.PDU)
			for _, t := range p.Content() {
				capability, _ := t.(pdu.Capability)
				if _, stands := capability.LeaderPriority(); stands && held.ID.System == r.SystemID() {
					names = append(names, r.Name)
				}
			}
		}
	}
	return strings.Join(names, " ")
}

// The Area Leader must compute the flooding topology of its whole level, which ttzd cannot.
func TestAMemberWithExtensionsDoesNotStandAsAreaLeader(t *testing.T) {
	for _, model := range []string{"node", "mesh", "area-proxy"} {
		t.Run(model, func(t *testing.T) {
			l := newLine(t, "zone 600 r2 r3 model="+model, "set r2 leader-priority=100", "start")
			for _, step := range []string{"run 1s", "migrate 600"} {
				l.do(step)
				if got := l.areaLeaders(pdu.Level1) + l.areaLeaders(pdu.Level2); got != "" {
					t.Errorf("after %q these stand as Area Leader: %s", step, got)
				}
				if leader := l.r3.Status().Zone.Leader; leader != l.r2.SystemID() {
					t.Errorf("after %q the zone's leader is %s, want r2", step, leader)
				}
			}
		})
	}
}

// rewrite changes the TLVs of a router's fragment 0 wherever that is sent, as if the router were of another make.
func (l line) rewrite(r *sim.Router, level pdu.Level, change func([]pdu.TLV) []pdu.TLV) {
	deafen(l.Network, r)
	for _, held := range r.Protocol().Database(level) {
		if held.ID == r.SystemID().Node().LSP(0) {
			p, _ := pdu.Decode(held.PDU)
			lsp := p.(*pdu.LSP)
			lsp.Sequence += 100
			forged := pdu.NewLSP(level, lsp.LSPEntry, lsp.Flags, pdu.EncodeTLVs(change(lsp.TLVs)...), nil)
			r.Ports[0].Send(state.Frame{PDU: forged.Raw})
		}
	}
	l.Run(10 * time.Second)
}

// RFC 9666 has no election but that one.
func TestAPlainProxyLeavesTheElectionToRoutersThatFloodDynamically(t *testing.T) {
	l := newLine(t, "zone 600 r2 r3 model=area-proxy extensions=no desired=hidden")
	l.do("set r2 leader-priority=200", "start")
	if area, backbone := l.areaLeaders(pdu.Level1), l.areaLeaders(pdu.Level2); area != "r2 r3" || backbone != "" {
		t.Errorf("%q stand in level 1 and %q in level 2, want both members in level 1 alone", area, backbone)
	}
	const dynamicFlooding = "\x1c\x01\x00"
	l.rewrite(l.r3, pdu.Level1, func(tlvs []pdu.TLV) []pdu.TLV {
		return append(tlvs, pdu.Capability{Sub: dynamicFlooding})
	})
	if got := l.areaLeaders(pdu.Level1); got != "r3" {
		t.Errorf("%q stand, want r3 alone", got)
	}
	if z := l.r2.Status().Zone; z.Leader != l.r3.SystemID() || z.Phase != state.Hidden {
		t.Errorf("the zone is %s, led by %s; want it hidden, and led by r3", z.Phase, z.Leader)
	}
}

// withZoneTLV puts what a function makes of each Zone ID TLV in its place.
func withZoneTLV(tlvs []pdu.TLV, change func(pdu.Zone) pdu.Zone) []pdu.TLV {
	tlvs = slices.Clone(tlvs)
	for i, t := range tlvs {
		if z, ok := pdu.DefaultZoneCodes().Interpret(t).(pdu.Zone); ok {
			tlvs[i] = change(z)
		}
	}
	return tlvs
}

func TestAMemberThatStandsAsAreaLeaderLeads(t *testing.T) {
	l := newLine(t, "zone 600 r2 r3", "set r2 leader-priority=200", "start")
	l.rewrite(l.r3, pdu.Level2, func(tlvs []pdu.TLV) []pdu.TLV {
		tlvs = withZoneTLV(tlvs, func(z pdu.Zone) pdu.Zone {
			z.Candidate = false
			return z
		})
		return append(tlvs, pdu.Capability{Sub: pdu.AreaLeader(1)})
	})
	if leader := l.r2.Status().Zone.Leader; leader != l.r3.SystemID() {
		t.Errorf("the leader is %s, want r3, which would not count r2", leader)
	}
}

func TestAMemberThatSpeaksOnlyTheDraftIsNamedAndNotObeyed(t *testing.T) {
	l := newLine(t, "zone 600 r2 r3", "start")
	l.rewrite(l.r3, pdu.Level2, func(tlvs []pdu.TLV) []pdu.TLV {
		tlvs = withZoneTLV(tlvs, func(z pdu.Zone) pdu.Zone {
			return pdu.Zone{Type: z.Type, ID: z.ID, Operation: pdu.OperationT}
		})
		return append(tlvs, pdu.Capability{Sub: pdu.AreaLeader(255)})
	})
	z := l.r2.Status().Zone
	if z.Phase != state.Visible || z.Leader != l.r2.SystemID() {
		t.Errorf("the zone is %s, led by %s; want it visible, and led by r2", z.Phase, z.Leader)
	}
	if len(z.Alarms) != 1 || !strings.Contains(z.Alarms[0].Text, "member r3 speaks only the draft") {
		t.Errorf("the alarms are %v", z.Alarms)
	}
}
