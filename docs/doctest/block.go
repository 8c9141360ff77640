package doctest

import (
	"regexp"
	"strings"
	"testing"
)

// Block is a block of code in a page.
type Block struct {
	Page     string
	Language string // empty if its fence names none, or it is indented
	Text     string
}

var codeBlock = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$|^\n((?:    [^\n]*\n)+)")

// Blocks returns the page's blocks of code, in their order.
func (p Page) Blocks() (blocks []Block) {
	for _, m := range codeBlock.FindAllStringSubmatch(p.Text, -1) {
		blocks = append(blocks, Block{p.Path, m[1], m[2] + m[3]})
	}
	return blocks
}

// Prose returns the page without its blocks of code.
func (p Page) Prose() string { return codeBlock.ReplaceAllString(p.Text, "") }

// Kind is what an example of YAML stands for.
type Kind int

// The kinds of example. Each block of YAML or JSON is of one, and a test loads all of each.
const (
	StartupFile Kind = iota
	Update           // the value at the path in its first line
	LabFile
	InventoryFile
)

func (b Block) kind() Kind {
	switch {
	case strings.HasPrefix(b.Text, "# "):
		return Update
	case strings.HasPrefix(b.Text, "name:"):
		return LabFile
	case strings.HasPrefix(b.Text, "version:"):
		return InventoryFile
	}
	return StartupFile
}

// Examples returns the examples of one kind in some pages, which must have at least one.
func Examples(t testing.TB, kind Kind, pages ...Page) (examples []Block) {
	t.Helper()
	for _, page := range pages {
		for _, b := range page.Blocks() {
			if (b.Language == "yaml" || b.Language == "json") && b.kind() == kind {
				examples = append(examples, b)
			}
		}
	}
	if len(examples) == 0 {
		t.Fatal("the manual has no such example")
	}
	return examples
}
