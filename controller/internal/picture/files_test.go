package picture

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"
)

const awkwardName = "<script>\"]&lt;\\N\x1b\u202e\xff\\"

func awkwardPicture(t *testing.T) *Picture {
	t.Helper()
	views := viewsOfTwoZones(7)
	views[0].ISIS.Hostname = awkwardName
	views[0].Database[0].Hostname = awkwardName
	views[0].Name = awkwardName
	return paint(t, new(Painter), views)
}

func TestSVGHasNamesAsText(t *testing.T) {
	const shown = `<script>"]&lt;\N\x1b\u202e` + "\ufffd" + `\`
	for view, want := range map[View][]string{
		RealView:    {"The real topology", shown, "r4"},
		OutsideView: {"What " + shown + " sees in level 2", shown, "zone-7"},
		BothViews:   {shown, "r4", "zone-7"},
	} {
		var texts []string
		decoder := xml.NewDecoder(bytes.NewReader(awkwardPicture(t).SVG(view)))
		for token, err := decoder.Token(); !errors.Is(err, io.EOF); token, err = decoder.Token() {
			if err != nil {
				t.Fatalf("%s: %v", view, err)
			}
			if text, ok := token.(xml.CharData); ok {
				texts = append(texts, string(text))
			}
		}
		for _, text := range append(want, "r4", "zone-7") {
			if slices.Contains(texts, text) != slices.Contains(want, text) {
				t.Errorf("%s: want the texts %q, and no other name of the zone; %q is amiss in %q",
					view, want, text, texts)
			}
		}
	}
}

func TestDOTHasNamesAsText(t *testing.T) {
	p := awkwardPicture(t)
	file, err := dot.ParseBytes(p.DOT(BothViews))
	if err != nil {
		t.Fatal(err)
	}
	var labels []string
	edges := 0
	var visit func([]ast.Stmt)
	visit = func(statements []ast.Stmt) {
		for _, statement := range statements {
			switch s := statement.(type) {
			case *ast.Subgraph:
				visit(s.Stmts)
			case *ast.NodeStmt:
				labels = append(labels, s.Attrs[0].Val)
			case *ast.EdgeStmt:
				edges++
			}
		}
	}
	visit(file.Graphs[0].Stmts)
	if len(labels) != len(p.Real.Nodes)+len(p.Outside.Nodes) || edges != len(p.Real.Links)+len(p.Outside.Links) {
		t.Errorf("there are %d nodes and %d edges", len(labels), edges)
	}
	if want := `"<script>\"]&amp;lt;\\N\\x1b\\u202e&#65533;\\"`; !slices.Contains(labels, want) {
		t.Errorf("no label is %s:\n%s", want, strings.Join(labels, "\n"))
	}
}

func TestFilesMarkNodesAsThePageDoes(t *testing.T) {
	const blue, grey = "#2f6fde", "#5d6b7c"
	s := newSheet(paint(t, new(Painter), viewsOfTwoZones()), BothViews)
	inside, outside := s.panels[0], s.panels[1]
	named(s.Real, "r3").Alarmed, named(s.Real, "r9").Error = true, "no answer"
	for _, c := range []struct {
		panel panel
		name  string
		want  nodeStyle
	}{
		{inside, "r1", nodeStyle{paperColour, grey, ""}},
		{outside, "r1", nodeStyle{inkColour, inkColour, ""}},
		{inside, "r2", nodeStyle{blue, blue, ""}},
		{inside, "r3", nodeStyle{blue, blue, alarmColour}},
		{inside, "r4", nodeStyle{paperColour, blue, blue}},
		{inside, "r9", nodeStyle{paperColour, faultColour, ""}},
	} {
		if got := s.nodeStyle(c.panel, named(*c.panel.Graph, c.name)); got != c.want {
			t.Errorf("%s in the %s view is %+v, want %+v", c.name, c.panel.view, got, c.want)
		}
	}
}

func TestFilesCallAZoneByItsName(t *testing.T) {
	views := viewsOfTwoZones()
	for _, v := range views {
		if v.Zone != nil && v.Zone.ID == 7 {
			v.Zone.Hostname = "pod"
		}
	}
	p := paint(t, new(Painter), views)
	for format, text := range map[string][]byte{"SVG": p.SVG(RealView), "DOT": p.DOT(RealView)} {
		if !bytes.Contains(text, []byte("zone pod")) || bytes.Contains(text, []byte("zone 7")) {
			t.Errorf("the %s does not call zone 7 pod:\n%s", format, text)
		}
	}
}
