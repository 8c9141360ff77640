package bgp

import (
	"reflect"
	"time"

	"github.com/osrg/gobgp/v4/api"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

// publishStatus gives out the status if it has changed.
func (e *engine) publishStatus() {
	e.statusStale = false
	var status *state.BGP
	if e.config != nil {
		status = e.readStatus()
	}
	if !reflect.DeepEqual(status, e.status) {
		e.status = status
		e.Status(status)
	}
}

func (e *engine) readStatus() *state.BGP {
	sessions := e.goBGP.sessions()
	s := &state.BGP{
		Problem:       e.goBGP.problem,
		Prefixes:      len(e.table.byPrefix),
		Redistributed: len(e.redistribution.admitted),
		Refused:       len(e.redistribution.refused),
	}
	for _, n := range e.config.Neighbors {
		p := e.peers[n.Address]
		if p == nil {
			p = &peer{Neighbor: n, problem: e.goBGP.problem}
		}
		s.Neighbors = append(s.Neighbors, p.status(sessions[n.Address]))
		s.Paths += p.counts[config.IPv4].Received + p.counts[config.IPv6].Received
	}
	for _, c := range e.collectors.running {
		s.Neighbors = append(s.Neighbors, c.readStatus())
	}
	return s
}

func (p *peer) status(session *api.Peer) state.Neighbor {
	count := func(m *api.Message) state.Messages {
		return state.Messages{Updates: m.GetUpdate(), Notifications: m.GetNotification()}
	}
	theirs := session.GetState()
	const idle = api.PeerState_SESSION_STATE_IDLE // the states follow it in the same order as ours
	n := state.Neighbor{
		Address:     p.Address,
		Problem:     p.problem,
		Established: p.established,
		Transitions: p.transitions,
		Session:     state.SessionState(max(theirs.GetSessionState(), idle) - idle),
		Sent:        count(theirs.GetMessages().GetSent()),
		Received:    count(theirs.GetMessages().GetReceived()),
	}
	if theirs.GetAdminState() == api.PeerState_ADMIN_STATE_PFX_CT {
		n.Problem = "the neighbour has sent more than max-prefixes: raise that, or set enabled to false and back"
	}
	if n.Session == state.SessionEstablished {
		n.HoldTime = time.Duration(session.GetTimers().GetState().GetNegotiatedHoldTime()) * time.Second
	}
	for family, enabled := range p.Families {
		if enabled {
			n.Prefixes[family] = config.Some(p.counts[family])
		}
	}
	return n
}
