package labtest

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

// Mismatch describes the first of the texts that is not in output, or returns "".
// A text that starts with "!" must not be there.
func Mismatch(output string, texts ...string) string {
	for _, text := range texts {
		bare, unwanted := strings.CutPrefix(text, "!")
		if strings.Contains(output, bare) == unwanted {
			return fmt.Sprintf("want %q in:\n%s", text, output)
		}
	}
	return ""
}

// ExpectText fails the test for each text that output has a [Mismatch] with. What names the output.
func ExpectText(t testing.TB, what, output string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if problem := Mismatch(output, text); problem != "" {
			t.Errorf("%s: %s", what, problem)
		}
	}
}

// SingleSpaced returns a text on one line, with one space between its words.
func SingleSpaced(text string) string { return strings.Join(strings.Fields(text), " ") }

// LinesPattern matches an output that has some lines in their order, however
// wide its columns are. In a line, … stands for any text.
func LinesPattern(lines string) *regexp.Regexp {
	var pattern strings.Builder
	pattern.WriteString("(?m)")
	for line := range strings.Lines(lines) {
		words := strings.Fields(strings.ReplaceAll(regexp.QuoteMeta(line), "…", ".*"))
		pattern.WriteString(`^ *` + strings.Join(words, " +") + ` *$(?s:.*)`)
	}
	return regexp.MustCompile(pattern.String())
}
