package cli

import "strings"

// Brackets is where the square brackets of a text are, such as those around the keys of a path.
type Brackets struct {
	// Outside is the text with an underscore for each byte that is in brackets or escaped. So what is found in it
	// is at the same index in the text.
	Outside string
	// Open is the index of a bracket that is not closed, or -1.
	Open int
}

// ScanBrackets finds the square brackets of a text. They do not nest. A backslash escapes a bracket, a slash and
// another backslash.
func ScanBrackets(text string) Brackets {
	outside := []byte(text)
	open := -1
	for i := 0; i < len(text); i++ {
		escapes := text[i] == '\\' && i+1 < len(text) && strings.IndexByte(`[]/\`, text[i+1]) >= 0
		switch {
		case escapes:
			i++
		case text[i] == ']':
			open = -1
		case text[i] == '[' && open < 0:
			open = i
		}
		if escapes || open >= 0 {
			outside[i] = '_'
		}
	}
	return Brackets{Outside: string(outside), Open: open}
}
