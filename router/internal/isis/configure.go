package isis

import (
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

// Check refuses a valid configuration that the router cannot take as it stands.
func (r *Router) Check(cfg *config.Router) error {
	if r.member == nil {
		return nil
	}
	return r.member.Check(cfg.ISIS)
}

// Configure applies a valid configuration; the first is the startup one. It
// disturbs only the adjacencies that the change makes wrong.
func (r *Router) Configure(now time.Time, cfg *config.Router) {
	r.now, r.out.Changed = now, true
	booting, next := r.host == nil, cfg.ISIS
	if r.member != nil && !r.member.Continues(next) {
		r.leaveZone()
	}
	if r.config != nil && (next == nil || next.SystemID != r.config.SystemID) {
		r.shutDown()
	}
	if r.host = cfg; next == nil {
		return
	}
	begins, changesRole := r.config == nil, r.member != nil && next.Zone.Internal != r.config.Zone.Internal
	if r.config = next; begins {
		r.begin(booting)
	}
	r.configureLevels()
	r.configureZone(booting)
	r.configureCircuits()

	r.sources.stale, r.sources.reconfigured = true, true
	for _, l := range r.levels {
		r.topologyChanged(l)
		if changesRole { // a new edge of a mesh has LSPs that were purged outside
			l.refreshAt = now
		}
	}
}

func (r *Router) configureLevels() {
	var levels []*level
	for number := range r.config.Levels.All {
		l := r.level(number)
		if l == nil {
			l = newLevel(number, r.pool)
		}
		l.config = &r.config.Level[number.Index()]
		levels = append(levels, l)
	}
	old := r.levels
	r.levels = levels
	for _, l := range old {
		if !slices.Contains(levels, l) {
			r.dropLevel(l)
		}
	}
}

// dropLevel cleans up after a level that is no longer among r.levels.
func (r *Router) dropLevel(l *level) {
	for _, c := range r.circuits {
		*c.in(l) = circuitLevel{}
	}
	for _, e := range l.database.All() {
		r.out.LSPs = append(r.out.LSPs, state.LSP{Level: l.number, ID: e.ID})
	}
	for _, other := range r.levels {
		clear(other.leaked)
		other.capabilities = nil
	}
	r.leakedLocators = leakedLocators{}
	for prefix := range l.table.Routes {
		r.reselect(prefix)
	}
	for prefix := range l.summaries {
		r.reselect(prefix)
	}
}

func (r *Router) configureCircuits() {
	old := map[config.InterfaceName]*circuit{}
	for _, c := range r.circuits {
		old[c.config.Interface] = c
	}
	var circuits []*circuit
	for _, cfg := range r.config.Circuits {
		c := old[cfg.Interface]
		delete(old, cfg.Interface)
		if c == nil {
			c = &circuit{identity: r.config.SystemID}
		} else if cfg.PointToPoint != c.config.PointToPoint || cfg.Passive != c.config.Passive ||
			cfg.ResetGeneration != c.config.ResetGeneration || cfg.Levels&r.config.Levels == 0 {
			r.close(c, "its configuration was changed or reset")
		}
		c.config, c.levels = cfg, cfg.Levels&r.config.Levels
		circuits = append(circuits, c)
	}
	for _, c := range r.circuits {
		if old[c.config.Interface] != nil {
			r.close(c, "IS-IS was turned off on the interface")
		}
	}
	r.circuits = circuits
	for _, c := range r.circuits {
		r.follow(c, r.linkNamed(c.config.Interface))
		r.reviewAdjacencies(c)
	}
}

func (r *Router) shutDown() {
	if r.config == nil {
		return
	}
	for _, c := range r.circuits {
		r.close(c, "IS-IS is stopping")
	}
	levels := r.levels
	r.levels, r.member, r.restart.phase = nil, nil, running
	for _, l := range levels {
		r.dropLevel(l)
	}
	r.config, r.circuits = nil, nil
	r.sources, r.ranked, r.attached, r.overloadConfigured = sources{}, ranked{}, attachment{}, false
}
