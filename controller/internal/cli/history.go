package cli

import (
	"errors"
	"io/fs"
	"os"
	"strings"

	"isis-ttz/controller/internal/printable"
)

// maxHistory is how many lines the history's file is cut to as a session starts.
const maxHistory = 500

// history is the lines that the arrow keys bring back, the oldest first. It is a [term.History].
type history struct {
	lines []string
	// file is where lines are stored for later sessions. It is empty if they are not.
	file string
}

// openHistory returns an empty history, with no file, if that cannot be used.
func openHistory(file string) (*history, error) {
	text, err := os.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		return &history{file: file}, nil
	}
	if err != nil {
		return new(history), err
	}
	h := &history{file: file}
	for line := range strings.Lines(string(text)) {
		h.Add(printable.Text(strings.TrimSuffix(line, "\n")))
	}
	if len(h.lines) > maxHistory {
		h.lines = h.lines[len(h.lines)-maxHistory:]
		err = os.WriteFile(file, []byte(strings.Join(h.lines, "\n")+"\n"), 0o600)
	}
	return h, err
}

// Add remembers a line for this session.
func (h *history) Add(line string) {
	if strings.TrimSpace(line) != "" && (h.Len() == 0 || h.At(0) != line) {
		h.lines = append(h.lines, line)
	}
}

func (h *history) Len() int { return len(h.lines) }

// At returns the latest line for 0.
func (h *history) At(age int) string { return h.lines[len(h.lines)-1-age] }

// store keeps a line for later sessions. After an error it stores no more.
func (h *history) store(line string) error {
	if h.file == "" {
		return nil
	}
	f, err := os.OpenFile(h.file, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err == nil {
		_, err = f.WriteString(line + "\n")
		err = errors.Join(err, f.Close())
	}
	if err != nil {
		h.file = ""
	}
	return err
}
