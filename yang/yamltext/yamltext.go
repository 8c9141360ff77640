// Package yamltext parses YAML that people write, with bounds on the work that a
// text can cause, and with errors that name the line and the likely cause.
//
// It knows no schema, and neither the router nor the controller, so that both can
// use it. The Go names here are no public API.
package yamltext

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Error is a problem with a text.
type Error struct {
	Line    int // 0 when it is not known
	Problem string
}

func (e *Error) Error() string { return e.Problem }

// Parse returns the syntax tree of a text's one document, which has passed
// [CheckMarks] and [CheckTree]. An empty text is an empty mapping on line 0.
func Parse(text []byte) (*yaml.Node, *Error) {
	if err := CheckMarks(text); err != nil {
		return nil, err
	}
	content := &yaml.Node{Kind: yaml.MappingNode}
	for decoder, found := yaml.NewDecoder(bytes.NewReader(text)), false; ; {
		var doc yaml.Node
		switch err := decoder.Decode(&doc); {
		case errors.Is(err, io.EOF):
			return content, CheckTree(content)
		case err != nil:
			return nil, syntaxError(err)
		case IsNull(doc.Content[0]):
		case found:
			return nil, &Error{doc.Line, "a second YAML document starts here; the file must hold one"}
		default:
			content = doc.Content[0]
			found = true
		}
	}
}

// IsNull reports whether a value is null, or was left out.
func IsNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Tag == "!!null" }

var parserMessage = regexp.MustCompile(`^(?:yaml: )?(?:line (\d+): )?(.*)`)

// syntaxError takes the line out of the parser's message, and names the usual
// cause of its most obscure ones.
func syntaxError(err error) *Error {
	parts := parserMessage.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1]) // 0 when there is none
	switch problem := parts[2]; {
	case strings.Contains(problem, "exceeded max depth"):
		return TooDeep(line)
	case strings.Contains(problem, "cannot start any token"), strings.Contains(problem, "tab character"):
		const remedy = "; indent with spaces, not tabs, and quote a value that starts with @, ` or %"
		return &Error{line, "YAML: " + problem + remedy}
	default:
		return &Error{line, "YAML: " + problem}
	}
}

// Hint is a clause for the end of any error in a text, if the text bears a
// trace of having been pasted from a web page. Otherwise it is empty.
func Hint(text []byte) string {
	number := 0
	for line := range bytes.Lines(text) {
		number++
		switch code, _, _ := bytes.Cut(line, []byte("#")); {
		case bytes.HasPrefix(code, []byte("```")):
			return fmt.Sprintf("; line %d is a Markdown fence, which must go", number)
		case bytes.Contains(code, []byte("\u00a0")):
			return fmt.Sprintf("; line %d has a no-break space, which is no space to YAML or JSON", number)
		}
	}
	return ""
}
