package kernel

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/sirupsen/logrus"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/state"
)

// A table holds, for each prefix, the route that is wanted and the one that the
// kernel has, and writes the difference.
type table struct {
	log      logrus.FieldLogger
	writer   *writer
	nexthops nexthops
	routes   map[netip.Prefix]*route
	dirty    []*route
	// keepLeftovers spares the routes of an earlier ttzd that nobody has
	// asked for yet: they carry the traffic until the protocol has converged.
	keepLeftovers bool
	behind        int // how many routes are behind
}

// A route is what is wanted for one prefix, and what the kernel has.
type route struct {
	prefix netip.Prefix
	hops   []state.NextHop // a wanted route with none discards
	have   entry
	want   protocol

	dirty    bool // it is in table.dirty
	leftover bool // an earlier ttzd has left it, and nobody has asked for it since
	blocked  bool // a foreign route is in our place, and we give way
	behind   bool // an IS-IS route that the kernel would not take or give up
}

func (t *table) route(prefix netip.Prefix) *route {
	r := t.routes[prefix]
	if r == nil {
		r = &route{prefix: prefix}
		t.routes[prefix] = r
	}
	return r
}

// markDirty has the next flush look at a route.
func (t *table) markDirty(r *route) {
	if !r.dirty {
		r.dirty = true
		t.dirty = append(t.dirty, r)
	}
}

// set records what is wanted, for the next flush.
func (t *table) set(change state.Route) {
	r := t.route(change.Prefix.Masked())
	r.want = protocolOf(change)
	r.hops = change.NextHops
	r.leftover = false
	if change.Discard || r.want == noRoute {
		r.hops = nil
	}
	t.markDirty(r)
}

// withdraw gives up the routes that are chosen, and returns their number.
func (t *table) withdraw(chosen func(*route) bool) (n int) {
	for prefix, r := range t.routes {
		if chosen(r) {
			t.set(state.Route{Prefix: prefix})
			n++
		}
	}
	return n
}

// A change is one request to the kernel.
type change struct {
	*route
	to entry
}

// failures sums up what went wrong in a flush.
type failures struct {
	count int
	first error
}

func (f *failures) add(r *route, err error) {
	f.count++
	if f.first == nil {
		f.first = fmt.Errorf("route %s: %w", r.prefix, err)
	}
}

func (f *failures) err() error {
	if f.count > 1 {
		return fmt.Errorf("%w (and %d more routes)", f.first, f.count-1)
	}
	return f.first
}

// flush writes what differs. It makes before it breaks: next hops, then new and
// changed routes, then deletions. A route that fails stays as the kernel had it.
func (t *table) flush() error {
	var failed failures
	changes := t.plan(&failed)
	write(t.writer, changes, t.encode, func(c change, err error) {
		if err == nil || c.to.protocol == noRoute && errors.Is(err, unix.ESRCH) {
			c.record(c.to)
		} else {
			failed.add(c.route, err)
			t.setBehind(c.route, true)
		}
	})
	for _, r := range t.dirty {
		r.dirty = false
		if r.want == noRoute && r.have.protocol == noRoute {
			delete(t.routes, r.prefix)
		}
	}
	t.dirty = nil
	return failed.err()
}

// plan returns the requests that the dirty routes need, the deletions last.
func (t *table) plan(failed *failures) []change {
	changes := make([]change, 0, len(t.dirty))
	var deletions []change
	for i, p := range t.resolve() {
		r := t.dirty[i]
		noUsableHop := p != nil && p.via == nil
		t.setBehind(r, noUsableHop)
		to := entry{protocol: r.want}
		if p != nil {
			to.via = p.via
			if p.err != nil {
				failed.add(r, p.err)
			}
		} else if r.blocked {
			to = entry{}
		}
		switch {
		case to == r.have || r.leftover || noUsableHop:
		case to.protocol == noRoute:
			deletions = append(deletions, change{r, to})
		default:
			changes = append(changes, change{r, to})
		}
	}
	return append(changes, deletions...)
}

// resolve returns the path of each dirty route that needs one. Routes share
// their slices of hops, so a large table has few paths.
func (t *table) resolve() []*path {
	type identity struct {
		first  *state.NextHop
		length int
		family uint8
	}
	known := map[identity]*path{}
	var distinct []*path
	paths := make([]*path, len(t.dirty))
	for i, r := range t.dirty {
		if len(r.hops) == 0 || r.blocked {
			continue
		}
		id := identity{&r.hops[0], len(r.hops), familyOf(r.prefix.Addr())}
		paths[i] = known[id]
		if paths[i] == nil {
			paths[i] = &path{hops: r.hops, family: id.family}
			known[id] = paths[i]
			distinct = append(distinct, paths[i])
		}
	}
	t.nexthops.resolve(distinct)
	return paths
}

func (t *table) encode(c change, e *encoder) {
	switch {
	case c.to.protocol == noRoute:
		c.have.encodeDelete(e, c.prefix)
	case c.have.protocol == noRoute:
		// NLM_F_REPLACE would take whichever route is in our place.
		c.to.encodeAdd(e, c.prefix, unix.NLM_F_EXCL, t.nexthops.inline)
	default:
		c.to.encodeAdd(e, c.prefix, unix.NLM_F_REPLACE, t.nexthops.inline)
	}
}

// record notes what the kernel now has.
func (r *route) record(have entry) {
	if have.via != nil {
		have.via.users++
	}
	if r.have.via != nil {
		r.have.via.users--
	}
	r.have = have
}

func (t *table) setBehind(r *route, behind bool) {
	if r.behind {
		t.behind--
	}
	r.behind = behind && (r.want == protocolISIS || r.have.protocol == protocolISIS)
	if r.behind {
		t.behind++
	}
}
