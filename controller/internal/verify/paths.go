package verify

import (
	"fmt"

	"isis-ttz/controller/internal/forwarding"
	"isis-ttz/controller/internal/network"
)

func checkPaths(views []*network.View, wiring network.Wiring) *Check {
	c := newCheck("paths", "every loopback reaches every other, with no loop")
	pairs := forwarding.LoopbackPairs(views)
	if len(pairs) == 0 {
		c.missingf("no two routers that were read have a loopback address")
	}
	for _, b := range forwarding.Follow(views, wiring, pairs) {
		if b.Unknown {
			c.missingf("%s", b)
		} else {
			c.faultf("%s", b)
		}
	}
	kernels, reported := 0, 0
	for _, v := range views {
		if v.Table != nil && v.Table.FromKernel {
			kernels++
		} else if v.Table != nil {
			reported++
		}
	}
	c.Evidence = fmt.Sprintf("%d pairs, in the routes of %d kernels", len(pairs), kernels)
	c.Weak = reported > 0
	if kernels == 0 {
		c.Evidence = fmt.Sprintf("%d pairs, by the word of %d routers", len(pairs), reported)
	} else if c.Weak {
		c.Evidence += fmt.Sprintf(" and by the word of %d routers", reported)
	}
	return c
}
