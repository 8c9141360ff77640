package inventory

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// maxOutput bounds what a command may print, on each of its streams.
const maxOutput = 256 << 20

// Output runs a command in the node and returns what it printed.
func (n *Node) Output(ctx context.Context, argv ...string) ([]byte, error) {
	if n.Shell == nil {
		return nil, errors.New("the inventory gives no way to run a command there")
	}
	return output(ctx, n.Shell, argv)
}

// When a daemon ends in the middle of an answer, vtysh says so after what it has
// printed, and succeeds. Elsewhere in a line the words may be a router's host name.
var daemonLost = regexp.MustCompile(`(?m)^` + lostWarning + `|` + lostWarning + `\z`)

const lostWarning = `Warning: closing connection to (\w+) because of an I/O error!\n`

// RunVtysh runs FRR's shell with the given arguments and returns what it printed.
func (n *Node) RunVtysh(ctx context.Context, args ...string) (out []byte, err error) {
	if n.Vtysh != nil {
		out, err = output(ctx, prefixShell(n.Vtysh), args)
	} else {
		out, err = n.Output(ctx, append([]string{"vtysh"}, args...)...)
	}
	if lost := daemonLost.FindSubmatch(out); lost != nil {
		return nil, fmt.Errorf("vtysh lost its connection to %s%s, so its answer is not whole", lost[1], lost[2])
	}
	return out, err
}

func output(ctx context.Context, shell Shell, argv []string) ([]byte, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	stdout := &bounded{room: maxOutput, stop: stop}
	stderr := &bounded{room: maxOutput, stop: stop}
	err := shell.Run(ctx, argv, nil, stdout, stderr)
	if err == nil {
		return stdout.text.Bytes(), nil
	}
	said, _, _ := strings.Cut(strings.TrimSpace(stderr.text.String()), "\n")
	if cause := context.Cause(ctx); cause != nil {
		// The command was cut off, so its output so far is no complaint.
		err = cause
	} else if said == "" {
		// vtysh complains on standard output, after its answers to earlier commands.
		printed := bytes.TrimSpace(stdout.text.Bytes())
		said = string(printed[bytes.LastIndexByte(printed, '\n')+1:])
	}
	return nil, fmt.Errorf("%.200s: %w", cmp.Or(said, argv[0]), err)
}

// bounded keeps a command's output, and stops one that has too much.
type bounded struct {
	text bytes.Buffer
	room int
	stop context.CancelCauseFunc
}

func (b *bounded) Write(p []byte) (int, error) {
	if b.text.Len()+len(p) > b.room {
		b.stop(fmt.Errorf("it prints more than %d MiB", b.room>>20))
		return 0, io.ErrShortWrite
	}
	return b.text.Write(p)
}
