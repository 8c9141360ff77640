package kernel

import (
	"fmt"
	"net/netip"
)

// audit replaces all that the table believes of the kernel with what the
// kernel says, so that the next flush repairs any difference. It is the one
// remedy for a restart, for a failed write, for someone else's change, and for
// the routes and next hops that the kernel drops, unannounced, with a link.
func (t *table) audit() error {
	var objects []foundNexthop
	if !t.nexthops.inline {
		var err error
		if objects, err = listNexthops(); err != nil {
			return fmt.Errorf("list the next hops: %w", err)
		}
	}
	found, err := listRoutes()
	if err != nil {
		return fmt.Errorf("list the routes: %w", err)
	}

	t.nexthops.adopt(objects)
	foreign := map[netip.Prefix]bool{}
	for _, r := range t.routes {
		r.have = entry{}
	}
	for _, f := range found {
		if !f.protocol.ours() {
			foreign[f.prefix] = true
			continue
		}
		r := t.routes[f.prefix]
		if r == nil {
			r = t.route(f.prefix)
			r.leftover = t.keepLeftovers
		}
		r.record(entry{protocol: f.protocol, via: t.via(f)})
	}
	for prefix, r := range t.routes {
		if foreign[prefix] && !r.blocked && r.want != noRoute {
			t.log.WithField("prefix", prefix).Warnf("another route has our metric, %d; ours waits until it is gone",
				routePriority)
		}
		r.blocked = foreign[prefix]
		t.markDirty(r)
	}
	return nil
}

// via is the object that a route in the kernel uses.
func (t *table) via(f foundRoute) *nexthop {
	if f.discard && f.nexthopID == 0 {
		return nil
	}
	if t.nexthops.inline && f.hops != nil {
		p := &path{hops: f.hops, family: familyOf(f.prefix.Addr())}
		t.nexthops.resolve([]*path{p})
		return p.via
	}
	if n := t.nexthops.byID[f.nexthopID]; n != nil {
		return n
	}
	return &nexthop{} // none of ours, so equal to nothing that is wanted
}
