// Ttzd is an IS-IS router with Topology-Transparent Zones, managed through gNMI.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// version is set by the linker: -ldflags "-X main.version=v1.2.3".
var version string

const (
	exitFailure = 1
	exitUsage   = 2
)

func main() { os.Exit(execute(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

// A failureError is an error in doing what was asked. Any other error is in the asking.
type failureError struct{ error }

// An exitCodeError ends a command that has printed its own result, with an exit code that may be 0.
type exitCodeError int

func (c exitCodeError) Error() string { return fmt.Sprintf("exit status %d", int(c)) }

func failed(err error) error {
	if err == nil {
		return nil
	}
	return failureError{err}
}

func rootCommand() *cobra.Command {
	root := routerCommand()
	root.AddCommand(checkCommand(), decodeCommand(), simulateCommand())
	return root
}

func execute(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := rootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)

	cmd, err := root.ExecuteC()
	switch code, reported := errors.AsType[exitCodeError](err); {
	case err == nil || reported:
		return int(code)
	case errors.As(err, new(failureError)):
		fmt.Fprintln(stderr, "ttzd:", err)
		return exitFailure
	}
	fmt.Fprintf(stderr, "ttzd: %v\nSee '%s --help'.\n", err, cmd.CommandPath())
	return exitUsage
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
