package kernel

import (
	"errors"

	"isis-ttz/controller/internal/network"
)

// errNexthopGone means that a next-hop object was deleted between the reading of the routes and that of the objects.
var errNexthopGone = errors.New("a route names a next-hop object that is not there")

// nexthopObject is a next-hop object of the kernel: one next hop, or a group of such objects.
// With net.ipv4.nexthop_compat_mode=0, a route of either family that uses one shows only its ID.
type nexthopObject struct {
	// hops has one next hop, or none if the object is dead or discards.
	hops  []network.NextHop
	group []uint32
}

// nexthopObjects are those of one kernel, by ID.
type nexthopObjects map[uint32]nexthopObject

// resolve returns the next hops that an object stands for.
func (all nexthopObjects) resolve(id uint32) ([]network.NextHop, error) {
	object, found := all[id]
	if !found {
		return nil, errNexthopGone
	}
	hops := append([]network.NextHop(nil), object.hops...)
	// A group cannot hold another group.
	for _, id := range object.group {
		member, found := all[id]
		if !found {
			return nil, errNexthopGone
		}
		hops = append(hops, member.hops...)
	}
	return hops, nil
}
