package driver

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/state"
)

// links is what the driver knows of the machine's links.
type links struct {
	management management
	// all is nil until the links are first read.
	all []state.Link
	// usable is all but the management interface.
	usable []state.Link
	// closing were active before a change of the configuration. They carry PDUs until the next Advance, in which the
	// protocol says farewell on those that it leaves.
	closing []state.Link
	// unusableStatics are the static routes with no next hop on a link that is up.
	unusableStatics map[netip.Prefix]bool
}

// active returns the links on which a configuration has IS-IS send and receive.
func (l *links) active(cfg *config.Router) []state.Link {
	active := map[config.InterfaceName]bool{}
	if cfg.ISIS != nil {
		for _, c := range cfg.ISIS.Circuits {
			active[c.Interface] = !c.Passive
		}
	}
	return filter(l.usable, func(link state.Link) bool { return active[link.Name] && !link.Loopback })
}

func filter(links []state.Link, keep func(state.Link) bool) []state.Link {
	return slices.DeleteFunc(slices.Clone(links), func(link state.Link) bool { return !keep(link) })
}

// Links returns all links of the machine, which must not be changed in place.
func (d *Driver) Links() []state.Link { return d.links.all }

// PDULinks returns the links on which PDUs are to be sent and received now.
func (d *Driver) PDULinks() []state.Link { return append(d.links.active(d.config), d.links.closing...) }

// LabelLinks returns the links that take in labelled packets: those where IS-IS has
// neighbours, and the loopback, which gets what is under a label that ends here.
func (d *Driver) LabelLinks() []state.Link {
	if d.config.ISIS == nil || d.config.ISIS.Segments == nil {
		return nil
	}
	loopbacks := filter(d.links.all, func(link state.Link) bool { return link.Loopback })
	return append(d.links.active(d.config), loopbacks...)
}

// SetLinks takes and keeps all links of the machine, and reports whether they differ from the last ones.
func (d *Driver) SetLinks(now time.Time, all []state.Link) (changed bool) {
	usable := filter(all, func(link state.Link) bool { return !d.links.management.is(link.Name) })
	removed, updated := diffLinks(d.links.usable, usable)
	// Removals go first: a new link may have the name of one that is gone.
	for _, link := range removed {
		d.isis.RemoveLink(now, link.Index)
	}
	for _, link := range updated {
		d.isis.SetLink(now, link)
	}

	changed = !slices.EqualFunc(all, d.links.all, sameLink)
	if changed {
		d.links.all, d.links.usable = all, usable
	}
	d.updateLocalRoutes()
	return changed
}

// diffLinks returns the links that are gone, and those that are new or differ.
func diffLinks(before, after []state.Link) (removed, updated []state.Link) {
	unmatched := make(map[state.LinkIndex]state.Link, len(before))
	for _, link := range before {
		unmatched[link.Index] = link
	}
	for _, link := range after {
		if !sameLink(link, unmatched[link.Index]) {
			updated = append(updated, link)
		}
		delete(unmatched, link.Index)
	}
	for _, link := range before {
		if _, gone := unmatched[link.Index]; gone {
			removed = append(removed, link)
		}
	}
	return removed, updated
}

func sameLink(a, b state.Link) bool {
	return a.Index == b.Index && a.Name == b.Name && a.MAC == b.MAC && a.MTU == b.MTU &&
		a.AdminUp == b.AdminUp && a.Up == b.Up && slices.Equal(a.Addresses, b.Addresses)
}

// updateLocalRoutes gives the RIB the connected and static routes, which depend on the links and the configuration.
func (d *Driver) updateLocalRoutes() {
	statics := policy.Statics(d.config.Statics, d.links.usable)
	if d.links.all != nil {
		d.logUnusableStatics(statics)
	}
	d.next.BestRoutes = d.rib.SetLocal(d.next.BestRoutes, d.links.all, statics)
}

// logUnusableStatics names each static route once, as it comes to have no next hop.
func (d *Driver) logUnusableStatics(usable []state.Route) {
	unusable := map[netip.Prefix]bool{}
	for _, s := range d.config.Statics {
		unusable[s.Prefix] = true
	}
	for _, r := range usable {
		delete(unusable, r.Prefix)
	}
	for _, s := range d.config.Statics {
		if !unusable[s.Prefix] || d.links.unusableStatics[s.Prefix] {
			continue
		}
		const format = "static route %s is not installed: none of its next hops is on a link that is up"
		event := state.Event{Severity: config.LogInfo, Message: fmt.Sprintf(format, s.Prefix)}
		d.next.Events = append(d.next.Events, event)
	}
	d.links.unusableStatics = unusable
}
