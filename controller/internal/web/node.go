package web

import (
	"cmp"
	"net/http"
	"slices"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/picture"
)

// Detail is what a click on a node shows.
type Detail struct {
	Node *picture.Node `json:"node"`
	// Neighbors and Routes are known only for a router of the inventory.
	Neighbors []network.Adjacency `json:"neighbors"`
	Routes    []network.Route     `json:"routes"`
	LSPs      []network.LSP       `json:"lsps"`
	// HeldBy is the router whose database the LSPs are from.
	HeldBy string `json:"held_by,omitempty"`
	// Error says why the router could not be read.
	Error string `json:"error,omitempty"`
}

// getNode asks the router itself. Its LSPs are its own copies in the real view,
// and the viewpoint's in the outside one.
func (s *server) getNode(r *http.Request) (*Detail, error) {
	view := picture.View(cmp.Or(r.URL.Query().Get("view"), string(picture.RealView)))
	if view != picture.RealView && view != picture.OutsideView {
		return nil, failf(http.StatusBadRequest, "%.50q is not a view: want real or outside", view)
	}
	now, err := s.painted(r.Context())
	if err != nil {
		return nil, err
	}
	graph, holders := &now.picture.Real, now.painted
	if view == picture.OutsideView {
		graph = &now.picture.Outside
		holders = network.Select(holders, func(v *network.View) bool { return v.Name == now.picture.From.Router })
	}
	name := r.PathValue("node")
	i := slices.IndexFunc(graph.Nodes, func(n *picture.Node) bool {
		return n.ID == picture.ID(name) || n.Router == name
	})
	if i < 0 {
		return nil, failf(http.StatusNotFound, "the %s view has no node %.100q", view, name)
	}
	d := &Detail{
		Node:      graph.Nodes[i],
		Neighbors: []network.Adjacency{},
		Routes:    []network.Route{},
		LSPs:      []network.LSP{},
	}
	if d.Node.Router != "" {
		own := s.Network.Read(r.Context(), d.Node.Router, network.WithISIS|network.WithDatabase|network.WithRoutes)
		d.addRouter(own)
		if view == picture.RealView {
			holders = append([]*network.View{own}, holders...)
		}
	}
	for _, v := range holders {
		for _, lsp := range v.Database {
			inView := view == picture.RealView || lsp.Level == now.picture.From.Level
			if picture.ID(lsp.ID.NodeID.String()) == d.Node.ID && lsp.Live() && inView {
				d.LSPs = append(d.LSPs, lsp)
				d.HeldBy = v.Name
			}
		}
		if d.HeldBy != "" {
			break
		}
	}
	return d, nil
}

func (d *Detail) addRouter(v *network.View) {
	if v.Err != nil {
		d.Error = v.Err.Error()
	}
	d.Routes = append(d.Routes, v.Routes...)
	if v.ISIS != nil {
		for _, circuit := range v.ISIS.Interfaces {
			d.Neighbors = append(d.Neighbors, circuit.Adjacencies...)
		}
	}
}
