package picture

import (
	"bytes"
	"fmt"
	"strings"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/printable"
)

// DOT returns the picture in Graphviz's language. Each node has its position,
// which neato -n keeps. Any other layout engine makes its own.
func (p *Picture) DOT(view View) []byte {
	w := &dotFile{sheet: newSheet(p, view)}
	w.line(`graph network {`)
	w.line(`	graph [fontname="sans-serif", outputorder=edgesfirst]`)
	w.line(`	node [fontname="sans-serif", fontsize=10, style=filled, width=0.4, height=0.3, margin=0.02]`)
	w.line(`	edge [fontname="sans-serif", fontsize=8]`)
	for i, panel := range w.panels {
		left := float64(i) * w.width
		w.line(`	subgraph cluster_%s {`, panel.view)
		w.line(`		label=%s; color="#dde2e9"`, dotText(panel.heading))
		// Without a bounding box, neato -n draws no cluster.
		w.line(`		bb="%g,0,%g,%g"; lp="%g,%g"`,
			left, left+w.width, w.height, left+w.width/2, w.height-headingHeight/2)
		for _, z := range w.Zones {
			w.line(`		subgraph cluster_%s_zone_%d {`, panel.view, z.ID)
			w.line(`			label=%s; color="%s"; bb=""; lp=""`, dotText("zone "+z.Name), w.colour(z.ID))
			w.nodes(panel, z.ID, "\t\t\t")
			w.line(`		}`)
		}
		w.nodes(panel, 0, "\t\t")
		w.links(panel)
		w.line(`	}`)
	}
	w.line(`}`)
	return w.out.Bytes()
}

type dotFile struct {
	*sheet
	out bytes.Buffer
}

func (w *dotFile) line(format string, args ...any) { fmt.Fprintf(&w.out, format+"\n", args...) }

// dotText quotes text. In a label Graphviz also expands \N and the like, and HTML's
// entities. Some parsers take the replacement character for a broken one.
func dotText(text string) string {
	escaper := strings.NewReplacer(`\`, `\\`, `"`, `\"`, `&`, `&amp;`, "\ufffd", `&#65533;`)
	return `"` + escaper.Replace(printable.Text(text)) + `"`
}

func (p panel) dotID(id ID) string { return dotText(string(p.view) + " " + string(id)) }

func (w *dotFile) nodes(p panel, zone network.ZoneID, indent string) {
	shapes := map[Kind]string{Router: "ellipse", LAN: "point, width=0.1, height=0.1", Virtual: "hexagon"}
	for _, n := range p.Nodes {
		if n.Zone != zone {
			continue
		}
		l := w.nodeStyle(p, n)
		at := p.at(n)
		text := inkColour
		outlines := 1
		if l.fill != paperColour {
			text = paperColour
		}
		if l.ring != "" {
			l.stroke, outlines = l.ring, 2
		}
		w.line(`%s%s [label=%s, shape=%s, color="%s", fillcolor="%s", fontcolor="%s", peripheries=%d, pos="%g,%g"]`,
			indent, p.dotID(n.ID), dotText(n.Name), shapes[n.Kind], l.stroke, l.fill, text, outlines,
			at.X, w.height-at.Y)
	}
}

func (w *dotFile) links(p panel) {
	for _, l := range p.Links {
		colour := w.linkColour(l, p.Node(l.From), p.Node(l.To))
		style := "solid"
		if l.Virtual {
			style = "dashed"
		} else if l.ReverseMetric == nil {
			colour, style = faultColour, "dotted"
		}
		key := "label"
		if len(p.Links) > mostLabelled {
			key = "tooltip"
		}
		w.line(`		%s -- %s [%s="%s", color="%s", style=%s]`,
			p.dotID(l.From), p.dotID(l.To), key, l.metrics(), colour, style)
	}
}
