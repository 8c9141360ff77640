package isis

import (
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/state"
)

// This file hands each event to the part that it is for. The effects come with the next [Router.Advance].

// Receive takes a PDU from a link, and keeps its bytes.
func (r *Router) Receive(now time.Time, f state.Frame) {
	r.is.Now = now
	c := r.circuits.Arrive(f)
	if c == nil || r.flooding.ReceiveDuplicate(c, f) {
		return
	}
	p, err := r.flooding.Decode(f.PDU)
	if err != nil {
		c.Problems.ReportMalformed(f.Source, err)
		return
	}
	if instance, ok := pdu.Find[pdu.Instance](p.Content()); ok && instance.ID != 0 {
		return // it is another instance's (RFC 8202 section 3.6.1)
	}
	switch p := p.(type) {
	case *pdu.Hello:
		c.ReceiveHello(f, p)
	case *pdu.LSP:
		r.flooding.ReceiveLSP(c, f, p)
	case *pdu.SNP:
		r.flooding.ReceiveSNP(c, f, p)
	}
}

// SetLink takes a new link, or a change of one.
func (r *Router) SetLink(now time.Time, link state.Link) {
	r.is.Now = now
	r.sourcesStale = true
	r.circuits.SetLink(link)
}

// RemoveLink takes the end of a link.
func (r *Router) RemoveLink(now time.Time, index state.LinkIndex) {
	r.is.Now = now
	r.sourcesStale = true
	r.circuits.RemoveLink(index)
}

// LinksRefused says on which links the kernel cannot send or receive PDUs, and why.
func (r *Router) LinksRefused(reasons map[state.LinkIndex]string) { r.circuits.LinksRefused(reasons) }

// LabelsRefused says why the kernel lacks labels, or with "" that it has them all.
func (r *Router) LabelsRefused(reason string) { r.segments.Labels.SetRefusal(reason) }

// Installed says that the kernel has all route changes up to a version.
func (r *Router) Installed(now time.Time, version uint64) {
	r.is.Now = now
	r.installedVersion = max(r.installedVersion, version)
}

// BFDChanged takes a session's coming up or going down.
func (r *Router) BFDChanged(now time.Time, change state.BFDChange) {
	r.is.Now = now
	r.is.Changed = true
	if c := r.circuits.On(change.Link); c != nil {
		c.BFD.Change(change)
	}
}

// SetExterior replaces the routes that BGP brings into IS-IS. They have passed their filter. It keeps the slice.
func (r *Router) SetExterior(now time.Time, routes []policy.Route) {
	r.is.Now = now
	r.sourcesStale = r.is.Config != nil
	r.reach.SetExterior(routes)
}

// PlanRestart asks the neighbours to wait for the router's next run. Once
// [Router.MayStop], it is to be dropped without [Router.Stop], and its routes
// left in place. The result is false if it is not one that restarts gracefully.
func (r *Router) PlanRestart(now time.Time) bool {
	r.is.Now = now
	return r.restart.Stop.PlanRestart()
}

// Drain moves traffic off the router, in no more than the limit. Once
// [Router.MayStop], [Router.Stop] loses only what has no other way.
func (r *Router) Drain(now time.Time, limit time.Duration) {
	r.is.Now = now
	r.restart.Stop.Drain(limit)
}

// Stop tells the neighbours that the router is going, and withdraws its routes.
func (r *Router) Stop(now time.Time) {
	r.is.Now = now
	r.shutDown()
}
