package zone

import (
	"net/netip"

	"isis-ttz/router/internal/pdu"
)

// bargain is a prefix that an area proxy takes from level 1 at a lower metric
// than any member gives it in level 2. The proxy attracts its traffic at a
// higher crossing cost than level 2 alone would tell.
type bargain struct {
	metric uint64
	saving uint64
}

func (p *Part) bargains() map[netip.Prefix]bargain {
	if p.Area != nil && p.survey.bargains == nil {
		p.survey.bargains = p.findBargains()
	}
	return p.survey.bargains
}

func (p *Part) findBargains() map[netip.Prefix]bargain {
	asked := map[netip.Prefix]uint64{}
	for _, m := range p.survey.reachable {
		p.read(m, func(lsp *pdu.LSP) {
			eachPrefix(lsp, func(_ form, _ prefixKey, prefix pdu.Prefix) {
				if old, ok := asked[prefix.Prefix]; !ok || uint64(prefix.Metric) < old {
					asked[prefix.Prefix] = uint64(prefix.Metric)
				}
			})
		})
	}
	found := map[netip.Prefix]bargain{}
	for _, prefixes := range p.exports(pdu.StageRamp).prefixes {
		for key, e := range prefixes {
			if e.metric+found[key.prefix].saving < asked[key.prefix] {
				found[key.prefix] = bargain{e.metric, asked[key.prefix] - e.metric}
			}
		}
	}
	return found
}

func (p *Part) bestSaving() (best uint64) {
	for _, b := range p.bargains() {
		best = max(best, b.saving)
	}
	return best
}
