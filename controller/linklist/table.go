package linklist

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	encoding "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// The limits of a list's file. A cell may take one byte there, and takes 50 of memory.
const (
	// MaxSize is in bytes.
	MaxSize = 16 << 20
	// maxSeparators is for the separators of one kind.
	maxSeparators = 4_000_000
	// maxRows counts the rows that are not empty.
	maxRows = 2 * MaxLinks
)

var errRows = fmt.Errorf("more than %d lines that are not empty: a network has at most %d links", maxRows, MaxLinks)

// row is a line of a table that is not empty. Its cells are trimmed.
type row struct {
	line  int
	cells []string
}

// cell is empty for a column that the row does not have.
func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

// readText returns UTF-8 or UTF-16 text as UTF-8 with plain line ends. Bytes of
// other encodings pass, as they can only be in columns that are not read.
func readText(in io.Reader) (string, error) {
	raw, err := io.ReadAll(io.LimitReader(in, MaxSize+1))
	if err != nil {
		return "", err
	}
	if len(raw) > MaxSize {
		return "", fmt.Errorf("larger than %d MiB", MaxSize>>20)
	}
	text, _, err := transform.Bytes(encoding.BOMOverride(transform.Nop), raw)
	if err != nil || bytes.IndexByte(text, 0) >= 0 {
		return "", errors.New("not text: save the sheet as CSV or TSV, in UTF-8")
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n", "\x1a", "").Replace(string(text)), nil
}

var (
	separatorHint = regexp.MustCompile(`^"?sep=.?"?`) // Excel's; it is found as well without
	spaces        = regexp.MustCompile(`[ \t]+`)
	indent        = regexp.MustCompile(`(?m)^ `)
	// What a sheet shows for a broken formula would pass for a comment.
	formulaError = regexp.MustCompile(`^#(?:N/A|NAME\?|(?:REF|VALUE|DIV/0|NULL|NUM|SPILL|ERROR)!)`)
	// Other errors and languages are known by their shape: #BEZUG!, #¿NOMBRE?, #N/D.
	errorShape = regexp.MustCompile(`^#(?:[¡¿]?\p{Lu}[\p{Lu}\d/_.]*[!?]|` +
		`\p{Lu}/\p{Lu}|NV|YOK|HIÁNYZIK|NENÍ_K_DISPOZICI|GETTING_DATA)$`)
	// tooNarrow is what a sheet shows for a number that does not fit its column.
	tooNarrow = regexp.MustCompile(`^#{3,}$`)
)

// splitTable finds out what separates the cells, by which separator splits the
// most lines. Spaces do only if nothing else splits any, as names may have them.
func splitTable(text string) (best []row, err error) {
	text = separatorHint.ReplaceAllString(text, "")
	most, chosen := 0, ' '
	for _, separator := range "\t;,| " {
		if separator == ' ' {
			if most > 0 {
				break
			}
			text = indent.ReplaceAllString(spaces.ReplaceAllString(text, " "), "")
		}
		count := strings.Count(text, string(separator))
		if count > maxSeparators {
			return nil, fmt.Errorf("more than %d cells: save only the rows and columns in use", maxSeparators)
		}
		if count == 0 && separator != ' ' {
			continue
		}
		rows, split, splitErr := splitAt(text, separator)
		if errors.Is(splitErr, errRows) {
			// There are too many rows, whatever separates their cells.
			return nil, splitErr
		}
		if split > most || best == nil {
			best = rows
			most = split
			chosen = separator
			err = splitErr
		}
	}
	if err := checkFormulas(text, chosen); err != nil {
		return nil, err
	}
	return best, err
}

// checkFormulas takes a shape for an error only if more cells follow, and never
// the heading "### core" of a list with spaces.
func checkFormulas(text string, separator rune) error {
	blank := func(r rune) bool { return isPadding(r) || r == '"' || r == separator }
	number := 0
	for line := range strings.Lines(text) {
		number++
		first, rest, _ := strings.Cut(line, string(separator))
		first = strings.TrimFunc(first, blank)
		more := strings.TrimFunc(rest, blank) != ""
		switch {
		case formulaError.MatchString(first), more && errorShape.MatchString(first):
			return fmt.Errorf("line %d starts with %.40s: mend that formula in the sheet",
				number, cmp.Or(formulaError.FindString(first), first))
		case more && separator != ' ' && tooNarrow.MatchString(first):
			return fmt.Errorf("line %d starts with %.40s: widen that column in the sheet", number, first)
		}
	}
	return nil
}

func isPadding(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

// splitAt returns the rows before any error, and how many have several cells.
func splitAt(text string, separator rune) (rows []row, split int, err error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separator
	reader.Comment = '#'
	reader.FieldsPerRecord = -1
	reader.TrimLeadingSpace = !unicode.IsSpace(separator)
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, split, nil
		}
		if err != nil {
			return rows, split, err
		}
		for i, cell := range cells {
			cells[i] = strings.TrimFunc(cell, isPadding)
		}
		hasText := slices.ContainsFunc(cells, func(cell string) bool { return cell != "" })
		if hasText && !strings.HasPrefix(cells[0], "#") {
			if len(rows) == maxRows {
				return rows, split, errRows
			}
			line, _ := reader.FieldPos(0)
			rows = append(rows, row{line, cells})
			split += min(len(cells)-1, 1)
		}
	}
}
