package cli

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"unicode/utf8"

	"golang.org/x/term"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// ErrExit is what a command returns to end the session.
var ErrExit = errors.New("exit")

// Session runs the lines of one user.
type Session struct {
	Commands *Command

	// The rest is only for a session on a terminal.
	Prompt func() string
	// Report shows why a line has failed.
	Report func(error)
	// EndOfInput is run for Ctrl-D, as a command is.
	EndOfInput func() error
	// HistoryFile is empty if no history is to be stored.
	HistoryFile string
}

// RunScript runs lines up to the first that fails, whose number the error has.
func (s *Session) RunScript(ctx context.Context, script io.Reader) error {
	lines := bufio.NewScanner(transform.NewReader(script, unicode.BOMOverride(transform.Nop)))
	lines.Split(splitLines)
	for number := 1; ; number++ {
		line, err := await(ctx, func() (string, error) { return scanLine(lines) })
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			_, err = s.Commands.Execute(ctx, line)
		}
		switch {
		case errors.Is(err, ErrExit):
			return nil
		case err != nil:
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
}

// splitLines also ends a line at a carriage return alone, as a terminal's log has it.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	if end >= 0 && end+1 < len(data) && data[end] == '\r' && data[end+1] != '\n' {
		return end + 1, data[:end], nil
	}
	return bufio.ScanLines(data, atEOF)
}

func scanLine(lines *bufio.Scanner) (string, error) {
	switch more := lines.Scan(); {
	case more && !utf8.Valid(lines.Bytes()):
		return "", errors.New("not UTF-8 text: save the file as UTF-8")
	case more:
		return lines.Text(), nil
	case errors.Is(lines.Err(), bufio.ErrTooLong):
		return "", errLongLine
	case lines.Err() != nil:
		return "", lines.Err()
	}
	return "", io.EOF
}

// await returns early if the context ends, as nothing can interrupt the reading of standard input.
func await[Line any](ctx context.Context, read func() (Line, error)) (none Line, _ error) {
	type result struct {
		line Line
		err  error
	}
	done := make(chan result, 1)
	go func() {
		line, err := read()
		done <- result{line, err}
	}()
	select {
	case r := <-done:
		return r.line, r.err
	case <-ctx.Done():
		return none, context.Cause(ctx)
	}
}

// RunTerminal edits and runs lines until the user leaves. Ctrl-C ends only the command that runs.
func (s *Session) RunTerminal(ctx context.Context, keyboard, screen *os.File) error {
	ctx, stop := signal.NotifyContext(context.WithoutCancel(ctx), syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	h, err := openHistory(s.HistoryFile)
	s.reportHistory(err)
	open := func() *editor {
		return newEditor(keyboard, screen, s.Commands, h, func() (int, int) { return sizeOf(screen) })
	}

	e := open()
	pasteFailed := false
	for {
		line, err := s.edit(ctx, e, keyboard)
		switch {
		case errors.Is(err, io.EOF):
			fmt.Fprintln(screen)
			// The old editor would read the same Ctrl-D again.
			e = open()
			err = s.EndOfInput()
		case err != nil:
			return err
		case line.pasted && pasteFailed:
			err = errors.New("skipped, as a pasted line has failed; press Enter before you paste again")
		default:
			err = s.runInterruptibly(ctx, line.text, h)
			pasteFailed = line.pasted && err != nil
		}
		if errors.Is(err, ErrExit) {
			return nil
		}
		if err != nil {
			s.Report(err)
		}
	}
}

// edit has the terminal in raw mode only while a line is typed, so commands find it as they expect.
func (s *Session) edit(ctx context.Context, e *editor, keyboard *os.File) (typedLine, error) {
	cooked, err := term.MakeRaw(int(keyboard.Fd()))
	if err != nil {
		return typedLine{}, err
	}
	// Restoring fails only for a terminal that has gone.
	defer func() { _ = term.Restore(int(keyboard.Fd()), cooked) }()
	if err := e.resize(); err != nil {
		return typedLine{}, err
	}
	ctx, done := context.WithCancel(ctx)
	defer done()
	go followSize(ctx, e)
	// In this mode a ? or Tab that is pasted is text.
	e.terminal.SetBracketedPasteMode(true)
	defer e.terminal.SetBracketedPasteMode(false)
	return await(ctx, func() (typedLine, error) { return e.readLine(ctx, s.Prompt()) })
}

func (s *Session) runInterruptibly(ctx context.Context, line string, h *history) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	storable, err := s.Commands.Execute(ctx, line)
	if storable {
		s.reportHistory(h.store(line))
	}
	return err
}

func (s *Session) reportHistory(err error) {
	if err != nil {
		s.Report(fmt.Errorf("the history is not kept: %w", err))
	}
}

// sizeOf has a default for a terminal that was given no size.
func sizeOf(screen *os.File) (width, height int) {
	width, height, err := term.GetSize(int(screen.Fd()))
	if err != nil || width <= 0 {
		return defaultWidth, defaultHeight
	}
	return width, height
}

func followSize(ctx context.Context, e *editor) {
	resized := make(chan os.Signal, 1)
	signal.Notify(resized, syscall.SIGWINCH)
	defer signal.Stop(resized)
	for {
		select {
		case <-resized:
			// If something is wrong with the terminal, reading the next line finds it.
			_ = e.resize()
		case <-ctx.Done():
			return
		}
	}
}
