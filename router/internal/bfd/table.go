package bfd

import (
	"cmp"
	"container/heap"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"isis-ttz/router/internal/state"
)

// table is all sessions. Events go in, and [table.advance] gives out their effects.
type table struct {
	out             effects
	byPath          map[state.BFDPath]*session
	byDiscriminator map[uint32]*session
	byLink          map[linkFamily]*session // those that are wanted on point-to-point links
	byDeadline      deadlineHeap
	// failed has the counters of ended sessions that had a failure. That ends the
	// adjacency, and so the session, and would otherwise leave no trace.
	failed map[state.BFDPath]state.BFDCounters
}

// maxFailed is how many paths the table remembers. It forgets the oldest failure first.
const maxFailed = 1024

type linkFamily struct {
	link state.LinkIndex
	ipv4 bool
}

func linkFamilyOf(p state.BFDPath) linkFamily { return linkFamily{p.Link, p.Remote.Is4()} }

// effects are what the sessions want done.
type effects struct {
	packets []outgoing
	changes []state.BFDChange
	ended   []state.BFDPath
	changed bool // more of a session's status has changed than its counters
	random  *rand.Rand
}

type outgoing struct {
	to state.BFDPeer
	packet
}

// datagram is what came to the control port.
type datagram struct {
	from     state.BFDPath
	hopLimit int
	payload  []byte
}

func newTable(source rand.Source) *table {
	return &table{
		out:             effects{random: rand.New(source)},
		byPath:          map[state.BFDPath]*session{},
		byDiscriminator: map[uint32]*session{},
		byLink:          map[linkFamily]*session{},
		failed:          map[state.BFDPath]state.BFDCounters{},
	}
}

// watch makes these the wanted sessions. Those that it has already are not disturbed.
func (t *table) watch(now time.Time, peers []state.BFDPeer) {
	wanted := make(map[state.BFDPath]bool, len(peers))
	shared := map[linkFamily]bool{}
	clear(t.byLink)
	for _, peer := range peers {
		wanted[peer.BFDPath] = true
		shared[linkFamilyOf(peer.BFDPath)] = true
		s := t.sessionOn(peer.BFDPath)
		s.configure(now, peer)
		if peer.PointToPoint {
			t.byLink[linkFamilyOf(peer.BFDPath)] = s
		}
	}
	for _, s := range t.byDeadline {
		if wanted[s.BFDPath] {
			continue
		}
		// Beside another session it may be to that neighbour's former address. It would
		// then still reach the neighbour, and be taken for the new session going down.
		s.retire(now)
		if s.unanswered() || shared[linkFamilyOf(s.BFDPath)] {
			s.fallSilent(now)
		}
	}
	heap.Init(&t.byDeadline)
	t.out.changed = true
}

func (t *table) sessionOn(path state.BFDPath) *session {
	if s := t.byPath[path]; s != nil {
		return s
	}
	s := &session{out: &t.out, state: state.BFDDown, remote: unheard(), counters: t.failed[path]}
	delete(t.failed, path)
	for s.discriminator == 0 || t.byDiscriminator[s.discriminator] != nil {
		s.discriminator = t.out.random.Uint32()
	}
	t.byPath[path] = s
	t.byDiscriminator[s.discriminator] = s
	t.byDeadline.Push(s)
	return s
}

// receive hands a packet to its session: the one that it names (6.3), or with
// none named that of its sender (RFC 5881 section 3). On a point-to-point link
// the sender may use any address (RFC 5881 section 6).
func (t *table) receive(now time.Time, d datagram) {
	p, err := decode(d.payload)
	s := cmp.Or(t.byLink[linkFamilyOf(d.from)], t.byPath[d.from])
	switch {
	case d.hopLimit != hopLimit:
		err = errHopLimit
	case err != nil || p.yourDiscriminator == 0:
	case t.byDiscriminator[p.yourDiscriminator] == nil:
		err = errNoSession
	default:
		s = t.byDiscriminator[p.yourDiscriminator]
	}
	switch {
	case s == nil:
	case err != nil:
		s.counters.Discarded++
		s.refusal = err
	default:
		s.receive(now, p)
		heap.Fix(&t.byDeadline, s.place)
	}
}

// advance does all that is due. Its deadline is zero when no session is left.
func (t *table) advance(now time.Time) (_ effects, deadline time.Time) {
	for len(t.byDeadline) > 0 {
		s := t.byDeadline[0]
		if at := s.deadline(); at.After(now) {
			deadline = at
			break
		}
		if s.endAt.IsZero() || s.endAt.After(now) {
			s.advance(now)
			heap.Fix(&t.byDeadline, 0)
			continue
		}
		heap.Pop(&t.byDeadline)
		t.end(s)
	}
	out := t.out
	t.out = effects{random: out.random}
	return out, deadline
}

func (t *table) end(s *session) {
	delete(t.byPath, s.BFDPath)
	delete(t.byDiscriminator, s.discriminator)
	t.out.ended = append(t.out.ended, s.BFDPath)
	t.out.changed = true
	if s.counters.Failures > 0 {
		t.failed[s.BFDPath] = s.counters
	}
	if len(t.failed) > maxFailed {
		oldest := slices.MinFunc(slices.Collect(maps.Keys(t.failed)), func(a, b state.BFDPath) int {
			return t.failed[a].LastFailure.Compare(t.failed[b].LastFailure)
		})
		delete(t.failed, oldest)
	}
}

// shutDown ends every session, and returns their last packets.
func (t *table) shutDown(now time.Time) []outgoing {
	t.watch(now, nil)
	for _, s := range t.byDeadline {
		s.fallSilent(now)
	}
	return t.out.packets
}

// sessions describes the sessions in order of path. One that has fallen silent is over for the user, and is left out.
func (t *table) sessions() []state.BFDSession {
	var all []state.BFDSession
	for _, s := range t.byDeadline {
		if !s.silent {
			all = append(all, s.status())
		}
	}
	slices.SortFunc(all, func(a, b state.BFDSession) int { return a.Compare(b.BFDPath) })
	return all
}

// deadlineHeap is a heap of sessions by deadline.
type deadlineHeap []*session

func (a *deadlineHeap) Len() int           { return len(*a) }
func (a *deadlineHeap) Less(i, j int) bool { return (*a)[i].deadline().Before((*a)[j].deadline()) }

func (a *deadlineHeap) Swap(i, j int) {
	all := *a
	all[i], all[j] = all[j], all[i]
	all[i].place, all[j].place = i, j
}

func (a *deadlineHeap) Push(x any) {
	s := x.(*session)
	s.place = len(*a)
	*a = append(*a, s)
}

func (a *deadlineHeap) Pop() any {
	last := len(*a) - 1
	s := (*a)[last]
	*a = slices.Delete(*a, last, last+1)
	return s
}
