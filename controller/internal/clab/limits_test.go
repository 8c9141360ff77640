package clab

import (
	"fmt"
	"strings"
	"testing"

	"isis-ttz/lab/test/heaptest"
)

// repeated numbers each copy of a line.
func repeated(format string, count int) string {
	var b strings.Builder
	for i := range count {
		fmt.Fprintf(&b, format+"\n", i+1)
	}
	return b.String()
}

func TestALabHasLimits(t *testing.T) {
	const head = "name: x\ntopology:\n  defaults:\n    kind: linux\n"
	nodes := func(count int) string { return "  nodes:\n" + repeated("    n%d:", count) }
	for name, c := range map[string]struct {
		lab   func(int) string
		limit int
		want  string
	}{
		"nodes": {func(n int) string { return head + nodes(n) }, MaxNodes, "at most 4096 nodes"},
		"links": {func(n int) string {
			return head + nodes(2) + "  links:\n" + repeated("  - endpoints: [n1:e%d, n2:e%[1]d]", n)
		}, MaxLinks, "and 65536 links"},
		"inherited entries": {func(n int) string {
			return head + "    exec:\n" + repeated("    - c%d", maxEntries/100) + nodes(n)
		}, 100, "limit of 1000000 binds, commands"},
		"rounds of a template": {func(n int) string { // the file itself is one
			return fmt.Sprintf("{{ if true }}{{ range %d }}{{ end }}{{ end }}", n-1) + head + nodes(1)
		}, maxRounds, "run more than 1000000 times"},
		"a sequence": {func(n int) string {
			return fmt.Sprintf("{{ $all := seq %d }}", n) + head + nodes(1)
		}, maxSequence, "more than 65536 numbers"},
	} {
		t.Run(name, func(t *testing.T) {
			load(t, c.lab(c.limit))
			over := write(t, c.lab(c.limit+1))
			heaptest.Within(t, 400, func() {
				if _, err := Load(over); err == nil || !strings.Contains(err.Error(), c.want) {
					t.Errorf("got %v, want %q", err, c.want)
				}
			})
		})
	}
}

func TestATemplatesOutputIsLimited(t *testing.T) {
	const mebibytes = `{{ range 16 }}{{ printf "%524288s%524288s" "" "" }}{{ end }}`
	if text, _, err := render(write(t, mebibytes), nil); err != nil || len(text) != 16<<20 {
		t.Errorf("got %d bytes, %v", len(text), err)
	}
	_, _, err := render(write(t, mebibytes+"x"), nil)
	if err == nil || !strings.Contains(err.Error(), "writes more than 16 MiB") {
		t.Errorf("one byte too many: %v", err)
	}
}
