package main

import (
	"fmt"
	"io"
	"time"

	"isis-ttz/controller/internal/printable"
)

// progress tells on standard error what a command waits for. On a terminal each
// such line takes the place of the last; elsewhere they are thinned out.
type progress struct {
	out     io.Writer
	started time.Time
	last    string
	shown   time.Time
}

func (out *console) progress() *progress { return &progress{out: out.stderr, started: time.Now()} }

func (p *progress) seconds() float64 {
	return time.Since(p.started).Round(100 * time.Millisecond).Seconds()
}

func (p *progress) line(text string) string {
	return fmt.Sprintf("%6.1fs  %s", p.seconds(), printable.Text(text))
}

// waiting shows a line that will soon be out of date.
func (p *progress) waiting(what string) {
	line := []rune(p.line("  waiting for " + what))
	if width := terminalWidth(p.out); width > 0 {
		fmt.Fprintf(p.out, "\r\x1b[K%s", string(line[:min(len(line), width-1)]))
	} else if what != p.last && time.Since(p.shown) > 2*time.Second {
		fmt.Fprintln(p.out, string(line))
		p.last = what
		p.shown = time.Now()
	}
}

// reached shows a line that stays.
func (p *progress) reached(text string) {
	p.clear()
	fmt.Fprintln(p.out, p.line(text))
}

func (p *progress) clear() {
	if terminalWidth(p.out) > 0 {
		fmt.Fprint(p.out, "\r\x1b[K")
	}
}
