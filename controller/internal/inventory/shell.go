package inventory

import (
	"context"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"golang.org/x/term"
)

// prefixShell runs a command as further arguments of a local one, such as
// "ip netns exec r1". With no prefix, it runs it here.
type prefixShell []string

func (p prefixShell) Run(ctx context.Context, argv []string, stdin io.Reader, stdout, stderr io.Writer) error {
	argv = slices.Concat(p, argv)
	cmd := exec.CommandContext(ctx, argv[0], argv[1:]...)
	cmd.Stdin = stdin
	cmd.Stdout = stdout
	cmd.Stderr = stderr
	cmd.WaitDelay = 2 * time.Second
	return cmd.Run()
}

// dockerShell runs commands in the container of that name.
type dockerShell string

func (d dockerShell) Run(ctx context.Context, argv []string, stdin io.Reader, stdout, stderr io.Writer) error {
	prefix := prefixShell{"docker", "exec"}
	if stdin != nil {
		prefix = append(prefix, "--interactive")
	}
	if isTerminal(stdin) && isTerminal(stdout) {
		prefix = append(prefix, "--tty")
	}
	return append(prefix, string(d)).Run(ctx, argv, stdin, stdout, stderr)
}

func isTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// sshShell runs commands at an SSH destination. A shell reads them there, so
// each argument is quoted.
type sshShell string

func (s sshShell) Run(ctx context.Context, argv []string, stdin io.Reader, stdout, stderr io.Writer) error {
	quoted := make([]string, len(argv))
	for i, arg := range argv {
		quoted[i] = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
	}
	return prefixShell{"ssh", "-o", "BatchMode=yes", "--", string(s)}.Run(ctx, quoted, stdin, stdout, stderr)
}
