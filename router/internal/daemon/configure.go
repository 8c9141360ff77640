package daemon

import (
	"fmt"
	"net/netip"
	"os"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/kernel"
	"isis-ttz/router/internal/northbound"
	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/state"
)

// Check refuses a startup file if [Run] would, and changes nothing.
func Check(file string, managementInterface config.InterfaceName) (*config.Router, error) {
	startup, err := northbound.ReadConfig(file)
	if err != nil {
		return nil, err
	}
	return startup.Router(), management(managementInterface).admit(startup)
}

// admit checks the startup configuration, before the loop runs.
func (m management) admit(startup *northbound.Startup) error {
	if m == "" {
		return nil
	}
	links, err := kernel.ListLinks()
	if err != nil {
		return err
	}
	if err := m.check(startup.Router(), links); err != nil {
		return fmt.Errorf("%s: %w", startup.Source(), err)
	}
	return nil
}

// check says why the running router refuses a configuration.
func (l *loop) check(cfg *config.Router) error {
	if err := l.management.check(cfg, l.known); err != nil {
		return err
	}
	return l.core.Check(cfg)
}

func (l *loop) configure(now time.Time, cfg *config.Router) {
	if cfg.Hostname == "" {
		named := *cfg
		named.Hostname, _ = os.Hostname() // failing that, IS-IS advertises none
		cfg = &named
	}
	if l.config != nil {
		l.parting = l.activeLinks()
	}
	l.config = cfg
	l.log.SetLevel(logLevel(cfg.LogLevel, l.logLevel))
	l.links.Configure(cfg)
	l.core.Configure(now, cfg)
	l.configureBGP()
	l.joinLinksAndConfig()
}

// setLinks tells the protocol how the links differ from those that it knows.
func (l *loop) setLinks(now time.Time, links []state.Link) {
	before := map[state.LinkIndex]state.Link{}
	for _, link := range l.management.others(l.known) {
		before[link.Index] = link
	}
	var changed []state.Link
	for _, link := range l.management.others(links) {
		if !sameLink(link, before[link.Index]) {
			changed = append(changed, link)
		}
		delete(before, link.Index)
	}
	// Removals go first: a new link may have the name of one that is gone.
	for index := range before {
		l.core.RemoveLink(now, index)
	}
	for _, link := range changed {
		l.core.SetLink(now, link)
	}

	if !slices.EqualFunc(links, l.known, sameLink) {
		l.known = links
		l.feed.Links(links)
		l.linksToBGP()
	}
	l.joinLinksAndConfig()
}

func sameLink(a, b state.Link) bool {
	return a.Index == b.Index && a.Name == b.Name && a.MAC == b.MAC && a.MTU == b.MTU &&
		a.AdminUp == b.AdminUp && a.Up == b.Up && slices.Equal(a.Addresses, b.Addresses)
}

// joinLinksAndConfig updates what depends on both: the links that need a
// packet socket, and the connected and static routes.
func (l *loop) joinLinksAndConfig() {
	usable := l.management.others(l.known)
	statics := policy.Statics(l.config.Statics, usable)
	l.logUnusable(statics)
	l.publishRoutes(l.rib.SetLocal(l.known, statics), 0)
	l.core.LinksRefused(l.wire.Use(append(l.activeLinks(), l.parting...)))
	l.fib.AcceptLabels(l.labelLinks())
}

// labelLinks are those that take in labelled packets: where IS-IS has
// neighbours, and the loopback, which gets what is under a label that ends here.
func (l *loop) labelLinks() []state.Link {
	if l.config.ISIS == nil || l.config.ISIS.Segments == nil {
		return nil
	}
	return append(l.activeLinks(), slices.DeleteFunc(slices.Clone(l.known), func(link state.Link) bool { return !link.Loopback })...)
}

// logUnusable names each static route once, as it comes to have no next hop.
func (l *loop) logUnusable(usable []state.Route) {
	if l.known == nil {
		return // the links are yet to be read
	}
	unusable := map[netip.Prefix]bool{}
	for _, s := range l.config.Statics {
		unusable[s.Prefix] = true
	}
	for _, r := range usable {
		delete(unusable, r.Prefix)
	}
	for prefix := range unusable {
		if !l.unusable[prefix] {
			l.log.Infof("static route %s is not installed: none of its next hops is on a link that is up", prefix)
		}
	}
	l.unusable = unusable
}

// activeLinks are those on which IS-IS sends and receives.
func (l *loop) activeLinks() []state.Link {
	active := map[config.InterfaceName]bool{}
	if l.config.ISIS != nil {
		for _, c := range l.config.ISIS.Circuits {
			active[c.Interface] = !c.Passive
		}
	}
	return slices.DeleteFunc(l.management.others(l.known), func(link state.Link) bool { return link.Loopback || !active[link.Name] })
}
