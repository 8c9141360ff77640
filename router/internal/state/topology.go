package state

import "isis-ttz/router/internal/pdu"

// Topology is the reachable part of the databases, in one view.
type Topology struct {
	Nodes []TopologyNode
	// Virtual, unless it is zero, is a zone's virtual node that the view leaves
	// out. A link to it stands for a link to an edge.
	Virtual pdu.NodeID
}

// TopologyNode is a router or a LAN in one level.
type TopologyNode struct {
	Level     pdu.Level
	ID        pdu.NodeID
	Inside    bool     // the node is in the zone of the virtual node
	Fragments [][]byte // its live LSPs in order, from number 0 on
}
