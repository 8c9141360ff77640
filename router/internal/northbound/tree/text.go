package tree

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"isis-ttz/yang/yamltext"
)

// MaxText is the size of the largest text, in bytes. Package yamltext has its other limits.
const MaxText = 16 << 20

// Parse reads a file of configuration, in JSON or YAML, below the root s.
func (s *Schema) Parse(file []byte) (*Node, error) { return parseFile(s.Root(), file, decode) }

func parseFile(p Path, file []byte, decode decodeFunc) (n *Node, err error) {
	text, err := toUTF8(file)
	if err != nil {
		return nil, err
	}
	doc, err := parseText(text)
	if err == nil {
		n, err = decode(p, doc)
	}
	if problem, ok := errors.AsType[*Error](err); ok {
		problem.Problem += yamltext.Hint(text)
	}
	return n, err
}

// toUTF8 follows a byte order mark, and makes every line end in a newline alone.
func toUTF8(file []byte) ([]byte, error) {
	if len(file) > MaxText {
		return nil, &Error{Problem: fmt.Sprintf("it is larger than the limit of %d MiB", MaxText>>20)}
	}
	file = bytes.TrimPrefix(file, []byte("\uFEFF"))
	var fallback transform.Transformer = transform.Nop
	switch bytes.IndexByte(file, 0) { // UTF-16 with no mark, which starts with an ASCII character
	case 0:
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case 1:
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(fallback), file)
	if err != nil {
		return nil, &Error{Problem: err.Error()}
	}
	text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	line := 0
	for content := range bytes.Lines(text) {
		line++
		if !utf8.Valid(content) {
			return nil, &Error{Line: line, Problem: "this line is not UTF-8; save the file as UTF-8"}
		}
	}
	return text, nil
}

// parseText returns the syntax tree of JSON or YAML. Scalars stay text, so that
// 49.0001 and 0123 reach the schema as they were written.
func parseText(text []byte) (*yaml.Node, error) {
	bare := blankComments(text)
	if !bytes.HasPrefix(bytes.TrimSpace(bare), []byte("{")) {
		return parseYAML(text)
	}
	doc, err := parseJSON(bare)
	if err == nil {
		return doc, nil
	}
	if doc, yamlErr := parseYAML(text); yamlErr == nil {
		return doc, nil // YAML in flow style
	}
	return nil, err
}

// blankComments turns each comment into a space and its newlines.
func blankComments(text []byte) []byte {
	bare := make([]byte, 0, len(text))
	for len(text) > 0 {
		length, comment := nextToken(text)
		if comment {
			bare = append(append(bare, ' '), bytes.Repeat([]byte("\n"), bytes.Count(text[:length], []byte("\n")))...)
		} else {
			bare = append(bare, text[:length]...)
		}
		text = text[length:]
	}
	return bare
}

// nextToken measures the string, the comment or else the one byte that text
// starts with. What is never closed is taken whole, so nothing is read twice.
func nextToken(text []byte) (length int, comment bool) {
	switch {
	case text[0] == '"':
		for length = 1; length < len(text) && text[length] != '"' && text[length] != '\n'; length++ {
			if text[length] == '\\' {
				length++
			}
		}
		return min(length+1, len(text)), false
	case text[0] == '#' || bytes.HasPrefix(text, []byte("//")):
		line, _, _ := bytes.Cut(text, []byte("\n"))
		return len(line), true
	case bytes.HasPrefix(text, []byte("/*")):
		_, after, closed := bytes.Cut(text[len("/*"):], []byte("*/"))
		return len(text) - len(after), closed
	}
	return 1, false
}

func parseYAML(text []byte) (*yaml.Node, error) {
	doc, err := yamltext.Parse(text)
	return doc, textError(err)
}

// textError converts an error of package yamltext, which may be nil.
func textError(err *yamltext.Error) error {
	if err == nil {
		return nil
	}
	return &Error{Line: err.Line, Problem: err.Problem}
}

// jsonParser builds the same syntax tree as YAML's parser, which does not take
// all of JSON.
type jsonParser struct {
	*json.Decoder
	text         []byte
	offset, line int // how far lines have been counted
}

func parseJSON(text []byte) (*yaml.Node, error) {
	if err := yamltext.CheckMarks(text); err != nil {
		return nil, textError(err)
	}
	p := jsonParser{Decoder: json.NewDecoder(bytes.NewReader(text)), text: text, line: 1}
	p.UseNumber()
	doc, err := p.value(0)
	if err == nil {
		if _, end := p.Token(); !errors.Is(end, io.EOF) {
			err = errors.New("more text follows the value")
		}
	}
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		return nil, &Error{Line: p.currentLine(), Problem: "JSON: " + err.Error()}
	}
	return doc, nil
}

func (p *jsonParser) currentLine() int {
	end := int(p.InputOffset())
	p.line += bytes.Count(p.text[p.offset:end], []byte("\n"))
	p.offset = end
	return p.line
}

func (p *jsonParser) value(depth int) (*yaml.Node, error) {
	if depth > yamltext.MaxNesting {
		return nil, yamltext.TooDeep(p.line)
	}
	token, err := p.Token()
	if err != nil {
		return nil, err
	}
	n := scalar("")
	n.Line = p.currentLine()
	switch token := token.(type) {
	case nil:
		n.Tag = "!!null"
	case string:
		n.Value = token
	case json.Number:
		n.Value = token.String()
	case bool:
		n.Value = strconv.FormatBool(token)
	case json.Delim:
		n.Kind = yaml.MappingNode
		if token == '[' {
			n.Kind = yaml.SequenceNode
		}
		for p.More() {
			child, err := p.value(depth + 1)
			if err != nil {
				return nil, err
			}
			n.Content = append(n.Content, child)
		}
		_, err = p.Token() // the closing bracket
	}
	return n, err
}

func scalar(text string) *yaml.Node {
	return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: text}
}
