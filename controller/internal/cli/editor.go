package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"golang.org/x/term"

	"isis-ttz/controller/internal/printable"
)

const (
	// keyInterrupt is Ctrl-C, which term.Terminal takes for the end of the input.
	keyInterrupt = 0x03
	// keyAbandon is what term.Terminal is given in place of Ctrl-C.
	keyAbandon = 0x07

	// completionTimeout bounds how long a key waits for a router's answer.
	completionTimeout = 2 * time.Second

	defaultWidth, defaultHeight = 80, 24
)

// editor reads lines from a terminal that is in raw mode.
type editor struct {
	terminal *term.Terminal
	commands *Command
	size     func() (width, height int)
	prompt   string
}

func newEditor(keys io.Reader, screen io.Writer, commands *Command, h *history, size func() (int, int)) *editor {
	connection := struct {
		io.Reader
		io.Writer
	}{interruptFilter{keys}, screen}
	terminal := term.NewTerminal(connection, "")
	terminal.History = h
	return &editor{terminal: terminal, commands: commands, size: size}
}

// interruptFilter makes Ctrl-C abandon the line, and not the session.
type interruptFilter struct{ keys io.Reader }

func (f interruptFilter) Read(p []byte) (int, error) {
	n, err := f.keys.Read(p)
	for i := range p[:n] {
		if p[i] == keyInterrupt {
			p[i] = keyAbandon
		}
	}
	return n, err
}

func (e *editor) resize() error { return e.terminal.SetSize(e.size()) }

// typedLine is a line from the terminal.
type typedLine struct {
	text string
	// pasted is set if the whole line was pasted, with its end.
	pasted bool
}

// readLine returns io.EOF for Ctrl-D on an empty line.
func (e *editor) readLine(ctx context.Context, prompt string) (typedLine, error) {
	e.prompt = prompt
	e.terminal.SetPrompt(prompt)
	e.terminal.AutoCompleteCallback = func(line string, cursor int, key rune) (string, int, bool) {
		return e.onKey(ctx, line, cursor, key)
	}
	text, err := e.terminal.ReadLine()
	if errors.Is(err, term.ErrPasteIndicator) {
		return typedLine{text, true}, nil
	}
	return typedLine{text, false}, err
}

// onKey returns the line and the cursor after a key, if it is one of those that this package handles.
func (e *editor) onKey(ctx context.Context, line string, cursor int, key rune) (string, int, bool) {
	if key == keyAbandon {
		e.printBelow(line+"^C", "")
		return "", 0, true
	}
	if key != '\t' && key != '?' {
		return "", 0, false
	}
	before := line[:cursor]
	if _, inQuotes := split(before); key == '?' && (inQuotes || isComment(before)) {
		return "", 0, false
	}

	ctx, cancel := context.WithTimeout(ctx, completionTimeout)
	defer cancel()
	typed, all, err := e.commands.completions(ctx, before)
	if err != nil {
		e.printBelow(line, "  "+printable.Text(err.Error())+"\n")
		return line, cursor, true
	}
	if more := extension(typed, all); key == '\t' && more != "" {
		before = before[:typed.start] + more
		return before + line[cursor:], len(before), true
	}
	width, _ := e.size()
	e.printBelow(line+strings.TrimSpace(string(key)), listing(all, width))
	return line, cursor, true
}

// printBelow leaves a copy of the line on the screen, with text below it. The terminal then shows the line again.
func (e *editor) printBelow(line, text string) {
	fmt.Fprintf(e.terminal, "%s%s\n%s", e.prompt, printable.Text(line), text)
}
