package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"

	"golang.org/x/term"

	"isis-ttz/controller/internal/printable"
)

// plain escapes what a terminal would obey. Host names and messages come from the network.
func plain(text string) string { return printable.Text(text) }

// result prints value as JSON or, for people, calls show.
func (a *app) result(value any, show func()) error {
	if !a.json {
		show()
		return nil
	}
	encoder := json.NewEncoder(a.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// say prints a line of a result.
func (a *app) say(format string, args ...any) {
	fmt.Fprintln(a.stdout, plain(fmt.Sprintf(format, args...)))
}

// printLines gives JSON a list of them.
func (a *app) printLines(text string) error {
	lines := []string{}
	for line := range strings.Lines(text) {
		lines = append(lines, strings.TrimSuffix(line, "\n"))
	}
	return a.result(lines, func() {
		for _, line := range lines {
			a.say("%s", line)
		}
	})
}

func (a *app) blank() { fmt.Fprintln(a.stdout) }

// note prints lines that are no part of the result.
func (a *app) note(format string, args ...any) {
	for line := range strings.SplitSeq(fmt.Sprintf(format, args...), "\n") {
		fmt.Fprintln(a.stderr, plain(line))
	}
}

func (a *app) warn(err error) { a.note("warning: %v", err) }

func (a *app) printError(err error) {
	a.note("ttzctl: %v", err)
	_ = a.result(map[string]string{"error": err.Error()}, func() {})
}

// table prints rows in columns, with a dash for an empty cell.
type table struct{ *tabwriter.Writer }

func (a *app) table(heading ...any) table {
	t := table{tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)}
	t.row(heading...)
	return t
}

func (t table) row(cells ...any) {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = cmp.Or(plain(fmt.Sprint(cell)), "-")
	}
	fmt.Fprintln(t, strings.Join(texts, "\t"))
}

func (t table) end() { _ = t.Flush() }

// list joins items for one cell.
func list[T any](items []T) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = fmt.Sprint(item)
	}
	return strings.Join(texts, " ")
}

// orEmpty makes JSON of no items [], and not null.
func orEmpty[T any](items []T) []T { return append([]T{}, items...) }

// unlessZero returns a value, or nothing in place of its zero value.
func unlessZero[T comparable](value T) any {
	if value == *new(T) {
		return ""
	}
	return value
}

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// terminalWidth is 0 for anything but a terminal.
func terminalWidth(w io.Writer) int {
	if f, ok := w.(*os.File); ok && os.Getenv("TERM") != "dumb" {
		width, _, _ := term.GetSize(int(f.Fd()))
		return max(width, 0)
	}
	return 0
}

// colour paints text with an ANSI colour, on a terminal.
func (a *app) colour(code int, text string) string {
	if terminalWidth(a.stdout) == 0 || os.Getenv("NO_COLOR") != "" {
		return text
	}
	return fmt.Sprintf("\x1b[%dm%s\x1b[0m", code, text)
}
