package sim_test

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// script is the text side of a scenario. It reads words, collects the output, and names the line that fails.
type script struct {
	t     *testing.T
	where string // is the file and line of the command that is running
	out   strings.Builder
}

func (s *script) read(file string) string {
	text, err := os.ReadFile(file)
	s.must(err)
	return string(text)
}

func (s *script) printf(format string, args ...any) { fmt.Fprintf(&s.out, format+"\n", args...) }

func (s *script) fail(format string, args ...any) {
	s.t.Helper()
	s.t.Fatalf("%s: %s", s.where, fmt.Sprintf(format, args...))
}

func (s *script) must(err error) {
	s.t.Helper()
	if err != nil {
		s.fail("%v", err)
	}
}

func (s *script) number(word string) int {
	n, err := strconv.Atoi(word)
	s.must(err)
	return n
}

func (s *script) duration(word string) time.Duration {
	d, err := time.ParseDuration(word)
	s.must(err)
	return d
}

func (s *script) yes(word string) bool {
	return pick(s, word, map[string]bool{"yes": true, "no": false})
}

func (s *script) levels(word string) pdu.Levels {
	return pick(s, word, map[string]pdu.Levels{"1": pdu.Level1Only, "2": pdu.Level2Only, "12": pdu.BothLevels})
}

func pick[T any](s *script, word string, choices map[string]T) T {
	choice, ok := choices[word]
	if !ok {
		s.fail("%q is no choice here", word)
	}
	return choice
}

func (s *script) intent(word string) config.Intent {
	return pick(s, word, map[string]config.Intent{
		"hidden":   config.Hidden,
		"visible":  config.Visible,
		"prepared": config.Prepared,
	})
}

func (s *script) systemID(word string) pdu.SystemID {
	id, err := pdu.ParseSystemID(word)
	s.must(err)
	return id
}

// printMatching prints the lines that have any of the words, or all lines if there is no word.
func (s *script) printMatching(lines, words []string) {
	for _, line := range lines {
		has := func(word string) bool { return strings.Contains(line, word) }
		if len(words) == 0 || slices.ContainsFunc(words, has) {
			s.printf("%s", line)
		}
	}
}

// split separates names from settings, which have an = in them.
func split(words []string) (names, settings []string) {
	for _, w := range words {
		if strings.Contains(w, "=") {
			settings = append(settings, w)
		} else {
			names = append(names, w)
		}
	}
	return names, settings
}
