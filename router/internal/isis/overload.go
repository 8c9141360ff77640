package isis

import (
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// overloaded reports whether the router asks to carry no transit traffic, by
// the overload bit of any level or by high metrics. The state shows this, and
// an overloaded router is no way out of its area.
func (r *Router) overloaded() bool { return r.overloadConfigured || r.forbidsTransit() }

// forbidsTransit reports whether any level's LSP has the overload bit. Traffic
// between the levels is transit in both, so the router then leaks no route.
func (r *Router) forbidsTransit() bool { return slices.ContainsFunc(r.levels, r.overloadBit) }

// overloadBit is that of the router's LSP in a level. It has four causes: the
// configuration, a drain, a database that has yet to come, and one that is full.
func (r *Router) overloadBit(l *level) bool {
	return r.overloadBitConfigured() || r.stop.step >= shedding || r.unready() || l.overflowing()
}

func (r *Router) overloadBitConfigured() bool {
	return r.overloadConfigured && !r.config.Overload.HighMetric
}

// watchOverload follows the configuration, and the time since the start.
func (r *Router) watchOverload() {
	o := r.config.Overload
	configured := o.Set || o.HighMetric && !o.OnStart || o.OnStart && !r.due(r.started.Add(o.StartDelay))
	if configured != r.overloadConfigured {
		r.overloadConfigured, r.out.Changed = configured, true
		for _, l := range r.levels {
			r.topologyChanged(l)
		}
	}
}

// overloadChanged has the LSPs of both levels follow, as each leaks from the other.
func (r *Router) overloadChanged() {
	r.out.Changed = true
	for _, l := range r.levels {
		r.scheduleGeneration(l)
	}
}

// linkMetric is what the router advertises, and counts, for a link with a configured metric.
func (r *Router) linkMetric(l *level, configured pdu.Metric) pdu.Metric {
	switch {
	case !r.overloadConfigured || !r.config.Overload.HighMetric:
		return configured
	case l.config.MetricStyle == config.Narrow:
		return pdu.MaxNarrowMetric
	}
	return max(configured, pdu.MaxLinkMetric-1)
}
