package fabrictest

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/linklist"
)

// Zoned returns the identities, adjacencies, zones and databases of a network in
// level 2, with FRR outside its zones. Those that are named are behind their virtual nodes.
func Zoned(network *linklist.Network, hidden ...fabric.ZoneID) []*fabric.View {
	z := zoned{network: network, hidden: hidden, views: map[*linklist.Router]*fabric.View{}}
	var views []*fabric.View
	for _, r := range network.Routers {
		z.views[r] = &fabric.View{Name: r.Name, Role: clab.FRR, ISIS: &fabric.ISIS{System: systemOf(r), Hostname: r.Name}}
		views = append(views, z.views[r])
	}
	for i, l := range network.Links {
		address := func(end byte) netip.Addr { return netip.AddrFrom4([4]byte{10, byte(i >> 8), byte(i), end}) }
		z.connect(l.From, l.To, l.Metric, address(1), address(2))
		z.connect(l.To, l.From, l.ReverseMetric, address(2), address(1))
	}
	databases := map[linklist.ZoneID][]fabric.LSP{}
	for _, r := range network.Routers {
		if databases[r.Zone] == nil {
			databases[r.Zone] = z.database(r)
		}
		if z.views[r].Database = databases[r.Zone]; r.Zone != 0 {
			z.views[r].Role, z.views[r].Zone = clab.TTZD, z.zone(r)
		}
	}
	return views
}

type zoned struct {
	network *linklist.Network
	hidden  []fabric.ZoneID
	views   map[*linklist.Router]*fabric.View
}

func systemOf(r *linklist.Router) fabric.SystemID {
	return fabric.SystemID{3: 1, 4: byte(r.Number >> 8), 5: byte(r.Number)}
}

// seenAs returns the system ID by which one router knows another.
func (z zoned) seenAs(by, r *linklist.Router) fabric.SystemID {
	if id := fabric.ZoneID(r.Zone); r.Zone != by.Zone && slices.Contains(z.hidden, id) {
		return id.VirtualNode()
	}
	return systemOf(r)
}

func (z zoned) connect(from, to *linklist.Router, metric uint32, near, far netip.Addr) {
	isis := z.views[from].ISIS
	circuit := fabric.Interface{Name: fmt.Sprint("eth", len(isis.Interfaces)+1), Up: true, Metric: metric, Addresses: []netip.Prefix{netip.PrefixFrom(near, 24)}}
	circuit.Adjacencies = []fabric.Adjacency{{Interface: circuit.Name, Level: 2, System: z.seenAs(from, to), State: "up", Addresses: []netip.Addr{far}}}
	if from.Zone != 0 {
		circuit.ZoneRole = map[bool]string{true: fabric.ZoneLink, false: "boundary"}[from.Zone == to.Zone]
	}
	isis.Interfaces = append(isis.Interfaces, circuit)
}

func (z zoned) database(holder *linklist.Router) (database []fabric.LSP) {
	for _, r := range z.network.Routers {
		system := z.seenAs(holder, r)
		virtual := system != systemOf(r)
		i := slices.IndexFunc(database, func(l fabric.LSP) bool { return l.ID.System == system })
		if i < 0 {
			i, database = len(database), append(database, LSP(system, nil))
		}
		if database[i].Hostname = r.Name; virtual {
			database[i].Hostname = fmt.Sprint("zone-", r.Zone)
		}
		for _, circuit := range z.views[r].ISIS.Interfaces {
			if !virtual || circuit.ZoneRole != fabric.ZoneLink {
				database[i].Neighbors = append(database[i].Neighbors, fabric.Link{ID: fabric.NodeID{System: circuit.Adjacencies[0].System}, Metric: circuit.Metric})
			}
		}
	}
	return database
}

func (z zoned) zone(of *linklist.Router) *fabric.Zone {
	zone := &fabric.Zone{ID: fabric.ZoneID(of.Zone), Model: fabric.Node, Levels: fabric.Levels{2}, Phase: fabric.Visible}
	if slices.Contains(z.hidden, zone.ID) {
		zone.Phase = fabric.Hidden
	}
	for _, r := range z.network.Members(of.Zone) {
		member := fabric.Member{System: systemOf(r), Hostname: r.Name, Role: "internal", Reachable: true}
		if slices.ContainsFunc(z.views[r].ISIS.Interfaces, func(i fabric.Interface) bool { return i.ZoneRole != fabric.ZoneLink }) {
			member.Role = fabric.Edge
		}
		zone.Members, zone.Leader = append(zone.Members, member), member.System
	}
	zone.Role = zone.Member(systemOf(of)).Role
	return zone
}

// Links reads a network from lines such as "r1,r2,10", and zones such as "600=r1,r2". It panics at a mistake.
func Links(list string, zones ...string) *linklist.Network {
	network, _, err := linklist.Read("links", strings.NewReader(list))
	for i := 0; err == nil && i < len(zones); i++ {
		_, err = network.AddZone(zones[i])
	}
	if err != nil {
		panic(err)
	}
	return network
}
