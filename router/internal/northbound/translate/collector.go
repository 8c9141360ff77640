package translate

import (
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
)

const linkState = "LINKSTATE"

// collector is the neighbour as a collector, if it has link state enabled.
func (t *translator) collector(at tree.Path, in *bgpNeighbor, n config.Neighbor) (c config.Collector, ok bool) {
	for name, entry := range orZero(in.AfiSafis).AfiSafi {
		leaves := entry.GetLinkState().GetConfig()
		if name.String() != linkState {
			if leaves != nil {
				t.refuse(at.To("afi-safis/afi-safi", name.String()).To("link-state"),
					"this belongs in afi-safi LINKSTATE")
			}
			continue
		}
		ok = entry.GetConfig().GetEnabled()
		c = config.Collector{
			Session:       n.Session,
			Timers:        n.Timers,
			Instance:      leaves.GetInstanceId(),
			DefaultRoutes: leaves.GetDefaultRoutes(),
		}
		if leaves.GetView().String() == "real" {
			c.View = config.RealView
		}
	}
	p := in.GetApplyPolicy().GetConfig()
	namesPolicy := len(p.GetImportPolicy())+len(p.GetExportPolicy()) > 0
	setsDefault := p.GetDefaultImportPolicy() != 0 || p.GetDefaultExportPolicy() != 0
	if ok && (namesPolicy || setsDefault) {
		t.refuse(at.To("apply-policy"),
			"no policy applies to link state: choose what the neighbour sees with link-state/config/view")
	}
	return c, ok
}
