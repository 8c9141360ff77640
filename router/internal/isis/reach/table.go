// Package reach owns the IP reachability that the router advertises in each level: the
// subnets of its circuits, redistributed routes, SRv6 locators, what is leaked from the
// other level, and summaries. It computes no route and builds no LSP.
package reach

import (
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/spf"
)

// Table is what the router has to advertise.
type Table struct {
	is       *instance.Instance
	circuits *circuit.Set
	listener Listener

	exterior []policy.Route // from BGP
	sources  sources
	levels   [2]level
}

// level is what enters a level from the other.
type level struct {
	leaked map[netip.Prefix]pdu.Prefix
	// leakedLocators has the sub-TLVs of those leaked prefixes that are SRv6 locators.
	leakedLocators map[netip.Prefix]pdu.SubTLVs
	capabilities   []pdu.Capability
	// summaries are those that are being advertised.
	summaries map[netip.Prefix]bool
}

func newLevel() level {
	return level{leaked: map[netip.Prefix]pdu.Prefix{}, leakedLocators: map[netip.Prefix]pdu.SubTLVs{}}
}

// Listener is told at once of what changes in the table.
type Listener interface {
	// AdvertisementsChanged says that the router's LSP of a level may be out of date.
	AdvertisementsChanged(level pdu.Level)
	// PrefixChanged says that a prefix has become the router's own, a locator or a summary, or has ceased to be one.
	PrefixChanged(prefix netip.Prefix)
}

// New returns an empty table.
func New(is *instance.Instance, circuits *circuit.Set, listener Listener) *Table {
	return &Table{is: is, circuits: circuits, listener: listener, levels: [2]level{newLevel(), newLevel()}}
}

// SetExterior replaces the routes that BGP brings into IS-IS. They count from the next [Table.Review].
func (t *Table) SetExterior(routes []policy.Route) { t.exterior = routes }

// Review follows a change of the links, the configuration or BGP's routes.
func (t *Table) Review() {
	t.setSources(gatherSources(t))
	for number := range t.is.Config.Levels.All {
		t.listener.AdvertisementsChanged(number)
	}
}

// Clear forgets the router's own prefixes, as IS-IS stops.
func (t *Table) Clear() { t.setSources(sources{}) }

func (t *Table) setSources(next sources) {
	old := t.sources
	t.sources = next
	for _, prefix := range slices.Concat(Differing(old.own, next.own), Differing(old.locators, next.locators)) {
		t.listener.PrefixChanged(prefix)
	}
}

// DropLevel forgets a level's summaries, and all that was leaked into it or from it.
func (t *Table) DropLevel(number pdu.Level) {
	summaries := t.levels[number.Index()].summaries
	other := &t.levels[otherLevel(number).Index()]
	kept := other.summaries
	t.levels = [2]level{newLevel(), newLevel()}
	other.summaries = kept
	for _, prefix := range Differing(summaries, nil) {
		t.listener.PrefixChanged(prefix)
	}
}

// Own reports whether a prefix starts at this router, which then needs no IS-IS route to it.
func (t *Table) Own(prefix netip.Prefix) bool { return t.sources.own[prefix] }

// Locator reports whether a prefix is one of the router's SRv6 locators.
func (t *Table) Locator(prefix netip.Prefix) bool { return t.sources.locators[prefix] }

// Labelled reports whether a subnet is advertised with a SID.
func (t *Table) Labelled(prefix netip.Prefix) bool { return t.sources.labelled[prefix] }

// Summarised reports whether a prefix is advertised as a summary in a level.
func (t *Table) Summarised(number pdu.Level, prefix netip.Prefix) bool {
	return t.levels[number.Index()].summaries[prefix]
}

// Aggregates returns the locators and summaries, which have discard routes.
func (t *Table) Aggregates() []netip.Prefix {
	all := slices.Collect(maps.Keys(t.sources.locators))
	for _, l := range t.levels {
		all = slices.AppendSeq(all, maps.Keys(l.summaries))
	}
	return all
}

// HasAggregates reports whether there are any of those.
func (t *Table) HasAggregates() bool {
	return len(t.sources.locators)+len(t.levels[0].summaries)+len(t.levels[1].summaries) > 0
}

// Carries reports whether the router routes a prefix's family.
func (t *Table) Carries(prefix netip.Prefix) bool {
	return prefix.Addr().Is4() && t.is.Config.IPv4 || prefix.Addr().Is6() && t.is.Config.IPv6
}

// Subnets returns the subnets of those addresses that the router could advertise.
func (t *Table) Subnets(addresses []netip.Prefix) []netip.Prefix {
	var subnets []netip.Prefix
	for _, address := range addresses {
		if t.Carries(address) && spf.Routable(pdu.Prefix{Prefix: address}) {
			subnets = append(subnets, address.Masked())
		}
	}
	return subnets
}

// RouterID is the one that is configured for a level, or else an address of the router.
func (t *Table) RouterID(number pdu.Level) netip.Addr {
	if configured := t.is.Level(number).RouterID; configured.IsValid() {
		return configured
	}
	return t.circuits.RouterID()
}

// Differing returns, in order, the prefixes that are in just one of two sets.
func Differing(a, b map[netip.Prefix]bool) []netip.Prefix {
	all := slices.AppendSeq(slices.Collect(maps.Keys(a)), maps.Keys(b))
	all = slices.DeleteFunc(all, func(prefix netip.Prefix) bool { return a[prefix] == b[prefix] })
	slices.SortFunc(all, netip.Prefix.Compare)
	return all
}

// DefaultRoute returns 0.0.0.0/0 or ::/0.
func DefaultRoute(ipv6 bool) netip.Prefix {
	if ipv6 {
		return netip.PrefixFrom(netip.IPv6Unspecified(), 0)
	}
	return netip.PrefixFrom(netip.IPv4Unspecified(), 0)
}

func otherLevel(l pdu.Level) pdu.Level { return pdu.Level1 + pdu.Level2 - l }
