package tree

import (
	"fmt"
	"strconv"
	"strings"
)

// Error is a problem at a place in the tree.
type Error struct {
	Path    string // empty for a problem with the text itself
	Line    int    // the line of the text that was read; 0 when it is not known
	Problem string
	Unknown bool // the model has no such node
	// Unsupported says that a value came in an encoding that is not supported.
	Unsupported bool
}

func (e *Error) Error() string {
	if e.Path == "" {
		return e.Problem
	}
	return e.Path + ": " + e.Problem
}

// Errorf is a problem at p.
func (p Path) Errorf(format string, args ...any) *Error {
	return &Error{Path: p.String(), Problem: fmt.Sprintf(format, args...)}
}

// unknown refuses a name below p, and says what the model has there.
func (p Path) unknown(name string) *Error {
	var names []string
	for _, child := range p.Schema().Children {
		names = append(names, child.Name)
	}
	err := p.Errorf("%s is not supported here; the model has %s", quote(name), strings.Join(names, ", "))
	if names == nil {
		err = p.Errorf("%s is not supported here, below a leaf", quote(name))
	}
	err.Unknown = true
	return err
}

func (e *Error) at(line int) *Error {
	e.Line = line
	return e
}

// quote makes a user's text safe and short enough for a message.
func quote(text string) string {
	const limit = 80
	if len(text) > limit {
		return strconv.Quote(text[:limit]) + "..."
	}
	return strconv.Quote(text)
}
