package sim

import (
	"time"

	"isis-ttz/router/internal/driver"
	"isis-ttz/router/internal/isis"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
)

// process is one run of the driver on a router. It is to the simulator what the event loop is to the daemon.
type process struct {
	router *Router
	net    *Network
	driver *driver.Driver
	fib    *fib
	frr    *frr     // nil unless the router acts like FRR
	bgp    *speaker // nil unless the network has external prefixes

	advanceAt time.Time // zero unless an advance is scheduled
	busy      bool      // the process counts among those of the network that have not converged
}

// Start starts every router that is not running.
func (n *Network) Start() {
	for _, r := range n.Routers {
		if !r.Running() {
			r.Start()
		}
	}
}

// Start runs a new process, with what the last one has left behind.
func (r *Router) Start() {
	n := r.net
	if !r.forwards {
		r.Memory = state.Memory{} // it is of no use without the routes
	}
	p := &process{router: r, net: n}
	p.fib = newFIB(p)
	p.driver = driver.New(n.now, p.newCore(), driver.Options{
		Leftovers:    driver.DefaultLeftoverTimes(),
		InheritedBGP: len(p.fib.leftoverBGP) > 0,
	})
	r.setProcess(p)
	r.forwards = true
	p.driver.Configure(n.now, r.config)
	if len(r.externals) > 0 {
		p.bgp = newSpeaker(p)
	}
	r.linksChanged()
}

func (p *process) newCore() driver.ISIS {
	r, n := p.router, p.net
	options := isis.Options{Seed: n.random.Uint64(), Walk: r.Stored, Memory: r.Memory, Pool: n.lsps}
	var core driver.ISIS = isis.New(options)
	if n.NoTurns {
		core = withoutTurns{core}
	}
	if r.likeFRR {
		p.frr = newFRR(p, core)
		core = p.frr
	}
	return core
}

func (r *Router) setProcess(p *process) {
	if r.process != nil {
		r.process.setBusy(false)
	}
	r.process = p
}

// Running reports whether the router has a process.
func (r *Router) Running() bool { return r.process != nil }

// Forwards reports whether the router passes packets on, with or without a process.
func (r *Router) Forwards() bool { return r.forwards }

// Crash ends the router's process without a word, and leaves its forwarding
// table in place. [Router.Start] then restarts it.
func (r *Router) Crash() {
	r.setProcess(nil)
	r.forwards = true
}

// Kill ends the router's process without a word, and empties its forwarding table. Its links keep their carrier.
func (r *Router) Kill() {
	r.setProcess(nil)
	r.forwards = false
	clear(r.Routes)
	clear(r.Labels)
	r.net.checker.networkChanged()
}

// Pause has the router announce a restart, and then end as in [Router.Crash].
// One that does not restart gracefully drains.
func (r *Router) Pause(limit time.Duration) {
	r.process.beginStop(driver.Stop{Restart: true, DrainLimit: limit})
}

// Drain has the router move traffic off itself, say farewell, and end as in [Router.Kill].
func (r *Router) Drain(limit time.Duration) { r.process.beginStop(driver.Stop{DrainLimit: limit}) }

func (p *process) beginStop(s driver.Stop) {
	p.driver.BeginStop(p.net.now, s)
	p.advanceSoon()
}

// after does something after a while, unless the process has ended by then.
func (p *process) after(d time.Duration, do func()) {
	p.net.after(max(d, 0), func() {
		if p.router.process == p {
			do()
		}
	})
}

// workTime draws the time that the router takes for one piece of work.
func (p *process) workTime() time.Duration { return p.net.upTo(p.router.slowness) }

// advanceSoon has the driver advanced once all events of this instant are in.
func (p *process) advanceSoon() { p.advanceBy(p.net.now) }

// advanceBy has the driver advanced at a deadline, unless that is zero or an earlier advance is scheduled.
func (p *process) advanceBy(deadline time.Time) {
	if deadline.IsZero() || !p.advanceAt.IsZero() && !p.advanceAt.After(deadline) {
		return
	}
	p.advanceAt = deadline
	p.after(deadline.Sub(p.net.now), func() {
		if p.advanceAt.Equal(deadline) {
			p.advanceAt = time.Time{}
			p.advance()
		}
	})
}

// advance carries out all that the driver wants done.
func (p *process) advance() {
	r, n := p.router, p.net
	p.driver.RecycleFrames(n.spareFrames)
	out := p.driver.Advance(n.now)
	n.spareFrames = out.Frames
	if n.Advanced != nil {
		n.Advanced(r, out)
	}
	for _, f := range out.Frames {
		r.port(f.Link).Send(f)
	}
	if n.Log != nil {
		for _, e := range out.Events {
			n.Log(r, e)
		}
	}
	if out.Walk != nil {
		r.Stored = *out.Walk
	}
	if out.Memory != nil {
		r.Memory = *out.Memory
	}
	p.fib.update(out.BestRoutes, out.Labels, out.RoutesVersion)
	if p.bgp != nil {
		p.bgp.follow(out.Interior)
	}
	if out.Plan != nil {
		p.plan(out.Plan)
	}
	p.advanceBy(out.Deadline)
	p.fib.dropLeftovers(out.DropLeftovers, out.DropBGPLeftovers)
	p.setBusy(!p.driver.Converged() || p.fib.underWay > 0 || p.frr != nil && p.frr.scheduled)

	switch out.Phase {
	case driver.Drained:
		p.advance()
	case driver.Stopped:
		r.Kill()
	case driver.StoppedForRestart:
		r.Crash()
	}
}

func (p *process) setBusy(busy bool) {
	if busy && !p.busy {
		p.net.busy++
	} else if !busy && p.busy {
		p.net.busy--
	}
	p.busy = busy
}

// plan works out the next step of a ramp, and gives it to the driver at the router's speed.
func (p *process) plan(plan *zone.Plan) {
	step := plan.Jump()
	if !p.net.Jump {
		step = plan.Run()
	}
	p.after(p.workTime(), func() {
		p.driver.Planned(p.net.now, step)
		p.advanceSoon()
	})
}
