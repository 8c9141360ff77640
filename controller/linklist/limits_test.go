package linklist

import (
	"fmt"
	"strings"
	"testing"

	"isis-ttz/lab/test/heaptest"
)

func TestAListHasLimits(t *testing.T) {
	const link = "1,2,5\n"
	for name, c := range map[string]struct {
		list  func(int) string
		limit int
		want  string
	}{
		"bytes": {func(n int) string { return link + strings.Repeat("#", n-len(link)) }, MaxSize, "larger than 16 MiB"},
		"cells": {
			func(n int) string { return link + "#" + strings.Repeat(",", n-2) },
			maxSeparators,
			"more than 4000000 cells",
		},
		"rows": {
			func(n int) string { return strings.Repeat("title\n", n-2) + "from,to,metric\n" + link },
			maxRows,
			"more than 130000 lines",
		},
		"links": {
			func(n int) string { return strings.Repeat(link, n) },
			MaxLinks,
			"links:65001: a network has at most 65000 links",
		},
		"routers": {func(n int) string {
			var star strings.Builder
			for i := range n - 1 {
				fmt.Fprintf(&star, "hub,r%d,1\n", i)
			}
			return star.String()
		}, MaxRouters, "links:4096: a network has at most 4096 routers"},
		"a number": {func(n int) string { return fmt.Sprintf("1,%d,5", n) }, MaxNumber, "numbers go up to 9999"},
		"a metric": {func(n int) string { return fmt.Sprint("1,2,", n) }, MaxMetric, "from 1 to 16777214"},
		"a name":   {func(n int) string { return strings.Repeat("x", n) + ",2,5" }, 40, "up to 40 ASCII letters"},
	} {
		t.Run(name, func(t *testing.T) {
			mustRead(t, c.list(c.limit))
			refused(t, c.list(c.limit+1), c.want)
		})
	}
	refused(t, strings.Repeat(",", MaxSize), "more than 4000000 cells")
	refused(t, strings.Repeat("1,2\n", maxSeparators), "more than 130000 lines")
}

func refused(t *testing.T, text, want string) {
	t.Helper()
	heaptest.Within(t, 300, func() {
		if _, _, err := Read("links", strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %q", text, err, want)
		}
	})
}
