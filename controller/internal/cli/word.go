package cli

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Word is one word of a line.
type Word struct {
	// Text is the word without its quotes.
	Text string

	// start and end are byte offsets in the line.
	start, end int
	// column is that of the word's first character, counted from 1.
	column int
	quoted bool
}

// Errorf returns an error that starts with the word's place.
func (w Word) Errorf(format string, args ...any) error {
	return fmt.Errorf("column %d: %w", w.column, fmt.Errorf(format, args...))
}

// split cuts a line at its spaces. Those in a word that is in quotes stay, and so do
// those in square brackets: the key of a path, or a list of values. Open reports that
// the last word starts with a quote that is not closed.
func split(line string) (words []Word, open bool) {
	for at := 0; ; {
		at = len(line) - len(strings.TrimLeftFunc(line[at:], unicode.IsSpace))
		if at == len(line) {
			return words, open
		}
		var word Word
		word, open = readWord(line, at)
		words = append(words, word)
		at = word.end
	}
}

func readWord(line string, start int) (word Word, open bool) {
	word = Word{start: start, column: columnAt(line, start)}
	rest := line[start:]
	if quote := rest[0]; quote == '"' || quote == '\'' {
		word.quoted = true
		word.Text, open = inQuotes(rest[1:], quote)
		word.end = min(len(line), start+len(word.Text)+len(`""`))
		return word, open
	}
	word.Text = untilSpace(rest)
	word.end = start + len(word.Text)
	return word, false
}

// inQuotes returns the text up to the quote that ends a word. One inside a word is text.
func inQuotes(rest string, quote byte) (text string, open bool) {
	for i := range len(rest) {
		next, size := utf8.DecodeRuneInString(rest[i+1:])
		if rest[i] == quote && (size == 0 || unicode.IsSpace(next)) {
			return rest[:i], false
		}
	}
	return rest, true
}

// untilSpace returns the text before the first space that is outside square brackets.
func untilSpace(rest string) string {
	if end := strings.IndexFunc(ScanBrackets(rest).Outside, unicode.IsSpace); end >= 0 {
		return rest[:end]
	}
	return rest
}

func columnAt(line string, at int) int { return utf8.RuneCountInString(line[:at]) + 1 }

// quoted returns how text must be typed to be one word.
func quoted(text string) string {
	if words, _ := split(text + " "); len(words) == 1 && words[0].Text == text {
		return text
	}
	if strings.Contains(text, `"`) {
		return "'" + text + "'"
	}
	return `"` + text + `"`
}

// Abbreviated returns the names that a typed word may stand for: the one that it
// spells out, or else all that start with it. Case makes no difference.
func Abbreviated(typed string, names []string) (matches []string) {
	for _, name := range names {
		if strings.EqualFold(name, typed) {
			return []string{name}
		}
		if typed != "" && hasPrefixFold(name, typed) {
			matches = append(matches, name)
		}
	}
	return matches
}

// Expand returns the one name that a typed word stands for. The error lists the choices.
func Expand(typed string, names []string) (string, error) {
	switch matches := Abbreviated(typed, names); {
	case len(matches) == 1:
		return matches[0], nil
	case len(matches) > 1:
		return "", fmt.Errorf("%.80q is ambiguous: it could be %s", typed, Alternatives(matches))
	case len(names) == 0:
		return "", fmt.Errorf("%.80q is not known here, where nothing may follow", typed)
	}
	return "", fmt.Errorf("%.80q is not known here: want %s", typed, Alternatives(names))
}

// Alternatives joins names as "a, b or c".
func Alternatives(names []string) string {
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " or " + names[last]
}

func hasPrefixFold(text, prefix string) bool {
	return len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix)
}
