package picture

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/controller/internal/network"
)

// Painter makes the pictures of one network, and keeps each node in its place
// from one to the next. The zero value is ready.
type Painter struct {
	// Wiring is nil if it is not known.
	Wiring network.Wiring

	// systems has the system ID of each router that has ever answered.
	systems map[string]network.SystemID
	layout  layout
}

// Paint draws views that have their IS-IS and zone, and the database if they are Sources.
func (p *Painter) Paint(views []*network.View, from Viewpoint) (*Picture, error) {
	s := p.survey(views)
	picture := &Picture{Real: s.real(), Outside: newGraphBuilder().graph(), From: from, Zones: []*Zone{}}
	if v := s.views[from.Router]; v != nil {
		picture.Outside = s.outside(v, from.Level)
	}
	for _, id := range slices.Sorted(maps.Keys(s.zones)) {
		s.zones[id].Name = network.ZoneName(views, id)
		picture.Zones = append(picture.Zones, s.zones[id])
	}
	picture.nameZonesOfNodes()
	return picture, p.layout.arrange(picture)
}

// survey is who is who in a set of views.
type survey struct {
	wiring network.Wiring
	views  map[string]*network.View
	// known has the routers of the inventory, and all members and virtual nodes.
	known  map[ID]*Node
	zones  map[network.ZoneID]*Zone
	meshes map[network.ZoneID]bool
	owners map[netip.Addr]ID
	// current has the newest live copy of each LSP, from any database.
	current []*network.LSP
}

func (p *Painter) survey(views []*network.View) *survey {
	s := &survey{
		wiring:  p.Wiring,
		views:   map[string]*network.View{},
		known:   map[ID]*Node{},
		zones:   map[network.ZoneID]*Zone{},
		meshes:  map[network.ZoneID]bool{},
		owners:  map[netip.Addr]ID{},
		current: newestLSPs(views),
	}
	if p.systems == nil {
		p.systems = map[string]network.SystemID{}
	}
	for _, v := range views {
		s.views[v.Name] = v
		if v.Zone != nil && v.ISIS != nil {
			s.addZone(v.Zone)
		}
	}
	for _, v := range views {
		if v.ISIS != nil {
			p.systems[v.Name] = v.ISIS.System
			s.addRouter(v, idOfSystem(v.ISIS.System))
		}
	}
	for _, v := range views {
		if v.Err != nil {
			s.addRouter(v, p.lastID(v.Name, s.current))
		}
	}
	return s
}

// lastID finds a router that does not answer by what it said before, or else by its host name.
func (p *Painter) lastID(name string, lsps []*network.LSP) ID {
	if system, ok := p.systems[name]; ok {
		return idOfSystem(system)
	}
	if i := slices.IndexFunc(lsps, func(l *network.LSP) bool { return l.Hostname == name }); i >= 0 {
		return idOfSystem(lsps[i].ID.System)
	}
	return ID("router:" + name)
}

func (s *survey) addZone(z *network.Zone) {
	if s.zones[z.ID] == nil {
		s.zones[z.ID] = &Zone{ID: z.ID}
		s.meshes[z.ID] = z.Model == network.MeshModel
		if z.Model != network.MeshModel {
			id := idOfSystem(z.VirtualNode())
			s.zones[z.ID].Virtual = id
			s.known[id] = &Node{ID: id, Kind: Virtual, Zone: z.ID}
		}
	}
	for _, m := range z.Members {
		if id := idOfSystem(m.System); s.known[id] == nil {
			s.known[id] = &Node{ID: id, Kind: Router, Name: m.Hostname, Zone: z.ID, Role: m.Role}
		}
	}
}

func (s *survey) addRouter(v *network.View, id ID) {
	if other := s.known[id]; other != nil && (other.Router != "" || other.Kind == Virtual) {
		// Two nodes have one system ID. That fault should be seen, so both are drawn.
		id = ID("router:" + v.Name)
	}
	n := cmp.Or(s.known[id], &Node{ID: id, Kind: Router})
	s.known[id] = n
	n.Router = v.Name
	n.Software = v.Role
	if v.Err != nil {
		n.Error = v.Err.Error()
		return
	}
	n.Name = v.ISIS.Hostname
	if v.Zone != nil {
		n.Zone = v.Zone.ID
		n.Role = v.Zone.Role
		n.Leader = v.Leads()
		n.Alarmed = len(v.Zone.Alarms) > 0
	}
	for _, circuit := range v.ISIS.Interfaces {
		for _, address := range circuit.Addresses {
			s.owners[address.Addr()] = id
		}
	}
}

// newestLSPs ignores purges: a hidden member's LSP is purged outside, and lives on inside.
func newestLSPs(views []*network.View) (all []*network.LSP) {
	type key struct {
		level network.Level
		id    network.LSPID
	}
	index := map[key]int{}
	for _, v := range views {
		for i := range v.Database {
			lsp := &v.Database[i]
			switch at, seen := index[key{lsp.Level, lsp.ID}]; {
			case !lsp.Live():
			case !seen:
				index[key{lsp.Level, lsp.ID}] = len(all)
				all = append(all, lsp)
			case lsp.Sequence > all[at].Sequence:
				all[at] = lsp
			}
		}
	}
	return all
}

// node returns the node of an LSP's originator, named as that LSP has it.
func (s *survey) node(lsp *network.LSP) *Node {
	n := Node{ID: idOf(lsp.ID.NodeID), Kind: Router}
	if known := s.known[n.ID]; known != nil {
		n = *known
	}
	n.Name = cmp.Or(lsp.Hostname, lsp.ID.System.String())
	if lsp.ID.Pseudonode != 0 {
		n.Kind = LAN
		n.Name = "LAN " + lsp.ID.NodeID.String()
	}
	return &n
}

// outside draws one database, and adds nothing to it.
func (s *survey) outside(v *network.View, level network.Level) Graph {
	builder := newGraphBuilder()
	for i := range v.Database {
		lsp := &v.Database[i]
		if lsp.Level != level || !lsp.Live() {
			continue
		}
		id := idOf(lsp.ID.NodeID)
		// Without fragment 0, the others do not count (ISO 10589, 7.2.5).
		if lsp.ID.Fragment == 0 {
			builder.nodes[id] = s.node(lsp)
			builder.nodes[id].Leader = false
			builder.nodes[id].Alarmed = false
			builder.nodes[id].Error = ""
		}
		for _, link := range lsp.Neighbors {
			builder.announce(id, idOf(link.ID), link.Metric)
			if s.isMesh(lsp) {
				builder.virtual[ends{id, idOf(link.ID)}.sorted()] = true
			}
		}
	}
	return builder.graph()
}

func (s *survey) isMesh(lsp *network.LSP) bool {
	n := s.known[idOf(lsp.ID.NodeID)]
	inMeshRange := lsp.ID.Fragment >= network.FirstMeshFragment && lsp.ID.Fragment < network.FirstPrivateFragment
	return n != nil && s.meshes[n.Zone] && inMeshRange
}
