package parttest

import (
	"isis-ttz/router/internal/isis/origin"
	"isis-ttz/router/internal/isis/reach"
	"isis-ttz/router/internal/isis/route"
	"isis-ttz/router/internal/isis/segment"
)

// Upper are the parts above flooding, for the tests of those that direct them. No listener joins them.
type Upper struct {
	Reach    *reach.Table
	Segments *segment.Process
	Routes   *route.Process
	Origin   *origin.Process
}

// Upper returns new ones.
func (r *Rig) Upper() Upper {
	var u Upper
	u.Reach = reach.New(r.Instance, r.Circuits, Quiet{})
	u.Segments = segment.New(r.Instance, r.Circuits, u.Reach)
	u.Routes = route.New(r.Instance, r.Circuits, u.Reach, u.Segments)
	u.Routes.Connect(Quiet{}, r.Seam.Route)
	u.Routes.SetLevels(r.Instance.Config.Levels)
	parts := origin.Parts{Circuits: r.Circuits, Flooding: r.Flooding, Reach: u.Reach, Segments: u.Segments}
	u.Origin = origin.New(r.Instance, parts, Quiet{}, r.Seam.Origin)
	u.Origin.SetLevels()
	r.ConnectFlooding(u.Origin, nil)
	return u
}
