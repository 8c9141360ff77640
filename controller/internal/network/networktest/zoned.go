package networktest

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/linklist"
)

// Zoned returns the identities, adjacencies, zones and databases of a network in
// level 2, with FRR outside its zones. Those that are named are behind their virtual nodes.
func Zoned(topology *linklist.Network, hidden ...network.ZoneID) []*network.View {
	z := zoned{topology: topology, hidden: hidden, views: map[*linklist.Router]*network.View{}}
	var views []*network.View
	for _, r := range topology.Routers {
		z.views[r] = &network.View{
			Name: r.Name,
			Role: network.FRR,
			ISIS: &network.ISIS{System: systemOf(r), Hostname: r.Name},
		}
		views = append(views, z.views[r])
	}
	for i, l := range topology.Links {
		address := func(end byte) netip.Addr { return netip.AddrFrom4([4]byte{10, byte(i >> 8), byte(i), end}) }
		z.connect(l.From, l.To, l.Metric, address(1), address(2))
		z.connect(l.To, l.From, l.ReverseMetric, address(2), address(1))
	}
	databases := map[linklist.ZoneID][]network.LSP{}
	for _, r := range topology.Routers {
		if databases[r.Zone] == nil {
			databases[r.Zone] = z.database(r)
		}
		z.views[r].Database = databases[r.Zone]
		if r.Zone != 0 {
			z.views[r].Role = network.TTZD
			z.views[r].Zone = z.zone(r)
		}
	}
	return views
}

type zoned struct {
	topology *linklist.Network
	hidden   []network.ZoneID
	views    map[*linklist.Router]*network.View
}

func systemOf(r *linklist.Router) network.SystemID {
	return network.SystemID{3: 1, 4: byte(r.Number >> 8), 5: byte(r.Number)}
}

// seenAs returns the system ID by which one router knows another.
func (z zoned) seenAs(by, r *linklist.Router) network.SystemID {
	if id := network.ZoneID(r.Zone); r.Zone != by.Zone && slices.Contains(z.hidden, id) {
		return id.VirtualNode()
	}
	return systemOf(r)
}

func (z zoned) connect(from, to *linklist.Router, metric uint32, near, far netip.Addr) {
	isis := z.views[from].ISIS
	circuit := network.Interface{
		Name:      fmt.Sprint("eth", len(isis.Interfaces)+1),
		Up:        true,
		Metric:    metric,
		Addresses: []netip.Prefix{netip.PrefixFrom(near, 24)},
	}
	circuit.Adjacencies = []network.Adjacency{
		{Interface: circuit.Name, Level: 2, System: z.seenAs(from, to), State: "up", Addresses: []netip.Addr{far}},
	}
	if from.Zone != 0 {
		circuit.ZoneRole = map[bool]string{true: network.ZoneLink, false: "boundary"}[from.Zone == to.Zone]
	}
	isis.Interfaces = append(isis.Interfaces, circuit)
}

func (z zoned) database(holder *linklist.Router) (database []network.LSP) {
	for _, r := range z.topology.Routers {
		system := z.seenAs(holder, r)
		virtual := system != systemOf(r)
		i := slices.IndexFunc(database, func(l network.LSP) bool { return l.ID.System == system })
		if i < 0 {
			i = len(database)
			database = append(database, LSP(system, nil))
		}
		database[i].Hostname = r.Name
		if virtual {
			database[i].Hostname = fmt.Sprint("zone-", r.Zone)
		}
		for _, circuit := range z.views[r].ISIS.Interfaces {
			if !virtual || circuit.ZoneRole != network.ZoneLink {
				database[i].Neighbors = append(database[i].Neighbors, network.Link{
					ID:     network.NodeID{System: circuit.Adjacencies[0].System},
					Metric: circuit.Metric,
				})
			}
		}
	}
	return database
}

func (z zoned) zone(of *linklist.Router) *network.Zone {
	zone := &network.Zone{
		ID:     network.ZoneID(of.Zone),
		Model:  network.NodeModel,
		Levels: network.Levels{2},
		Phase:  network.Visible,
	}
	if slices.Contains(z.hidden, zone.ID) {
		zone.Phase = network.Hidden
	}
	for _, r := range z.topology.Members(of.Zone) {
		member := network.Member{System: systemOf(r), Hostname: r.Name, Role: "internal", Reachable: true}
		isBoundary := func(i network.Interface) bool { return i.ZoneRole != network.ZoneLink }
		if slices.ContainsFunc(z.views[r].ISIS.Interfaces, isBoundary) {
			member.Role = network.Edge
		}
		zone.Members = append(zone.Members, member)
		zone.Leader = member.System
	}
	zone.Role = zone.Member(systemOf(of)).Role
	return zone
}

// Links reads a network from lines such as "r1,r2,10", and zones such as "600=r1,r2". It panics at a mistake.
func Links(list string, zones ...string) *linklist.Network {
	topology, _, err := linklist.Read("links", strings.NewReader(list))
	for i := 0; err == nil && i < len(zones); i++ {
		_, err = topology.AddZone(zones[i])
	}
	if err != nil {
		panic(err)
	}
	return topology
}
