package inventory

import (
	"context"
	"errors"
	"fmt"
	"io"
	"testing"
)

func TestAFailedCommandIsQuotedByItsComplaint(t *testing.T) {
	for script, want := range map[string]string{
		`echo answer; echo 'isisd is not running' >&2; echo hint >&2; exit 1`: "isisd is not running: exit status 1",
		`echo 'r1# show isis summary'; echo '% Unknown command'; exit 1`:      "% Unknown command: exit status 1",
		`exit 3`: "sh: exit status 3",
	} {
		if _, err := (&Node{Shell: prefixShell{}}).Output(t.Context(), "sh", "-c", script); fmt.Sprint(err) != want {
			t.Errorf("%s:\n got %v\nwant %s", script, err, want)
		}
	}
}

// printer is a shell whose commands do nothing but write.
type printer func(stdout io.Writer) error

func (p printer) Run(_ context.Context, _ []string, _ io.Reader, stdout, _ io.Writer) error {
	return p(stdout)
}

func TestACommandThatIsCutOffIsNotQuoted(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	slow := printer(func(stdout io.Writer) error {
		fmt.Fprintln(stdout, "half of an answer")
		cancel(errors.New("no answer in time"))
		return errors.New("signal: killed")
	})
	if _, err := (&Node{Shell: slow}).RunVtysh(ctx); fmt.Sprint(err) != "vtysh: no answer in time" {
		t.Errorf("got %v", err)
	}
}

func TestOutputIsLimited(t *testing.T) {
	flood := printer(func(stdout io.Writer) error {
		_, err := stdout.Write(make([]byte, maxOutput+1))
		return err
	})
	if _, err := output(t.Context(), flood, []string{"cat"}); fmt.Sprint(err) != "cat: it prints more than 256 MiB" {
		t.Errorf("one byte too many: %v", err)
	}
	// To fill the real one would take long.
	b := &bounded{room: 4, stop: func(error) {}}
	for _, text := range []string{"ab", "cd", "e"} {
		if _, err := io.WriteString(b, text); (err != nil) != (text == "e") {
			t.Errorf("%q after %q: %v", text, &b.text, err)
		}
	}
}

func TestAnAnswerThatADaemonLeftUnfinishedIsAnError(t *testing.T) {
	const warning = "Warning: closing connection to isisd because of an I/O error!\n"
	const lost = "vtysh lost its connection to isisd, so its answer is not whole"
	for printed, want := range map[string]string{
		"r1# show isis hostname\n" + warning + "r1# show isis summary\n": lost,
		"  Extended Reacha" + warning:                                    lost,
		"  Hostname: " + warning + "    1 LSPs\n":                        "<nil>",
	} {
		if _, err := (&Node{Vtysh: []string{"printf", "%s"}}).RunVtysh(t.Context(), printed); fmt.Sprint(err) != want {
			t.Errorf("%q: got %v, want %s", printed, err, want)
		}
	}
}
