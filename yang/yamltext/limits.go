package yamltext

import (
	"fmt"

	"go.yaml.in/yaml/v3"
)

// The limits of a text, in YAML or JSON.
const (
	MaxMarks   = 2_000_000 // the characters that start an item: see CheckMarks
	MaxNesting = 64        // mappings, lists and aliases inside each other
	MaxAliased = 500_000   // values that the aliases stand for in all
)

// CheckMarks bounds a syntax tree before it is built: a value may take one byte
// of text, and takes 160 of memory. Every item of a list or mapping needs a
// comma, an opening bracket, or a dash, colon or question mark before a blank.
// Those within strings and comments count too.
func CheckMarks(text []byte) *Error {
	marks := 0
	line := 1
	for i, c := range text {
		switch c {
		case '\n':
			line++
		case ',', '[', '{':
			marks++
		case '-', ':', '?':
			if i+1 == len(text) || text[i+1] <= ' ' || text[i+1] > '~' { // YAML has line breaks beyond ASCII
				marks++
			}
		}
		if marks > MaxMarks {
			const problem = "it has more than the limit of %d items, " +
				"counted by their commas, brackets, colons and dashes"
			return &Error{line, fmt.Sprintf(problem, MaxMarks)}
		}
	}
	return nil
}

// TooDeep refuses what is beyond [MaxNesting].
func TooDeep(line int) *Error {
	return &Error{line, fmt.Sprintf("it is nested deeper than the limit of %d", MaxNesting)}
}

// CheckTree bounds the work of whoever reads a tree, who may then follow aliases
// without care. A cycle of them ends at the limit of nesting.
func CheckTree(doc *yaml.Node) *Error { return new(aliasCounter).visit(doc, false, 0) }

// aliasCounter counts the values that are reached through an alias.
type aliasCounter struct{ aliased int }

func (c *aliasCounter) visit(n *yaml.Node, aliased bool, depth int) *Error {
	if aliased {
		c.aliased++
	}
	switch {
	case depth > MaxNesting:
		return TooDeep(n.Line)
	case c.aliased > MaxAliased:
		return &Error{n.Line, fmt.Sprintf("the aliases stand for more than the limit of %d values", MaxAliased)}
	case n.Alias != nil:
		return c.visit(n.Alias, true, depth+1)
	}
	for _, child := range n.Content {
		if err := c.visit(child, aliased, depth+1); err != nil {
			return err
		}
	}
	return nil
}
