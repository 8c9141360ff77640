package northbound

import (
	"strings"
	"testing"

	"isis-ttz/lab/test/heaptest"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/yang/yamltext"
)

func TestAStartupFileHasLimits(t *testing.T) {
	const named = `{"system": {"config": {"hostname": "r1"}}}`
	padded := func(size int) string { return named + strings.Repeat(" ", size-len(named)) }
	nested := func(depth int) string { return strings.Repeat(`{"a":`, depth) + "1" + strings.Repeat("}", depth) }
	aliased := func(times int) string { // of five values
		return "system: {config: {<<: [&a {<<: [], hostname: r1}" + strings.Repeat(",*a", times) + "]}}"
	}
	items := func(count int) string { return "system: {config: {hostname: r1}} # " + strings.Repeat(",", count-5) }
	for name, c := range map[string]struct{ text, want string }{
		"the largest file":  {text: padded(tree.MaxText)},
		"a byte more":       {padded(tree.MaxText + 1), "larger than the limit"},
		"the most items":    {text: items(yamltext.MaxMarks)},
		"an item more":      {items(yamltext.MaxMarks + 1), "limit of 2000000 items"},
		"dense JSON":        {`{"a":[` + strings.Repeat("1,", tree.MaxText/2-10) + "1]}", "limit of 2000000 items"},
		"the deepest":       {nested(yamltext.MaxNesting), `"a" is not supported`},
		"a level more":      {nested(yamltext.MaxNesting + 1), "deeper than the limit of 64"},
		"far deeper":        {nested(1_000_000), "deeper than the limit of 64"},
		"the most aliases":  {text: aliased(yamltext.MaxAliased / 5)},
		"an alias more":     {aliased(yamltext.MaxAliased/5 + 1), "limit of 500000 values"},
		"unclosed comments": {"{" + strings.Repeat("/* #\n", 200_000), "JSON: invalid character"},
	} {
		t.Run(name, func(t *testing.T) {
			file := writeFile(t, "config", c.text)
			heaptest.Within(t, 200, func() {
				switch startup, err := ReadConfig(file); {
				case c.want == "" && err == nil:
					equal(t, startup.Router().Hostname, "r1")
				case c.want == "" || err == nil || !strings.Contains(err.Error(), c.want):
					t.Errorf("got %v, want %q", err, c.want)
				}
			})
		})
	}
}
