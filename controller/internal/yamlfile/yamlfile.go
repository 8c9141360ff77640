// Package yamlfile reads the YAML that people write for ttzctl: bounded in
// size, however an editor saved it, and with errors that name file and line.
//
// It knows no schema.
package yamlfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"isis-ttz/yang/yamltext"
)

// The limits of a file, beside those of package yamltext.
const (
	// MaxSize is in bytes.
	MaxSize = 16 << 20
	// MaxKeys is for one mapping.
	MaxKeys = 5000
)

// Read returns a file's text as UTF-8, with no byte order mark.
func Read(file string) ([]byte, error) {
	f, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	raw, err := io.ReadAll(io.LimitReader(f, MaxSize+1))
	if err != nil {
		return nil, err
	}
	if len(raw) > MaxSize {
		return nil, fmt.Errorf("%s: larger than %d MiB", file, MaxSize>>20)
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	number := 0
	for line := range bytes.Lines(text) {
		number++
		if !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
			return nil, fmt.Errorf("%s:%d: not UTF-8 text: save the file as UTF-8", file, number)
		}
	}
	return text, nil
}

// Decode parses text into target, and refuses keys that target does not have.
// An empty document leaves target as it is.
func Decode(file string, text []byte, target any) error {
	if err := decode(file, text, target); err != nil {
		return fmt.Errorf("%w%s", err, yamltext.Hint(text))
	}
	return nil
}

func decode(file string, text []byte, target any) error {
	doc, problem := yamltext.Parse(text)
	if problem == nil {
		problem = checkKeys(doc)
	}
	if problem != nil && problem.Line > 0 {
		return fmt.Errorf("%s:%d: %w", file, problem.Line, problem)
	}
	if problem != nil {
		return fmt.Errorf("%s: %w", file, problem)
	}
	// Only a decoder of text can refuse unknown keys.
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	if err := decoder.Decode(target); err != nil && !errors.Is(err, io.EOF) {
		return explain(file, err)
	}
	return nil
}

// checkKeys comes before the library, which compares each key of a mapping with
// every other, and words a complaint for each pair that is alike.
func checkKeys(n *yaml.Node) *yamltext.Error {
	if n.Kind == yaml.MappingNode {
		if len(n.Content) > 2*MaxKeys {
			return &yamltext.Error{
				Line:    n.Line,
				Problem: fmt.Sprintf("this mapping has more than the limit of %d keys", MaxKeys),
			}
		}
		lines := map[string]int{}
		for pair := range slices.Chunk(n.Content, 2) {
			key := pair[0]
			if first, twice := lines[key.Value]; twice {
				return &yamltext.Error{
					Line:    key.Line,
					Problem: fmt.Sprintf("mapping key %.80q already defined at line %d", key.Value, first),
				}
			}
			lines[key.Value] = key.Line
		}
	}
	for _, child := range n.Content {
		if err := checkKeys(child); err != nil {
			return err
		}
	}
	return nil
}

// DecodeNode parses a part of a file into target.
func DecodeNode(file string, node *yaml.Node, target any) error {
	if err := node.Decode(target); err != nil {
		return explain(file, err)
	}
	return nil
}

var (
	linePrefix   = regexp.MustCompile(`^line (\d+): `)
	unknownField = regexp.MustCompile(`(?s)^field (.*) not found in type .*`)
	wrongType    = regexp.MustCompile("(?s)^cannot unmarshal !!(\\w+)( `.*`)? into (.*)")
)

// explain rewords the library's first complaint in the terms of the file, not of Go.
func explain(file string, err error) error {
	message := strings.TrimPrefix(err.Error(), "yaml: ")
	if list, ok := errors.AsType[*yaml.TypeError](err); ok {
		message = list.Errors[0]
	}
	if m := linePrefix.FindStringSubmatch(message); m != nil {
		file += ":" + m[1]
		message = message[len(m[0]):]
	}
	if m := unknownField.FindStringSubmatch(message); m != nil {
		message = fmt.Sprintf("unknown key %q", m[1])
	} else if m := wrongType.FindStringSubmatch(message); m != nil {
		message = fmt.Sprintf("want %s here, not %s%s", describe(m[3]), describe(m[1]), m[2])
	}
	return fmt.Errorf("%s: %s", file, message)
}

// describe names a YAML tag or a Go type.
func describe(kind string) string {
	switch {
	case kind == "seq" || strings.HasPrefix(kind, "[]"):
		return "a list"
	case kind == "str" || kind == "string":
		return "text"
	case kind == "int" || kind == "float":
		return "a number"
	case kind == "bool":
		return "true or false"
	}
	return "keys with values"
}
