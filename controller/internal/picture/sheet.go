package picture

import (
	"fmt"
	"slices"

	"isis-ttz/controller/internal/network"
)

// View says which of a picture's drawings go in a file.
type View string

// The views.
const (
	RealView    View = "real"
	OutsideView View = "outside"
	BothViews   View = "both"
)

// ParseView reads a view's name.
func ParseView(text string) (View, error) {
	if view := View(text); view == RealView || view == OutsideView || view == BothViews {
		return view, nil
	}
	return "", fmt.Errorf("%.50q is not a view: want real, outside or both", text)
}

// The measures of a file, in pixels.
const (
	margin        = 70
	headingHeight = 50
	// leastWidth leaves room for a heading.
	leastWidth = 460
	// longestLabel is in characters.
	longestLabel = 24
	// mostLabelled is the number of links beyond which their metrics would bury a drawing.
	mostLabelled = 60
)

const (
	paperColour = "#ffffff"
	inkColour   = "#1c2530"
	faultColour = "#c62f2f"
	alarmColour = "#946100"
)

// panel is one drawing of a file.
type panel struct {
	*Graph
	view    View
	heading string
	// shift leads from the layout's coordinates to the file's.
	shift Point
}

// sheet is the drawings of a file, side by side and at one scale.
type sheet struct {
	*Picture
	panels []panel
	// width and height are those of one panel.
	width, height float64
}

func newSheet(p *Picture, view View) *sheet {
	var low, high Point
	for _, n := range slices.Concat(p.Real.Nodes, p.Outside.Nodes) {
		low = Point{min(low.X, n.X), min(low.Y, n.Y)}
		high = Point{max(high.X, n.X), max(high.Y, n.Y)}
	}
	s := &sheet{
		Picture: p,
		width:   max(leastWidth, high.X-low.X+2*margin),
		height:  high.Y - low.Y + 2*margin + headingHeight,
	}
	outside := "What the outside would see"
	if p.From.Router != "" {
		outside = fmt.Sprintf("What %s sees in level %d", p.From.Router, p.From.Level)
	}
	panels := []panel{
		{Graph: &p.Real, view: RealView, heading: "The real topology"},
		{Graph: &p.Outside, view: OutsideView, heading: outside},
	}
	for _, each := range panels {
		if view == each.view || view == BothViews {
			each.shift = Point{(float64(len(s.panels))+0.5)*s.width - (low.X+high.X)/2, headingHeight + margin - low.Y}
			s.panels = append(s.panels, each)
		}
	}
	return s
}

func (p panel) at(n *Node) Point { return Point{n.X + p.shift.X, n.Y + p.shift.Y} }

func (p panel) size() string { return fmt.Sprintf("%d nodes, %d links", len(p.Nodes), len(p.Links)) }

// colour returns a zone's colour, which the page shares, or the grey of all else.
func (s *sheet) colour(zone network.ZoneID) string {
	colours := []string{"#2f6fde", "#0f8f72", "#9b4fd1", "#b8730a", "#0b87a8", "#c2458c"}
	if i := slices.IndexFunc(s.Zones, func(z *Zone) bool { return z.ID == zone }); i >= 0 {
		return colours[i%len(colours)]
	}
	return "#5d6b7c"
}

// nodeStyle is how a node is marked in a file, as it is on the page.
type nodeStyle struct {
	fill, stroke string
	// ring is the colour of a ring around the node, or empty for none.
	ring string
}

func (s *sheet) nodeStyle(p panel, n *Node) nodeStyle {
	l := nodeStyle{fill: paperColour, stroke: s.colour(n.Zone)}
	switch {
	case n.Error != "":
		l.stroke = faultColour
	case p.view == OutsideView && n.Router != "" && n.Router == s.From.Router:
		l.fill, l.stroke = inkColour, inkColour
	case n.Role == network.Edge || n.Kind != Router:
		l.fill = l.stroke
	}
	if n.Alarmed {
		l.ring = alarmColour
	} else if n.Leader {
		l.ring = l.stroke
	}
	return l
}

// linkColour is that of the zone that a link lies in, or a paler grey.
func (s *sheet) linkColour(l *Link, from, to *Node) string {
	if from.Zone != 0 && (from.Zone == to.Zone || l.Virtual) {
		return s.colour(from.Zone)
	}
	return "#a9b3c0"
}

// metrics gives one number where the other is the same, or 0 as it always is from a LAN.
func (l *Link) metrics() string {
	switch reverse := l.ReverseMetric; {
	case reverse == nil || *reverse == l.Metric || *reverse == 0:
		return fmt.Sprint(l.Metric)
	case l.Metric == 0:
		return fmt.Sprint(*reverse)
	default:
		return fmt.Sprintf("%d/%d", l.Metric, *reverse)
	}
}

func (n *Node) label() string {
	if name := []rune(n.Name); len(name) > longestLabel {
		return string(name[:longestLabel-1]) + "…"
	}
	return n.Name
}
