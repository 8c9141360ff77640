package main

import (
	"bytes"
	"fmt"
	"html"
)

// The measures of the plot, in pixels.
const (
	plotWidth = 760
	barsLeft  = 210
	barsWidth = 400
	barHeight = 16
	rowHeight = 48
	plotTop   = 52
)

// plot draws each comparison as two bars, on a scale of its own.
func (r *report) plot() []byte {
	var b bytes.Buffer
	text := func(x, y float64, attributes, words string) {
		fmt.Fprintf(&b, "<text x=\"%.0f\" y=\"%.0f\" %s>%s</text>\n", x, y, attributes, html.EscapeString(words))
	}
	const head = `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" ` +
		`font-family="sans-serif" font-size="13" fill="#222">` + "\n"
	fmt.Fprintf(&b, head, plotWidth, plotTop+rowHeight*len(comparisons()))
	b.WriteString(`<rect width="100%" height="100%" fill="#fff"/>` + "\n")
	text(12, 28, `font-weight="bold"`,
		fmt.Sprintf("FRR %s and ttzd in a network of %d routers. Shorter is better.", r.FRRVersion, r.Large.Routers))
	for i, c := range comparisons() {
		top := float64(plotTop + i*rowHeight)
		theirs := r.Large.FRR[c.quantity].Median
		ours := r.Large.TTZD[c.quantity].Median
		bar := func(y, value float64, colour, name string) {
			width := max(1, barsWidth*value/max(theirs, ours))
			fmt.Fprintf(&b, "<rect x=\"%d\" y=\"%.0f\" width=\"%.1f\" height=\"%d\" fill=%q/>\n",
				barsLeft, y, width, barHeight, colour)
			text(barsLeft+width+6, y+barHeight-3, "", name+" "+c.quantity.format(value))
		}
		text(12, top+barHeight+5, "", c.title)
		bar(top, theirs, "#a8adb5", "FRR")
		bar(top+barHeight+2, ours, "#1f6feb", "ttzd")
		text(plotWidth-12, top+barHeight+13, `text-anchor="end" font-weight="bold"`,
			fmt.Sprintf("%.1f ×", r.Ratios[c.quantity]))
	}
	b.WriteString("</svg>\n")
	return b.Bytes()
}
