package zone

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// summaries stand on the virtual node for the prefixes inside them. They are in
// order of address, and none is inside another.
//
// While the members are in view, the outside reaches such a prefix by their own
// LSPs, as it does a subnet that is not exported. By the time that those are
// purged every path to it enters by the virtual node, as the summary's does.
type summaries []netip.Prefix

// gatherSummaries joins those of all members. Spare are the ones that no member announces itself.
func gatherSummaries(members []*member) (all summaries, spare []netip.Prefix) {
	isSpare := map[netip.Prefix]bool{}
	for _, m := range members {
		for _, summary := range m.summaries {
			isSpare[summary] = true
		}
	}
	if len(isSpare) == 0 {
		return nil, nil
	}
	for _, summary := range slices.SortedFunc(maps.Keys(isSpare), byAddress) {
		if _, nested := all.over(summary); !nested {
			all = append(all, summary)
		}
	}
	for _, m := range members {
		for _, network := range m.networks {
			delete(isSpare, network)
		}
	}
	return all, slices.DeleteFunc(slices.Clone(all), func(summary netip.Prefix) bool { return !isSpare[summary] })
}

func byAddress(a, b netip.Prefix) int { return cmp.Or(a.Addr().Compare(b.Addr()), a.Bits()-b.Bits()) }

// over returns the summary that stands for a prefix. None stands for itself.
func (s summaries) over(prefix netip.Prefix) (netip.Prefix, bool) {
	if i, _ := slices.BinarySearchFunc(s, prefix, byAddress); i > 0 && s[i-1].Contains(prefix.Addr()) {
		return s[i-1], true
	}
	return netip.Prefix{}, false
}

// summarise replaces prefixes by their summaries, each with the kind and metric
// of the best that it covers, unless a member announces that very prefix.
func (x *exports) summarise(s summaries) {
	if len(s) == 0 {
		return
	}
	sums := newExports(x.level)
	for f, prefixes := range x.prefixes {
		for _, key := range slices.SortedFunc(maps.Keys(prefixes), prefixKey.compare) {
			summary, ok := s.over(key.prefix)
			if !ok {
				continue
			}
			p := prefixes[key].Prefix
			if delete(prefixes, key); f.code != pdu.CodeLocators {
				p.Prefix, p.Sub = summary, ""
				sums.addPrefix(f, prefixKey{prefix: summary}, p, 0)
			}
		}
		for key, sum := range sums.prefixes[f] {
			if _, announced := prefixes[key]; !announced {
				prefixes[key] = sum
			}
		}
	}
}

// Discards are the summaries whose traffic a member must drop unless a longer
// prefix takes it. Sent on by a shorter one, it would come back to the zone.
func (p *Part) Discards() []netip.Prefix {
	if p.zone.order.Stage == pdu.StageVisible || p.zone.mesh() {
		return nil
	}
	return p.survey.discards
}
