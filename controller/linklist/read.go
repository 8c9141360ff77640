package linklist

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A field is one of the things that a row says of its link.
type field int

const (
	from field = iota
	to
	metric
	reverseMetric
	fields
)

const absent = -1

// layout tells the column of each field.
type layout [fields]int

var punctuation = regexp.MustCompile(`[^a-z0-9]`)

// fieldOf returns the field that a heading names, or absent.
func fieldOf(heading string) field {
	switch punctuation.ReplaceAllString(strings.ToLower(heading), "") {
	case "from", "source", "src":
		return from
	case "to", "target", "destination", "dst":
		return to
	case "metric", "cost", "weight":
		return metric
	case "reversemetric", "reversecost", "reverseweight", "reverse":
		return reverseMetric
	}
	return absent
}

func isHeader(r row) bool {
	has := func(f field) bool {
		return slices.ContainsFunc(r.cells, func(cell string) bool { return fieldOf(cell) == f })
	}
	return has(from) && has(to)
}

// reader turns the rows of one list into a network.
type reader struct {
	name    string
	columns layout
	// width is the number of cells in the header.
	width    int
	network  Network
	warnings []string
	// seen has the line of the first link from one router to another.
	seen map[[2]*Router]int
	// mirrored is set once a link has been seen in both directions.
	mirrored bool
}

// Read reads a list with one link a line, and the columns from, to, metric and
// reverse_metric. The last two are optional, and so is the header. The name
// is for messages. The warnings tell what may not be as the writer meant.
func Read(name string, in io.Reader) (n *Network, warnings []string, err error) {
	text, err := readText(in)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", name, err)
	}
	rows, err := splitTable(text)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", name, err)
	}
	r := &reader{name: name, columns: layout{0, 1, 2, 3}, width: int(fields), seen: map[[2]*Router]int{}}
	// The header need not be the first row, as a title may be above it.
	header := slices.IndexFunc(rows, isHeader)
	if header < 0 && len(rows) > 0 && !slices.ContainsFunc(rows, func(r row) bool { return len(r.cells) > 2 }) {
		// With no metric to give it away, a header of other words looks like a link.
		r.columns[metric] = absent
		r.warnf(rows[0], "reading this line as a link: a header would name the columns from and to")
	}
	for i, row := range rows {
		switch {
		case i < header:
			r.warnf(row, "ignoring this line above the header")
		case isHeader(row):
			err = r.header(row)
		default:
			err = r.link(row)
		}
		if err != nil {
			if i == 0 && header < 0 {
				err = fmt.Errorf("%w; a header would name the columns from, to, metric and reverse_metric", err)
			}
			return nil, nil, fmt.Errorf("%s:%d: %w", name, row.line, err)
		}
	}
	if len(r.network.Links) == 0 {
		return nil, nil, fmt.Errorf("%s: no links: want lines of from, to, metric and reverse_metric", name)
	}
	r.network.number()
	return &r.network, r.warnings, nil
}

func (r *reader) warnf(at row, format string, args ...any) {
	const most = 20
	if len(r.warnings) < most {
		r.warnings = append(r.warnings, fmt.Sprintf("%s:%d: %s", r.name, at.line, fmt.Sprintf(format, args...)))
	}
}

func (r *reader) header(header row) error {
	r.columns = layout{absent, absent, absent, absent}
	r.width = len(header.cells)
	var unknown []string
	for column, heading := range header.cells {
		switch f := fieldOf(heading); {
		case f == absent:
			if heading != "" {
				unknown = append(unknown, heading)
			}
		case r.columns[f] != absent:
			return fmt.Errorf("the columns %.50q and %.50q mean the same: keep one",
				header.cells[r.columns[f]], heading)
		default:
			r.columns[f] = column
		}
	}
	for _, heading := range unknown {
		if r.columns[metric] == absent {
			return fmt.Errorf("there is a column %.50q, and none called metric: rename, add or remove one", heading)
		}
		r.warnf(header, "ignoring the column %.50q", heading)
	}
	return nil
}

func (r *reader) link(at row) (err error) {
	if beyond := strings.Join(at.cells[min(r.width, len(at.cells)):], ""); beyond != "" {
		return fmt.Errorf("more than %d cells", r.width)
	}
	for _, column := range []int{r.columns[from], r.columns[to]} {
		if at.cell(column) == "" {
			return fmt.Errorf("want the two routers of a link, and column %d of %.50q is empty",
				column+1, strings.Join(at.cells, ","))
		}
	}
	if len(r.network.Links) == MaxLinks {
		return fmt.Errorf("a network has at most %d links", MaxLinks)
	}
	var l Link
	if l.From, err = r.network.router(at.cell(r.columns[from])); err != nil {
		return err
	}
	if l.To, err = r.network.router(at.cell(r.columns[to])); err != nil {
		return err
	}
	if l.From == l.To {
		return fmt.Errorf("a link from %s to itself", l.From.Name)
	}
	if l.Metric, err = parseMetric(at.cell(r.columns[metric]), DefaultMetric); err != nil {
		return err
	}
	if l.ReverseMetric, err = parseMetric(at.cell(r.columns[reverseMetric]), l.Metric); err != nil {
		return err
	}
	if r.columns[metric] != absent && at.cell(r.columns[metric]) == "" {
		return errors.New("the metric is missing")
	}
	if line, found := r.seen[[2]*Router{l.To, l.From}]; found && !r.mirrored {
		r.mirrored = true
		r.warnf(at, "%s-%s is a second link beside that of line %d: each line is a link in both directions",
			l.From.Name, l.To.Name, line)
	}
	r.seen[[2]*Router{l.From, l.To}] = at.line
	r.network.Links = append(r.network.Links, l)
	return nil
}

var (
	// A sheet may show a whole number with decimals, or with its thousands apart.
	wholeNumber = regexp.MustCompile(`^\+?(\d+|\d{1,3}(?:[ '\x{a0}\x{202f}]\d{3})+)(?:[.,]0+)?$`)
	ambiguous   = regexp.MustCompile(`^\d{1,3}[.,]\d{3}$`)
)

func parseMetric(text string, otherwise uint32) (uint32, error) {
	if text == "" {
		return otherwise, nil
	}
	if ambiguous.MatchString(text) {
		return 0, errors.New("the metric " + text + " has either decimals or thousands: write it in digits alone")
	}
	if m := wholeNumber.FindStringSubmatch(text); m != nil {
		value, err := strconv.ParseUint(punctuation.ReplaceAllString(m[1], ""), 10, 32)
		if err == nil && value >= 1 && value <= MaxMetric {
			return uint32(value), nil
		}
	}
	return 0, fmt.Errorf("the metric is %.50q: want a whole number from 1 to %d, in digits alone", text, MaxMetric)
}
