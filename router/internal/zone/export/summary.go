package export

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/membership"
)

// Summaries stand on the virtual node for the prefixes inside them. The zero value has none.
//
// While the members are in view, the outside reaches such a prefix by their own LSPs, as it does a subnet that is
// not exported. By the time that those are purged every path to it enters by the virtual node, as the summary's does.
type Summaries struct {
	all []netip.Prefix // They are in order of address, and none is inside another.
	// Unannounced are those that no member announces itself.
	Unannounced []netip.Prefix
}

// JoinSummaries returns those of all members together.
func JoinSummaries(members []*membership.Member) Summaries {
	unannounced := map[netip.Prefix]bool{}
	for _, m := range members {
		for _, summary := range m.Summaries {
			unannounced[summary] = true
		}
	}
	var s Summaries
	if len(unannounced) == 0 {
		return s
	}
	for _, summary := range slices.SortedFunc(maps.Keys(unannounced), byAddress) {
		if _, nested := s.Over(summary); !nested {
			s.all = append(s.all, summary)
		}
	}
	for _, m := range members {
		for _, network := range m.Networks {
			delete(unannounced, network)
		}
	}
	s.Unannounced = slices.DeleteFunc(slices.Clone(s.all), func(p netip.Prefix) bool { return !unannounced[p] })
	return s
}

func byAddress(a, b netip.Prefix) int { return cmp.Or(a.Addr().Compare(b.Addr()), a.Bits()-b.Bits()) }

// Over returns the summary that stands for a prefix. None stands for itself.
func (s Summaries) Over(prefix netip.Prefix) (netip.Prefix, bool) {
	if i, _ := slices.BinarySearchFunc(s.all, prefix, byAddress); i > 0 && s.all[i-1].Contains(prefix.Addr()) {
		return s.all[i-1], true
	}
	return netip.Prefix{}, false
}

// summarise replaces prefixes by their summaries, each with the kind and metric of the best that it covers, unless
// a member announces that very prefix.
func (r *Reach) summarise(s Summaries) {
	if len(s.all) == 0 {
		return
	}
	sums := newReach(r.level, r.subTLVs)
	for f, prefixes := range r.prefixes {
		for _, key := range slices.SortedFunc(maps.Keys(prefixes), prefixKey.compare) {
			summary, ok := s.Over(key.prefix)
			if !ok {
				continue
			}
			p := prefixes[key].Prefix
			delete(prefixes, key)
			if f.code != pdu.CodeLocators {
				p.Prefix = summary
				p.Sub = ""
				sums.addPrefix(announcement{f, prefixKey{prefix: summary}, p}, 0)
			}
		}
		for key, sum := range sums.prefixes[f] {
			if _, announced := prefixes[key]; !announced {
				prefixes[key] = sum
			}
		}
	}
}
