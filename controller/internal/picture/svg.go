package picture

import (
	"bytes"
	"fmt"
	"html"
	"strings"

	"isis-ttz/controller/internal/printable"
)

// SVG returns the picture as a file that needs no other.
func (p *Picture) SVG(view View) []byte {
	w := &svgFile{sheet: newSheet(p, view)}
	width := w.width * float64(len(w.panels))
	w.line(`<svg xmlns="http://www.w3.org/2000/svg" width="%g" height="%g" viewBox="0 0 %[1]g %[2]g" `+
		`font-family="system-ui, sans-serif" text-anchor="middle">`, width, w.height)
	w.line(`<rect width="100%%" height="100%%" fill="#fff"/>`)
	for i, panel := range w.panels {
		left := float64(i) * w.width
		if i > 0 {
			w.line(`<path d="M%g 16V%g" stroke="#dde2e9"/>`, left, w.height-16)
		}
		w.line(`<g id="%s">`, panel.view)
		w.line(`<text x="%g" y="34" font-size="18" font-weight="600" fill="#1c2530">%s</text>`,
			left+w.width/2, xmlText(panel.heading))
		w.line(`<text x="%g" y="54" font-size="13" fill="#5d6b7c">%s</text>`, left+w.width/2, panel.size())
		w.zones(panel)
		w.links(panel)
		for _, n := range panel.Nodes {
			w.node(panel, n)
		}
		w.line(`</g>`)
	}
	w.line(`</svg>`)
	return w.out.Bytes()
}

type svgFile struct {
	*sheet
	out bytes.Buffer
}

func (w *svgFile) line(format string, args ...any) { fmt.Fprintf(&w.out, format+"\n", args...) }

func xmlText(text string) string { return html.EscapeString(printable.Text(text)) }

// zones shades each zone, as far as the drawing has its members.
func (w *svgFile) zones(p panel) {
	for _, z := range w.Zones {
		var path strings.Builder
		for _, polygon := range outline(p.Graph, p.Members(z.ID)) {
			for i, id := range polygon {
				at := p.at(p.Node(id))
				fmt.Fprintf(&path, "%c%g %g", "ML"[min(i, 1)], at.X, at.Y)
			}
			path.WriteByte('Z')
		}
		if path.Len() > 0 {
			w.line(`<path d="%s" fill="%s" stroke="%[2]s" stroke-width="56" stroke-linejoin="round" `+
				`stroke-linecap="round" opacity=".12"><title>zone %s</title></path>`,
				&path, w.colour(z.ID), xmlText(z.Name))
		}
	}
}

// halo keeps text legible where a line runs behind it.
const halo = `stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke"`

func (w *svgFile) links(p panel) {
	for _, l := range p.Links {
		from := p.Node(l.From)
		to := p.Node(l.To)
		colour := w.linkColour(l, from, to)
		dashes := "none"
		if l.Virtual {
			dashes = "6 4"
		} else if l.ReverseMetric == nil {
			colour, dashes = faultColour, "2 4"
		}
		a := p.at(from)
		b := p.at(to)
		w.line(`<path d="M%g %gL%g %g" stroke="%s" stroke-width="1.3" stroke-dasharray="%s"/>`,
			a.X, a.Y, b.X, b.Y, colour, dashes)
	}
	if len(p.Links) <= mostLabelled {
		// The metrics come last, so that they lie above all lines.
		for _, l := range p.Links {
			a := p.at(p.Node(l.From))
			b := p.at(p.Node(l.To))
			w.line(`<text x="%g" y="%g" font-size="10" fill="#5d6b7c" %s>%s</text>`,
				(a.X+b.X)/2, (a.Y+b.Y)/2+3, halo, l.metrics())
		}
	}
}

func (w *svgFile) node(p panel, n *Node) {
	l := w.nodeStyle(p, n)
	at := p.at(n)
	below := 24
	w.line(`<g transform="translate(%g %g)"><title>%s</title>`, at.X, at.Y, xmlText(n.Name))
	switch n.Kind {
	case LAN:
		w.line(`<rect x="-9" y="-3" width="18" height="6" rx="3" fill="%s"/></g>`, l.fill)
		return
	case Virtual:
		below = 33
		w.line(`<path d="M0 -19L16.5 -9.5V9.5L0 19L-16.5 9.5V-9.5Z" fill="%s"/>`, l.fill)
	case Router:
		w.line(`<circle r="9" fill="%s" stroke="%s" stroke-width="2"/>`, l.fill, l.stroke)
		if l.ring != "" {
			below = 27
			w.line(`<circle r="13" fill="none" stroke="%s" stroke-width="1.5"/>`, l.ring)
		}
	}
	w.line(`<text y="%d" font-size="13" fill="#1c2530" %s>%s</text></g>`, below, halo, xmlText(n.label()))
}
