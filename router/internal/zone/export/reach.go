package export

import (
	"cmp"
	"iter"
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/zone/membership"
)

// Reach is the links and prefixes that stand for a zone outside. Of several alike, the lowest metric wins.
type Reach struct {
	level    pdu.Level
	subTLVs  subTLVFilter
	links    map[format]map[linkKey]uint64
	prefixes map[format]map[prefixKey]pricedPrefix
}

// linkKey keeps parallel links apart if their sub-TLVs do.
type linkKey struct {
	to  pdu.NodeID
	sub pdu.SubTLVs
}

func (k linkKey) compare(o linkKey) int { return cmp.Or(k.to.Compare(o.to), cmp.Compare(k.sub, o.sub)) }

type prefixKey struct {
	prefix    netip.Prefix
	algorithm pdu.PathAlgorithm // This is a locator's.
	variant   pdu.SubTLVs       // This is set where all copies that differ in their sub-TLVs are kept.
}

func (k prefixKey) compare(o prefixKey) int {
	return cmp.Or(k.prefix.Compare(o.prefix), cmp.Compare(k.algorithm, o.algorithm), cmp.Compare(k.variant, o.variant))
}

// pricedPrefix is a prefix with a metric that may not fit its field.
type pricedPrefix struct {
	pdu.Prefix
	metric uint64
}

// format is a TLV type, in one topology.
type format struct {
	code     pdu.Code
	topology pdu.Topology
}

func (f format) compare(o format) int {
	return cmp.Or(cmp.Compare(f.code, o.code), cmp.Compare(f.topology, o.topology))
}

// limit is the highest usable metric.
func (f format) limit() uint64 {
	switch f.code {
	case pdu.CodeNarrowISReach, pdu.CodeInternalReach, pdu.CodeExternalReach:
		return uint64(pdu.MaxNarrowMetric)
	case pdu.CodeISReach, pdu.CodeMTISReach:
		return uint64(pdu.MaxLinkMetric - 1)
	default:
		return uint64(pdu.MaxPathMetric)
	}
}

func formatOf(l membership.Link) format {
	switch {
	case l.Narrow:
		return format{code: pdu.CodeNarrowISReach}
	case l.Topology != pdu.Standard:
		return format{pdu.CodeMTISReach, l.Topology}
	}
	return format{code: pdu.CodeISReach}
}

// announcement is a prefix or a locator in a member's LSP.
type announcement struct {
	format format
	key    prefixKey
	prefix pdu.Prefix
}

// announcements yields the routable prefixes and locators of some LSPs.
func announcements(lsps iter.Seq[*pdu.LSP]) iter.Seq[announcement] {
	return func(yield func(announcement) bool) {
		for lsp := range lsps {
			for _, t := range lsp.TLVs {
				if !yieldAnnouncements(t, yield) {
					return
				}
			}
		}
	}
}

func yieldAnnouncements(t pdu.TLV, yield func(announcement) bool) bool {
	switch t := t.(type) {
	case pdu.IPReach:
		for _, p := range t.Prefixes {
			if spf.Routable(p) && !yield(announcement{format{t.Type, t.Topology}, prefixKey{prefix: p.Prefix}, p}) {
				return false
			}
		}
	case pdu.Locators:
		for _, l := range t.List {
			key := prefixKey{prefix: l.Prefix, algorithm: l.Algorithm}
			if spf.Routable(l.Reach()) && !yield(announcement{format{pdu.CodeLocators, t.Topology}, key, l.Reach()}) {
				return false
			}
		}
	}
	return true
}

func newReach(level pdu.Level, subTLVs subTLVFilter) *Reach {
	return &Reach{
		level:    level,
		subTLVs:  subTLVs,
		links:    map[format]map[linkKey]uint64{},
		prefixes: map[format]map[prefixKey]pricedPrefix{},
	}
}

func (r *Reach) addLink(f format, key linkKey, metric uint64) {
	if r.links[f] == nil {
		r.links[f] = map[linkKey]uint64{}
	}
	if old, ok := r.links[f][key]; !ok || metric < old {
		r.links[f][key] = metric
	}
}

// addPrefix takes a prefix whose router is at a distance, unless it has one as good.
func (r *Reach) addPrefix(a announcement, distance uint64) {
	if r.prefixes[a.format] == nil {
		r.prefixes[a.format] = map[prefixKey]pricedPrefix{}
	}
	p := pricedPrefix{a.prefix, uint64(a.prefix.Metric)}
	if !p.ExternalMetric {
		p.metric += distance
	}
	if old, ok := r.prefixes[a.format][a.key]; !ok || r.prefers(p, old) {
		r.prefixes[a.format][a.key] = p
	}
}

func (r *Reach) prefers(a, b pricedPrefix) bool {
	byClass := cmp.Compare(spf.ClassOf(r.level, a.Prefix), spf.ClassOf(r.level, b.Prefix))
	return cmp.Or(byClass, cmp.Compare(a.metric, b.metric)) < 0
}

// TLVs returns the links and prefixes, each dearer by a crossing cost. One that does not fit its field is left out:
// cut to fit, it would attract traffic for good.
func (r *Reach) TLVs(cost pdu.Metric) []pdu.TLV {
	var tlvs []pdu.TLV
	for _, f := range slices.SortedFunc(maps.Keys(r.links), format.compare) {
		tlvs = append(tlvs, r.linkTLV(f, cost))
	}
	for _, f := range slices.SortedFunc(maps.Keys(r.prefixes), format.compare) {
		tlvs = append(tlvs, r.prefixTLV(f, cost))
	}
	return tlvs
}

func (r *Reach) linkTLV(f format, cost pdu.Metric) pdu.TLV {
	t := pdu.ISReach{Type: f.code, Topology: f.topology}
	for _, key := range slices.SortedFunc(maps.Keys(r.links[f]), linkKey.compare) {
		if metric := r.links[f][key] + uint64(cost); metric <= f.limit() {
			t.Neighbors = append(t.Neighbors, pdu.Neighbor{ID: key.to, Metric: pdu.Metric(metric), Sub: key.sub})
		}
	}
	return t
}

func (r *Reach) prefixTLV(f format, cost pdu.Metric) pdu.TLV {
	prefixes := pdu.IPReach{Type: f.code, Topology: f.topology}
	locators := pdu.Locators{Topology: f.topology}
	for _, key := range slices.SortedFunc(maps.Keys(r.prefixes[f]), prefixKey.compare) {
		p := r.prefixes[f][key]
		if p.metric+uint64(cost) > f.limit() {
			continue
		}
		p.Metric = pdu.Metric(p.metric) + cost
		p.Sub = r.subTLVs.ofPrefix(p.Prefix)
		if f.code != pdu.CodeLocators {
			prefixes.Prefixes = append(prefixes.Prefixes, p.Prefix)
			continue
		}
		locator := pdu.Locator{Prefix: key.prefix, Metric: p.Metric, Down: p.Down, Algorithm: key.algorithm, Sub: p.Sub}
		locators.List = append(locators.List, locator)
	}
	if f.code == pdu.CodeLocators {
		return locators
	}
	return prefixes
}

// Room is the highest cost that can be added to every metric.
type Room struct {
	Cost   int64 // It is negative if a metric is too high already.
	Narrow bool  // A narrow metric sets it.
}

// Room returns that of all links and prefixes.
func (r *Reach) Room() Room { return r.room(true) }

// RampRoom counts every link as if its metric were 0. During the ramp a neighbour is also reached through its edge,
// so a link that is left out of the virtual node for its metric is not missed.
func (r *Reach) RampRoom() Room { return r.room(false) }

func (r *Reach) room(linkMetrics bool) Room {
	room := Room{Cost: int64(pdu.MaxLinkMetric - 1)}
	fit := func(f format, metric uint64) {
		if left := int64(f.limit()) - int64(metric); left < room.Cost {
			room = Room{Cost: left, Narrow: f.limit() == uint64(pdu.MaxNarrowMetric)}
		}
	}
	for f, links := range r.links {
		for _, metric := range links {
			if !linkMetrics {
				metric = 0
			}
			fit(f, metric)
		}
	}
	for f, prefixes := range r.prefixes {
		for _, p := range prefixes {
			fit(f, p.metric)
		}
	}
	return room
}
