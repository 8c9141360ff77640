package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"isis-ttz/controller/internal/printable"
)

// console is where a command prints, and in which form: text for people, or JSON for programs. Host names and
// messages come from the network, so it escapes whatever a terminal would obey.
type console struct {
	stdout, stderr io.Writer
	json           bool
}

// The ANSI codes for [console.colour].
const (
	bold   = 1
	red    = 31
	green  = 32
	yellow = 33
)

// result prints value as JSON or, for people, calls show.
func (out *console) result(value any, show func()) error {
	if !out.json {
		show()
		return nil
	}
	encoder := json.NewEncoder(out.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// say prints a line of a result.
func (out *console) say(format string, args ...any) {
	fmt.Fprintln(out.stdout, printable.Text(fmt.Sprintf(format, args...)))
}

// printLines prints a text line by line, or in JSON as a list of its lines.
func (out *console) printLines(text string) error {
	lines := []string{}
	for line := range strings.Lines(text) {
		lines = append(lines, strings.TrimSuffix(line, "\n"))
	}
	return out.result(lines, func() {
		for _, line := range lines {
			out.say("%s", line)
		}
	})
}

func (out *console) blank() { fmt.Fprintln(out.stdout) }

// note prints lines that are no part of the result.
func (out *console) note(format string, args ...any) {
	for line := range strings.SplitSeq(fmt.Sprintf(format, args...), "\n") {
		fmt.Fprintln(out.stderr, printable.Text(line))
	}
}

func (out *console) warn(err error) { out.note("warning: %v", err) }

func (out *console) printError(err error) {
	out.note("ttzctl: %v", err)
	_ = out.result(map[string]string{"error": err.Error()}, func() {})
}

// orEmpty makes JSON of no items [], and not null.
func orEmpty[T any](items []T) []T { return append([]T{}, items...) }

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
func (out *console) colour(code int, text string) string {
	if terminalWidth(out.stdout) == 0 || os.Getenv("NO_COLOR") != "" {
		return text
	}
	return fmt.Sprintf("\x1b[%dm%s\x1b[0m", code, text)
}

func (out *console) heading(format string, args ...any) {
	if !out.json {
		fmt.Fprintf(out.stdout, "\n%s\n", out.colour(bold, "== "+fmt.Sprintf(format, args...)))
	}
}
