package isis

import (
	"time"

	"isis-ttz/router/internal/pdu"
)

// transit gathers the causes for which the router asks to carry no transit traffic. It implements [origin.Transit].
type transit struct {
	router *Router
	// configured is set while the configuration asks for overload, by the bit or by high metrics.
	configured bool
}

// advance follows the configuration, and the time since the start.
func (t *transit) advance() {
	r, o := t.router, t.router.is.Config.Overload
	configured := o.Set || o.HighMetric && !o.OnStart || !t.deadline().IsZero()
	r.circuits.SetHighMetrics(configured && o.HighMetric)
	if configured == t.configured {
		return
	}
	t.configured = configured
	r.is.Changed = true
	for level := range r.is.Config.Levels.All {
		r.isReachabilityChanged(level)
	}
}

// deadline is the end of the overload on start, while that lasts.
func (t *transit) deadline() time.Time {
	r, o := t.router, t.router.is.Config.Overload
	if !o.OnStart {
		return time.Time{}
	}
	return r.is.Ahead(r.restart.Started().Add(o.StartDelay))
}

func (t *transit) bitConfigured() bool {
	return t.configured && !t.router.is.Config.Overload.HighMetric
}

// OverloadBit has four causes: the configuration, a drain, a database that has yet to come, and one that is full.
func (t *transit) OverloadBit(level pdu.Level) bool {
	r := t.router
	full := r.flooding.Level(level).Full() && !r.seam.Flood.AlarmsInstead(level)
	return t.bitConfigured() || r.restart.Overloads() || full
}

func (t *transit) Overloaded() bool {
	for level := range t.router.is.Config.Levels.All {
		if t.OverloadBit(level) {
			return true
		}
	}
	return t.configured
}

func (t *transit) Attached(topology pdu.Topology) bool { return t.router.routes.Attached(topology) }
