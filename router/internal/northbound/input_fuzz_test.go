package northbound

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/ygot/ygot"
	"google.golang.org/protobuf/proto"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/northbound/view"
	"isis-ttz/router/internal/pdu"
)

// checkOutcome wants a printable refusal, or a configuration that the router
// would find unchanged in its state folder at the next start.
func checkOutcome(t *testing.T, r *revision, err error) {
	t.Helper()
	if err != nil {
		if strings.ContainsFunc(err.Error(), func(r rune) bool { return !strconv.IsPrint(r) }) {
			t.Errorf("not printable: %q", err)
		}
		return
	}
	stored := tree.JSON(r.written, tree.IETF)
	again, err := revise(r.written.Schema, stored)
	if err != nil {
		t.Fatalf("%s does not load: %v", stored, err)
	}
	equal(t, string(tree.JSON(again.written, tree.IETF)), string(stored))
	if shown := tree.JSON(r.public(), tree.Plain); !json.Valid(shown) {
		t.Errorf("not JSON: %s", shown)
	}
}

// revise is parseConfig with a schema that is compiled once.
func revise(schema *tree.Schema, text []byte) (*revision, error) {
	written, err := schema.Parse(text)
	if err != nil {
		return nil, err
	}
	return newRevision(written)
}

func FuzzStartupFile(f *testing.F) {
	schema := tree.NewSchema()
	for _, file := range must(filepath.Glob("testdata/*.yaml")) {
		f.Add(must(os.ReadFile(file)))
	}
	f.Add(append([]byte("// one\n/* two */"), tree.JSON(loadFile("testdata/edge.yaml").written, tree.IETF)...))
	f.Add([]byte("---\ninterfaces: {interface: [{name: a, config: &c {mtu: 0x5dc}}, " +
		"{name: b, config: {<<: [*c], enabled: no}}]}\r\n"))
	f.Add([]byte("\xff\xfe{\x00}\x00"))
	f.Fuzz(func(t *testing.T, text []byte) {
		r, err := revise(schema, text)
		checkOutcome(t, r, err)
	})
}

// FuzzPathAndValue reads a path of the fullest configuration, and deletes, replaces or updates it.
func FuzzPathAndValue(f *testing.F) {
	base := loadFile("testdata/full.yaml")
	s := &service{schema: base.written.Schema, paths: view.NewPaths(base.written.Schema)}
	for match := range must(s.schema.Compile(parsePath("/.../config/*").GetElem())).Matches(base.written) {
		firstOfContainer := match.Path.Schema() == match.Path.Schema().Parent.Children[0]
		if firstOfContainer && len(match.Node.Values()) > 0 {
			f.Add(match.Path.String(), must(proto.Marshal(match.Node.Value(gnmi.Encoding_PROTO))), true)
		}
	}
	f.Add("/.../interface[name=*]/config", []byte{}, false)
	f.Add("/openconfig-system:system",
		must(proto.Marshal(tree.IETF.Value([]byte(`{"config":{"hostname":"a"}}`)))), false)
	f.Add("/interfaces/interface",
		must(proto.Marshal(&gnmi.TypedValue{Value: &gnmi.TypedValue_AsciiVal{AsciiVal: "- name: eth9\n"}})), true)
	f.Fuzz(func(t *testing.T, at string, encoded []byte, merge bool) {
		path, err := ygot.StringToStructuredPath(at)
		value := new(gnmi.TypedValue)
		if err != nil || proto.Unmarshal(encoded, value) != nil {
			return // no client could send it
		}
		if q, err := s.compile(nil, path); err == nil {
			checkMatchesAreJSON(t, q, base.public())
		}
		request := &gnmi.SetRequest{Replace: []*gnmi.Update{{Path: path, Val: value}}}
		if len(encoded) == 0 {
			request = &gnmi.SetRequest{Delete: []*gnmi.Path{path}}
		} else if merge {
			request = &gnmi.SetRequest{Update: request.GetReplace()}
		}
		var next *revision
		operations, err := s.operations(request)
		if err == nil {
			next, _, err = s.edit(base, operations)
		}
		checkOutcome(t, next, err)
	})
}
func checkMatchesAreJSON(t *testing.T, q *tree.Query, root *tree.Node) {
	t.Helper()
	for match := range q.Matches(root) {
		if shown := must(q.JSON(match.Node, tree.IETF, tree.MaxText)); shown != nil && !json.Valid(shown) {
			t.Errorf("not JSON: %s", shown)
		}
	}
}

// FuzzShowLSP wants any TLVs shown as JSON, and as leaves that protobuf can send.
func FuzzShowLSP(f *testing.F) {
	for _, tlv := range everyTLV() {
		f.Add(pdu.EncodeTLVs(tlv))
	}
	schema := tree.NewSchema()
	paths := view.NewPaths(schema)
	all := schema.Everything()
	f.Fuzz(func(t *testing.T, tlvs []byte) {
		lsp := makeLSP(system(1), 1)
		summary := pdu.LSPEntry{ID: lsp.ID, Sequence: 1, Lifetime: 1}
		lsp.PDU = pdu.NewLSP(lsp.Level, summary, 0, tlvs[:min(len(tlvs), 9000)], nil).Raw
		at := paths.LSPPath(lsp)
		entry := view.LSP(all, at, lsp, pdu.ZoneCodes{Zone: 110, Virtual: 111}, time.Now())
		if shown := must(all.JSON(entry, tree.IETF, tree.MaxText)); !json.Valid(shown) {
			t.Errorf("not JSON: %s", shown)
		}
		for change := range all.Diff(at, nil, entry) {
			update := &gnmi.Update{
				Path: &gnmi.Path{Elem: change.Path.Elems()},
				Val:  change.Leaf.Value(gnmi.Encoding_PROTO),
			}
			if _, err := proto.Marshal(update); err != nil {
				t.Errorf("%s: %v", change.Path, err)
			}
		}
	})
}
