package tree

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/openconfig/gnmi/proto/gnmi"
	goyang "github.com/openconfig/goyang/pkg/yang"
)

// Dialect is a way to write the tree as JSON.
type Dialect uint8

// The dialects.
const (
	// Plain has no module prefixes, and every number is a number.
	Plain Dialect = iota
	// IETF is RFC 7951.
	IETF
)

// Value wraps JSON of the dialect for gNMI.
func (d Dialect) Value(text []byte) *gnmi.TypedValue {
	if d == IETF {
		return &gnmi.TypedValue{Value: &gnmi.TypedValue_JsonIetfVal{JsonIetfVal: text}}
	}
	return &gnmi.TypedValue{Value: &gnmi.TypedValue_JsonVal{JsonVal: text}}
}

// ErrTooLarge says that a tree's JSON would pass its limit.
var ErrTooLarge = errors.New("the data is too large")

// JSON is the whole of a tree, secrets included.
func JSON(root *Node, dialect Dialect) []byte {
	e := encoder{Query: new(Query), dialect: dialect, limit: math.MaxInt}
	if !e.node(root, 0) {
		return []byte("{}")
	}
	return e.out
}

// JSON is what q shows of a node that it has matched, in about limit bytes at
// most. It is nil when that is nothing.
func (q *Query) JSON(match *Node, dialect Dialect, limit int) ([]byte, error) {
	e := encoder{Query: q, dialect: dialect, limit: limit}
	shown := e.node(match, 0)
	switch {
	case len(e.out) > limit:
		return nil, ErrTooLarge
	case !shown:
		return nil, nil
	}
	return e.out, nil
}

type encoder struct {
	*Query
	dialect Dialect
	limit   int
	out     []byte
}

// node writes n, and reports whether there was anything to show. If not, the
// caller takes back what was written.
func (e *encoder) node(n *Node, depth int) bool {
	switch {
	case e.tooDeep(n.Schema, depth):
		return false
	case n.Schema.IsLeaf():
		e.out = appendLeaf(e.out, n, e.dialect)
		return len(e.shown(n, depth)) > 0
	case n.isList():
		return e.list(n, depth)
	}
	return e.object(n, depth)
}

func (e *encoder) list(n *Node, depth int) bool {
	e.out = append(e.out, '[')
	start := len(e.out)
	for entry := range n.Entries {
		if len(e.out) > e.limit {
			return true
		}
		mark := e.separate(start)
		if !e.object(entry, depth) {
			e.out = e.out[:mark]
		}
	}
	e.out = append(e.out, ']')
	return len(e.out) > start+1
}

func (e *encoder) object(n *Node, depth int) (shown bool) {
	e.out = append(e.out, '{')
	start := len(e.out)
	for _, child := range n.children {
		if child == nil {
			continue
		}
		s := child.Schema
		mark := e.separate(start)
		e.out = append(e.out, '"')
		// RFC 7951 section 4: at the top, and wherever the module changes.
		if e.dialect == IETF && (depth == 0 || s.module != n.Schema.module) {
			e.out = append(append(e.out, s.module...), ':')
		}
		e.out = append(append(e.out, s.Name...), '"', ':')
		if e.node(child, depth+1) {
			shown = true
		} else if !s.IsKey() {
			e.out = e.out[:mark]
		}
	}
	e.out = append(e.out, '}')
	return shown
}

// separate writes a comma unless nothing follows start, and returns where it began.
func (e *encoder) separate(start int) (mark int) {
	mark = len(e.out)
	if mark > start {
		e.out = append(e.out, ',')
	}
	return mark
}

func appendLeaf(out []byte, leaf *Node, dialect Dialect) []byte {
	if leaf.Schema.Kind == LeafList {
		out = append(out, '[')
	}
	for i, value := range leaf.values {
		if i > 0 {
			out = append(out, ',')
		}
		out = leaf.Schema.typ.appendJSON(out, value, dialect)
	}
	if leaf.Schema.Kind == LeafList {
		out = append(out, ']')
	}
	return out
}

func (t *leafType) appendJSON(out []byte, value string, dialect Dialect) []byte {
	switch {
	case dialect == IETF && (t.kind == goyang.Yuint64 || t.kind == goyang.Yint64): // a string, by RFC 7951 section 6.1
	case t.isNumber() || t.kind == goyang.Ybool:
		return append(out, value...)
	case dialect == IETF && t.kind == goyang.Yidentityref:
		for _, c := range t.choices {
			if c.Name == value {
				value = c.DefiningModule + ":" + value
			}
		}
	}
	if !strings.ContainsFunc(value, needsEscape) {
		return append(append(append(out, '"'), value...), '"')
	}
	text, _ := json.Marshal(value) // cannot fail, and mends what is not UTF-8
	return append(out, text...)
}

// needsEscape is false only for what package json writes as it is.
func needsEscape(r rune) bool {
	return r < ' ' || r > '~' || r == '"' || r == '\\' || r == '<' || r == '>' || r == '&'
}

// Value is a leaf in one of gNMI's encodings: JSON, JSON_IETF or PROTO.
func (n *Node) Value(encoding gnmi.Encoding) *gnmi.TypedValue {
	switch {
	case encoding == gnmi.Encoding_JSON:
		return Plain.Value(appendLeaf(nil, n, Plain))
	case encoding == gnmi.Encoding_JSON_IETF:
		return IETF.Value(appendLeaf(nil, n, IETF))
	case n.Schema.Kind == Leaf:
		return n.Schema.typ.scalar(n.values[0])
	}
	list := new(gnmi.ScalarArray)
	for _, value := range n.values {
		list.Element = append(list.Element, n.Schema.typ.scalar(value))
	}
	return &gnmi.TypedValue{Value: &gnmi.TypedValue_LeaflistVal{LeaflistVal: list}}
}

// scalar returns a canonical value as the gNMI scalar of its type.
func (t *leafType) scalar(value string) *gnmi.TypedValue {
	switch {
	case t.kind == goyang.Yint64:
		n, _ := strconv.ParseInt(value, 10, 64)
		return &gnmi.TypedValue{Value: &gnmi.TypedValue_IntVal{IntVal: n}}
	case t.isNumber():
		n, _ := strconv.ParseUint(value, 10, 64)
		return &gnmi.TypedValue{Value: &gnmi.TypedValue_UintVal{UintVal: n}}
	case t.kind == goyang.Ybool:
		return &gnmi.TypedValue{Value: &gnmi.TypedValue_BoolVal{BoolVal: value == "true"}}
	case t.kind == goyang.Ybinary:
		b, _ := base64.StdEncoding.DecodeString(value)
		return &gnmi.TypedValue{Value: &gnmi.TypedValue_BytesVal{BytesVal: b}}
	}
	// Protobuf refuses to encode a string that is not UTF-8.
	return &gnmi.TypedValue{Value: &gnmi.TypedValue_StringVal{StringVal: strings.ToValidUTF8(value, "\uFFFD")}}
}
