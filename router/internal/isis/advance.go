package isis

import (
	"time"

	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/state"
)

// Advance does all that is due, and gives out the effects of all events since the last call.
func (r *Router) Advance(now time.Time) Output {
	r.is.Now = now
	var out Output
	if r.is.Config == nil {
		r.segments.Review() // to withdraw the labels of an IS-IS that has just stopped
	} else {
		r.advanceParts(&out)
	}
	r.takeEffects(&out)
	if r.is.Config != nil {
		out.Deadline = r.deadline()
	}
	return out
}

// advanceParts is the order in which the parts act. Hellos come first, so that no work delays them.
func (r *Router) advanceParts(out *Output) {
	r.seam.FinishLeaving()
	r.circuits.Advance()
	r.transit.advance()
	r.reviewSources()
	if databaseIsBack := r.restart.Advance(r.settled()); databaseIsBack {
		r.computeAll(out)
	}
	if !r.restart.Resynchronising() {
		r.decide(out)
	}
	r.restart.Stop.Advance(r.settled() && !r.restart.UnderWay())
	r.flooding.Send()
}

// reviewSources follows a change of the router's own prefixes.
func (r *Router) reviewSources() {
	if !r.sourcesStale {
		return
	}
	r.circuits.ChooseRouterID()
	r.reach.Review()
	r.segments.Invalidate()
	if r.reconfigured {
		r.routes.ReselectAll()
	}
	r.sourcesStale = false
	r.reconfigured = false
}

// decide brings the router's LSPs and its routes up to date.
func (r *Router) decide(out *Output) {
	r.segments.Review()
	for level := range r.is.Config.Levels.All {
		r.flooding.Level(level).Age()
		r.origin.Level(level).Advance()
		if routes := r.routes.Level(level); r.is.Due(routes.Deadline()) {
			out.Computed = routes.Compute() || out.Computed
		}
	}
	r.routes.ReleaseDue()
	r.seam.Advance()
	out.Restarted = r.restart.Finish(r.settled())
}

// computeAll works out all routes after a restart. The levels and the seam feed each
// other, so it goes round until they agree, and the kernel sees only the result.
func (r *Router) computeAll(out *Output) {
	const rounds = 8
	r.segments.Review()
	for range rounds {
		for _, l := range r.routes.Levels {
			out.Computed = l.Compute() || out.Computed
		}
		r.seam.Advance()
		if !r.routes.Pending() {
			return
		}
	}
}

// takeEffects collects what the parts have to give out.
func (r *Router) takeEffects(out *Output) {
	out.Frames = r.circuits.TakeFrames()
	out.LSPs = r.flooding.TakeChanges()
	out.Routes = r.routes.Queue.Take()
	out.Labels = r.segments.Labels.TakeChanges()
	out.SeamOutput = r.seam.TakeOutput()
	out.Memory = r.restart.Memorise() // which reads is.Changed
	if len(out.Routes) > 0 || len(out.Labels) > 0 {
		r.routesVersion++
		out.RoutesVersion = r.routesVersion
	}
	converged := r.Converged()
	out.Changed = r.is.Changed || converged != r.wasConverged
	out.Events = r.is.Events
	r.wasConverged = converged
	r.is.Changed = false
	r.is.Events = nil
}

// deadline is the earliest of those of the parts that [Router.advanceParts] would let act.
func (r *Router) deadline() time.Time {
	next := deadline.First(
		r.circuits.Deadline(),
		r.transit.deadline(),
		r.restart.Deadline(r.settled()),
		r.restart.Stop.Deadline(),
		r.flooding.Deadline(),
	)
	if !r.restart.Resynchronising() {
		for level := range r.is.Config.Levels.All {
			next = deadline.First(
				next,
				r.flooding.Level(level).Deadline(),
				r.origin.Level(level).Deadline(),
				r.routes.Level(level).Deadline(),
			)
		}
		next = deadline.First(next, r.routes.Queue.Deadline(), r.seam.Deadline())
	}
	if r.is.Due(next) {
		return r.is.Now
	}
	return next
}

// settled reports whether the router's own LSPs and routes are up to date, and the kernel has the routes.
func (r *Router) settled() bool {
	upToDate := !r.sourcesStale && !r.origin.Pending() && !r.routes.Pending()
	return upToDate && r.routes.Queue.Empty() && r.installedVersion == r.routesVersion
}

// Converged reports whether no LSP waits to be built or acknowledged, and the routes are installed.
func (r *Router) Converged() bool { return r.settled() && !r.restart.UnderWay() && r.flooding.Idle() }

// Recycle gives back the last [Output], of which nothing has been kept, as room for the
// next. Finding fresh memory for many routes or frames takes longer than making them.
func (r *Router) Recycle(used Output) {
	r.routes.Queue.Recycle(used.Routes)
	if !r.circuits.HasFrames() {
		clear(used.Frames)
		r.circuits.RecycleFrames(used.Frames)
		r.flooding.Recycle()
	}
}

// RecycleFrames gives back the Frames of an [Output], as room for the next ones.
// Unlike with [Router.Recycle], their PDUs may be kept.
func (r *Router) RecycleFrames(used []state.Frame) { r.circuits.RecycleFrames(used) }
