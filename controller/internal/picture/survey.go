package picture

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/controller/internal/fabric"
)

// The fragments in which an edge of a mesh announces links that do not exist.
const firstMeshFragment, lastMeshFragment = 128, 191

func inMesh(lsp *fabric.LSP) bool {
	return lsp.ID.Fragment >= firstMeshFragment && lsp.ID.Fragment <= lastMeshFragment
}

// Painter makes the pictures of one network, and keeps each node in its place
// from one to the next. The zero value is ready.
type Painter struct {
	Wiring fabric.Wiring // if known

	systems map[string]fabric.SystemID // of the routers that have ever answered
	layout  layout
}

// Paint draws views that have their IS-IS and zone, and the database if they are Sources.
func (p *Painter) Paint(views []*fabric.View, from Viewpoint) (*Picture, error) {
	s := p.survey(views)
	picture := &Picture{Real: s.real(), Outside: newSketch().graph(), From: from, Zones: []*Zone{}}
	if v := s.views[from.Router]; v != nil {
		picture.Outside = s.outside(v, from.Level)
	}
	for _, id := range slices.Sorted(maps.Keys(s.zones)) {
		s.zones[id].Name = fabric.ZoneName(views, id)
		picture.Zones = append(picture.Zones, s.zones[id])
	}
	picture.nameZonesOfNodes()
	return picture, p.layout.arrange(picture)
}

// survey is who is who in a set of views.
type survey struct {
	wiring  fabric.Wiring
	views   map[string]*fabric.View
	known   map[ID]*Node // the routers of the inventory, and all members and virtual nodes
	zones   map[fabric.ZoneID]*Zone
	meshes  map[fabric.ZoneID]bool
	owners  map[netip.Addr]ID
	current []*fabric.LSP // the newest live copy of each, from any database
}

func (p *Painter) survey(views []*fabric.View) *survey {
	s := &survey{
		wiring: p.Wiring, views: map[string]*fabric.View{}, known: map[ID]*Node{}, zones: map[fabric.ZoneID]*Zone{},
		meshes: map[fabric.ZoneID]bool{}, owners: map[netip.Addr]ID{}, current: newestLSPs(views),
	}
	if p.systems == nil {
		p.systems = map[string]fabric.SystemID{}
	}
	for _, v := range views {
		if s.views[v.Name] = v; v.Zone != nil && v.ISIS != nil {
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
func (p *Painter) lastID(name string, lsps []*fabric.LSP) ID {
	if system, ok := p.systems[name]; ok {
		return idOfSystem(system)
	}
	if i := slices.IndexFunc(lsps, func(l *fabric.LSP) bool { return l.Hostname == name }); i >= 0 {
		return idOfSystem(lsps[i].ID.System)
	}
	return ID("router:" + name)
}

func (s *survey) addZone(z *fabric.Zone) {
	if s.zones[z.ID] == nil {
		s.zones[z.ID], s.meshes[z.ID] = &Zone{ID: z.ID}, z.Model == fabric.Mesh
		if z.Model != fabric.Mesh {
			id := idOfSystem(z.VirtualNode())
			s.zones[z.ID].Virtual, s.known[id] = id, &Node{ID: id, Kind: Virtual, Zone: z.ID}
		}
	}
	for _, m := range z.Members {
		if id := idOfSystem(m.System); s.known[id] == nil {
			s.known[id] = &Node{ID: id, Kind: Router, Name: m.Hostname, Zone: z.ID, Role: m.Role}
		}
	}
}

func (s *survey) addRouter(v *fabric.View, id ID) {
	if other := s.known[id]; other != nil && (other.Router != "" || other.Kind == Virtual) {
		id = ID("router:" + v.Name) // two with one system ID: a fault that should be seen
	}
	n := cmp.Or(s.known[id], &Node{ID: id, Kind: Router})
	s.known[id], n.Router, n.Software = n, v.Name, v.Role
	if v.Err != nil {
		n.Error = v.Err.Error()
		return
	}
	if n.Name = v.ISIS.Hostname; v.Zone != nil {
		n.Zone, n.Role, n.Leader, n.Alarmed = v.Zone.ID, v.Zone.Role, v.Zone.Leader == v.ISIS.System, len(v.Zone.Alarms) > 0
	}
	for _, circuit := range v.ISIS.Interfaces {
		for _, address := range circuit.Addresses {
			s.owners[address.Addr()] = id
		}
	}
}

// newestLSPs ignores purges: a hidden member's LSP is purged outside, and lives on inside.
func newestLSPs(views []*fabric.View) (all []*fabric.LSP) {
	type key struct {
		level fabric.Level
		id    fabric.LSPID
	}
	index := map[key]int{}
	for _, v := range views {
		for i := range v.Database {
			lsp := &v.Database[i]
			switch at, seen := index[key{lsp.Level, lsp.ID}]; {
			case !lsp.Live():
			case !seen:
				index[key{lsp.Level, lsp.ID}], all = len(all), append(all, lsp)
			case lsp.Sequence > all[at].Sequence:
				all[at] = lsp
			}
		}
	}
	return all
}

// node returns the node of an LSP's originator, named as that LSP has it.
func (s *survey) node(lsp *fabric.LSP) *Node {
	n := Node{ID: idOf(lsp.ID.NodeID), Kind: Router}
	if known := s.known[n.ID]; known != nil {
		n = *known
	}
	if n.Name = cmp.Or(lsp.Hostname, lsp.ID.System.String()); lsp.ID.Pseudonode != 0 {
		n.Kind, n.Name = LAN, "LAN "+lsp.ID.NodeID.String()
	}
	return &n
}

// outside draws one database, and adds nothing to it.
func (s *survey) outside(v *fabric.View, level fabric.Level) Graph {
	k := newSketch()
	for i := range v.Database {
		lsp := &v.Database[i]
		if lsp.Level != level || !lsp.Live() {
			continue
		}
		id := idOf(lsp.ID.NodeID)
		if lsp.ID.Fragment == 0 { // without which the others do not count (ISO 10589, 7.2.5)
			k.nodes[id] = s.node(lsp)
			k.nodes[id].Leader, k.nodes[id].Alarmed, k.nodes[id].Error = false, false, ""
		}
		for _, link := range lsp.Neighbors {
			if k.announce(id, idOf(link.ID), link.Metric); s.isMesh(lsp) {
				k.virtual[ends{id, idOf(link.ID)}.sorted()] = true
			}
		}
	}
	return k.graph()
}

func (s *survey) isMesh(lsp *fabric.LSP) bool {
	n := s.known[idOf(lsp.ID.NodeID)]
	return n != nil && s.meshes[n.Zone] && inMesh(lsp)
}
