package zone

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
)

// exports merges what members advertise into what stands for them outside: a
// virtual node, or an edge's share of a mesh. The lowest metric wins.
type exports struct {
	description
	level    pdu.Level
	stage    pdu.ZoneStage // of a virtual node
	proxy    bool          // for an area proxy, which passes on more
	sids     bool          // of SR-MPLS are passed on
	links    map[form]map[linkKey]uint64
	prefixes map[form]map[prefixKey]export
}

// linkKey keeps parallel links apart if their sub-TLVs do.
type linkKey struct {
	to  pdu.NodeID
	sub pdu.SubTLVs
}

type prefixKey struct {
	prefix    netip.Prefix
	algorithm pdu.PathAlgorithm // of a locator
	variant   pdu.SubTLVs       // where all that differ are kept
}

func (k prefixKey) compare(o prefixKey) int {
	return cmp.Or(k.prefix.Compare(o.prefix), cmp.Compare(k.algorithm, o.algorithm), cmp.Compare(k.variant, o.variant))
}

// export is a prefix, with a metric that may not fit its field.
type export struct {
	pdu.Prefix
	metric uint64
}

// form is a TLV type, in one topology.
type form struct {
	code     pdu.Code
	topology pdu.Topology
}

func (f form) compare(o form) int {
	return cmp.Or(cmp.Compare(f.code, o.code), cmp.Compare(f.topology, o.topology))
}

// limit is the highest usable metric of a form.
func (f form) limit() uint64 {
	switch f.code {
	case pdu.CodeNarrowISReach, pdu.CodeInternalReach, pdu.CodeExternalReach:
		return uint64(pdu.MaxNarrowMetric)
	case pdu.CodeISReach, pdu.CodeMTISReach:
		return uint64(pdu.MaxLinkMetric - 1)
	default:
		return uint64(pdu.MaxPathMetric)
	}
}

func (l link) form() form {
	switch {
	case l.narrow:
		return form{code: pdu.CodeNarrowISReach}
	case l.topology != pdu.Standard:
		return form{pdu.CodeMTISReach, l.topology}
	}
	return form{code: pdu.CodeISReach}
}

func newExports(level pdu.Level) *exports {
	return &exports{description: newDescription(), level: level, links: map[form]map[linkKey]uint64{}, prefixes: map[form]map[prefixKey]export{}}
}

// unexported is the subnets of zone links, which would show the inside and flap with it.
func (p *Part) unexported() map[netip.Prefix]bool {
	if p.zone.config.ExportLinkSubnets {
		return nil
	}
	return p.survey.subnets
}

func (x *exports) addLink(f form, key linkKey, metric uint64) {
	if x.links[f] == nil {
		x.links[f] = map[linkKey]uint64{}
	}
	if old, ok := x.links[f][key]; !ok || metric < old {
		x.links[f][key] = metric
	}
}

// dropNarrowCopies leaves a neighbour in one form only (RFC 9666 section 4.4.4).
func (x *exports) dropNarrowCopies() {
	for key := range x.links[form{code: pdu.CodeISReach}] {
		delete(x.links[form{code: pdu.CodeNarrowISReach}], linkKey{to: key.to})
	}
}

// eachPrefix calls do for an LSP's routable prefixes and locators.
func eachPrefix(lsp *pdu.LSP, do func(form, prefixKey, pdu.Prefix)) {
	for _, t := range lsp.TLVs {
		switch t := t.(type) {
		case pdu.IPReach:
			for _, p := range t.Prefixes {
				if spf.Routable(p) {
					do(form{t.Type, t.Topology}, prefixKey{prefix: p.Prefix}, p)
				}
			}
		case pdu.Locators:
			for _, l := range t.List {
				if spf.Routable(l.Reach()) {
					do(form{pdu.CodeLocators, t.Topology}, prefixKey{prefix: l.Prefix, algorithm: l.Algorithm}, l.Reach())
				}
			}
		}
	}
}

// addPrefix takes a prefix whose router is at a distance, unless it has one as good.
func (x *exports) addPrefix(f form, key prefixKey, p pdu.Prefix, distance uint64) {
	if x.prefixes[f] == nil {
		x.prefixes[f] = map[prefixKey]export{}
	}
	metric := uint64(p.Metric)
	if !p.ExternalMetric {
		metric += distance
	}
	old, ok := x.prefixes[f][key]
	if !ok || cmp.Or(cmp.Compare(spf.ClassOf(x.level, p), spf.ClassOf(x.level, old.Prefix)), cmp.Compare(metric, old.metric)) < 0 {
		x.prefixes[f][key] = export{p, metric}
	}
}

// reach is the links and prefixes, each dearer by cost. One that does not fit
// its field is left out: cut to fit, it would attract traffic for good.
func (x *exports) reach(cost pdu.Metric) []pdu.TLV {
	var tlvs []pdu.TLV
	for _, f := range slices.SortedFunc(maps.Keys(x.links), form.compare) {
		t := pdu.ISReach{Type: f.code, Topology: f.topology}
		for _, key := range slices.SortedFunc(maps.Keys(x.links[f]), func(a, b linkKey) int { return cmp.Or(a.to.Compare(b.to), cmp.Compare(a.sub, b.sub)) }) {
			if metric := x.links[f][key] + uint64(cost); metric <= f.limit() {
				t.Neighbors = append(t.Neighbors, pdu.Neighbor{ID: key.to, Metric: pdu.Metric(metric), Sub: key.sub})
			}
		}
		tlvs = append(tlvs, t)
	}
	for _, f := range slices.SortedFunc(maps.Keys(x.prefixes), form.compare) {
		tlvs = append(tlvs, x.prefixTLV(f, cost))
	}
	return tlvs
}

func (x *exports) prefixTLV(f form, cost pdu.Metric) pdu.TLV {
	prefixes, locators := pdu.IPReach{Type: f.code, Topology: f.topology}, pdu.Locators{Topology: f.topology}
	for _, key := range slices.SortedFunc(maps.Keys(x.prefixes[f]), prefixKey.compare) {
		p := x.prefixes[f][key]
		if p.metric+uint64(cost) > f.limit() {
			continue
		}
		if p.Metric, p.Sub = pdu.Metric(p.metric)+cost, x.prefixSub(p.Prefix); f.code != pdu.CodeLocators {
			prefixes.Prefixes = append(prefixes.Prefixes, p.Prefix)
		} else {
			locators.List = append(locators.List, pdu.Locator{Prefix: key.prefix, Metric: p.Metric, Down: p.Down, Algorithm: key.algorithm, Sub: p.Sub})
		}
	}
	if f.code == pdu.CodeLocators {
		return locators
	}
	return prefixes
}

// room is the highest cost that every metric can take, which is negative if one
// is too high already, and whether it is a narrow one that sets it.
func (x *exports) room(everyLink bool) (room int64, narrow bool) {
	room = int64(pdu.MaxLinkMetric - 1)
	fit := func(f form, metric uint64) {
		if left := int64(f.limit()) - int64(metric); left < room {
			room, narrow = left, f.limit() == uint64(pdu.MaxNarrowMetric)
		}
	}
	for f, links := range x.links {
		for _, metric := range links {
			if !everyLink {
				metric = 0
			}
			fit(f, metric)
		}
	}
	for f, prefixes := range x.prefixes {
		for _, p := range prefixes {
			fit(f, p.metric)
		}
	}
	return room, narrow
}
