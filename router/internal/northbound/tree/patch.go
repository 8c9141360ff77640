package tree

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/openconfig/gnmi/proto/gnmi"
	"go.yaml.in/yaml/v3"

	"isis-ttz/yang/yamltext"
)

var errValueKind = errors.New("is not supported as a value")

// Patch is a tree that holds the value of a Set at p, and nothing else. An
// ascii_val for more than one leaf is text as in a startup file.
func Patch(p Path, value *gnmi.TypedValue) (*Node, error) { return readValue(p, value, decode) }

// Replacement is a [Patch] for [Replace], which gNMI's section 3.4.4 does not let
// empty an entry.
func Replacement(p Path, value *gnmi.TypedValue) (*Node, error) {
	return readValue(p, value, func(p Path, doc *yaml.Node) (*Node, error) {
		if p[len(p)-1].Keys != nil && doc.Kind == yaml.MappingNode && len(doc.Content) == 0 {
			return nil, p.Errorf("an entry cannot be replaced with {}; give at least its key, or delete it")
		}
		return decode(p, doc)
	})
}

type decodeFunc func(Path, *yaml.Node) (*Node, error)

func readValue(p Path, value *gnmi.TypedValue, decode decodeFunc) (*Node, error) {
	if text, ok := value.GetValue().(*gnmi.TypedValue_AsciiVal); ok && p.Schema().Kind != Leaf {
		return patchOfText(p, []byte(text.AsciiVal), decode)
	}
	doc, err := syntax(value)
	if err != nil {
		problem := p.Errorf("%v", err)
		problem.Unsupported = errors.Is(err, errValueKind)
		return nil, problem
	}
	return patchOf(p, doc, decode)
}

// patchOfText reads a value that is JSON or YAML text. If it has several lines, an error names the line.
func patchOfText(p Path, text []byte, decode decodeFunc) (*Node, error) {
	patch, err := parseFile(p, text, func(p Path, doc *yaml.Node) (*Node, error) {
		if doc.Line == 0 { // a copy or an editor that failed leaves an empty file
			return nil, p.Errorf("the text is empty; write {} to mean that")
		}
		return patchOf(p, doc, decode)
	})
	severalLines := bytes.Contains(bytes.TrimSpace(text), []byte("\n"))
	if problem, ok := errors.AsType[*Error](err); ok && problem.Line > 0 && severalLines {
		return nil, fmt.Errorf("line %d: %w", problem.Line, err)
	}
	return patch, err
}

func patchOf(p Path, doc *yaml.Node, decode decodeFunc) (*Node, error) {
	// Some clients wrap the value in the name of its node, as RESTCONF does.
	if s := p.Schema(); doc.Kind == yaml.MappingNode && len(doc.Content) == 2 {
		if name := unqualified(doc.Content[0].Value); name == s.Name && s.Child(name) == nil {
			doc = doc.Content[1]
		}
	}
	if yamltext.IsNull(doc) { // what a script sends for a value that it lacks
		return nil, p.Errorf("null is no value; to remove this, delete it")
	}
	return decode(p, doc)
}

// syntax returns the syntax tree of a gNMI value, as YAML's parser would give it.
func syntax(value *gnmi.TypedValue) (*yaml.Node, error) {
	switch v := value.GetValue().(type) {
	case *gnmi.TypedValue_JsonVal:
		return jsonSyntax(v.JsonVal)
	case *gnmi.TypedValue_JsonIetfVal:
		return jsonSyntax(v.JsonIetfVal)
	case *gnmi.TypedValue_StringVal:
		return scalar(v.StringVal), nil
	case *gnmi.TypedValue_AsciiVal:
		return scalar(v.AsciiVal), nil
	case *gnmi.TypedValue_UintVal:
		return scalar(strconv.FormatUint(v.UintVal, 10)), nil
	case *gnmi.TypedValue_IntVal:
		return scalar(strconv.FormatInt(v.IntVal, 10)), nil
	case *gnmi.TypedValue_DoubleVal:
		return scalar(strconv.FormatFloat(v.DoubleVal, 'f', -1, 64)), nil
	case *gnmi.TypedValue_FloatVal:
		// gNMI has deprecated the field, and gnmic still sends it for :::float:::.
		message := value.ProtoReflect()
		f := message.Get(message.Descriptor().Fields().ByName("float_val")).Float()
		if f >= 1<<24 {
			return nil, errors.New("a float_val this large may have been rounded; send a uint_val")
		}
		return scalar(strconv.FormatFloat(f, 'f', -1, 32)), nil
	case *gnmi.TypedValue_BoolVal:
		return scalar(strconv.FormatBool(v.BoolVal)), nil
	case *gnmi.TypedValue_LeaflistVal:
		list := &yaml.Node{Kind: yaml.SequenceNode}
		for _, element := range v.LeaflistVal.GetElement() {
			item, err := syntax(element)
			if err != nil {
				return nil, err
			}
			list.Content = append(list.Content, item)
		}
		return list, nil
	case nil:
		return nil, &Error{Problem: "the update has no val"}
	}
	message := value.ProtoReflect()
	return nil, fmt.Errorf("%s %w", message.WhichOneof(message.Descriptor().Oneofs().Get(0)).Name(), errValueKind)
}

func jsonSyntax(text []byte) (*yaml.Node, error) {
	if !utf8.Valid(text) {
		return nil, &Error{Problem: "the JSON is not UTF-8"}
	}
	return parseJSON(text)
}
