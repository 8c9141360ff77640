package northbound

import (
	"bytes"
	"context"
	"maps"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/northbound/view"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// sentLSP is enough to render an LSP again as the client got it. Its bytes are
// the database's own.
type sentLSP struct {
	state.LSP
	codes pdu.ZoneCodes
	at    time.Time
}

// withRemovals is the entries of a snapshot, and one made by removal for each
// that was sent and is no longer among them.
func withRemovals[K comparable, V, S any](snapshot []V, key func(V) K, sent map[K]S, removal func(K) V) []V {
	missing := maps.Clone(sent)
	for _, entry := range snapshot {
		delete(missing, key(entry))
	}
	all := slices.Clip(snapshot)
	for k := range missing {
		all = append(all, removal(k))
	}
	return all
}

// changedLSPs returns the LSPs of a backlog or, if it has overflowed, all those that may have changed.
func (w *watcher) changedLSPs(ctx context.Context, changed backlog[state.LSP]) ([]state.LSP, error) {
	if !changed.overflowed {
		return newest(changed, keyOfLSP), nil
	}
	var lsps []state.LSP
	for level := range w.needs.Databases.All {
		database, err := w.backend.Database(ctx, level)
		if err != nil {
			return nil, unavailable(err)
		}
		lsps = append(lsps, database...)
	}
	removal := func(k lspKey) state.LSP { return state.LSP{Level: k.level, ID: k.id} }
	return withRemovals(lsps, keyOfLSP, w.sentLSPs, removal), nil
}

func (w *watcher) sendLSPs(ctx context.Context, changed backlog[state.LSP]) error {
	lsps, err := w.changedLSPs(ctx, changed)
	if err != nil {
		return err
	}
	codes := w.running.current().zoneCodes()
	for _, l := range lsps {
		old := w.sentLSPs[keyOfLSP(l)]
		// Ageing alone is no change, except to a sample.
		unchanged := bytes.Equal(old.PDU, l.PDU) && old.Expires.Equal(l.Expires)
		if unchanged && w.pass == sendChanges && w.sample == 0 {
			continue
		}
		at := w.paths.LSPPath(l)
		if !w.query.Overlaps(at) {
			continue
		}
		w.sentLSPs[keyOfLSP(l)] = sentLSP{l, codes, w.now}
		if l.PDU == nil {
			delete(w.sentLSPs, keyOfLSP(l))
		}
		if w.pass == sendNothing {
			continue
		}
		if changed.overflowed {
			err = w.send(at, view.LSP(w.query, at, old.LSP, old.codes, old.at), view.LSP(w.query, at, l, codes, w.now))
		} else { // the other watchers have the same change to send
			err = w.out.add(w.now, slices.Values(w.topic.lspChanges(at, old, l, codes, w.now)))
		}
		if err != nil {
			return err
		}
	}
	return w.out.flush(w.now)
}

// sendRoutes sends a next-hop group before the first route that uses it, and
// deletes it after the last.
func (w *watcher) sendRoutes(ctx context.Context, changed backlog[state.Route]) error {
	routes := newest(changed, keyOfRoute)
	if changed.overflowed && w.needs.Routes {
		table, err := w.backend.Routes(ctx)
		if err != nil {
			return unavailable(err)
		}
		routes = withRemovals(table, keyOfRoute, w.sentRoutes, func(p netip.Prefix) state.Route {
			return state.Route{Prefix: p}
		})
	}
	if err := w.countGroups(routes, w.groups.Add); err != nil {
		return err
	}
	replaced := make([]state.Route, 0, len(routes))
	for _, r := range routes {
		old := w.sentRoutes[r.Prefix]
		replaced = append(replaced, old)
		if w.pass == sendChanges && old.Equal(r) {
			continue
		}
		at := w.paths.RoutePath(r.Prefix)
		wanted := w.query.Overlaps(at)
		w.sentRoutes[r.Prefix] = r
		if r.Withdrawn() || (!wanted && !w.needs.NextHops) {
			delete(w.sentRoutes, r.Prefix)
		}
		if !wanted || w.pass == sendNothing {
			continue
		}
		if err := w.send(at, view.Route(at, old), view.Route(at, r)); err != nil {
			return err
		}
	}
	if err := w.out.flush(w.now); err != nil {
		return err
	}
	return w.countGroups(replaced, w.groups.Remove)
}

// countGroups counts routes in or out of their groups, and sends the groups that
// came or went.
func (w *watcher) countGroups(routes []state.Route, count func(state.Route) bool) error {
	if !w.needs.NextHops {
		return nil
	}
	changed := false
	for _, r := range routes {
		changed = count(r) || changed
	}
	if !changed {
		return nil
	}
	w.renderNextHops()
	if w.pass == sendAll { // the rest of the tree has just been sent
		w.pass = sendChanges
		defer func() { w.pass = sendAll }()
	}
	return w.sendTree()
}
