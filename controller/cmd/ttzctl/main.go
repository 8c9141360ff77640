// Command ttzctl runs labs of IS-IS routers, hides zones of them, and proves
// from outside that it worked.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/netns"
	"isis-ttz/controller/internal/operate"
)

// version is set by the linker in a release.
var version string

// The exit codes besides 0, which is yes.
const (
	exitNo = 1
	// exitUnknown means that the command could not tell, or was used wrongly.
	exitUnknown     = 2
	exitInterrupted = 130
)

// exitError is the exit status of a command that has said all that it has to say.
type exitError int

func (c exitError) Error() string { return fmt.Sprintf("exit status %d", int(c)) }

var (
	errInterrupted = errors.New("interrupted")
	errTimeout     = errors.New("timed out")
)

func main() {
	if os.Args[0] == netns.InitName {
		fmt.Fprintf(os.Stderr, "%s: %v\n", netns.InitName, netns.Init())
		os.Exit(1)
	}
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	go func() {
		<-signals
		cancel(errInterrupted)
	}()
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	out := &console{stdout: stdout, stderr: stderr}
	root := rootCommand(out)
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	if code, ok := errors.AsType[exitError](err); ok || err == nil {
		// After an interrupt, "could not tell" only means that the routers had no time to answer.
		if code == exitUnknown && ctx.Err() != nil {
			return exitInterrupted
		}
		return int(code)
	}
	out.json = out.json || asksForJSON(args)
	out.printError(err)
	switch {
	case ctx.Err() != nil:
		return exitInterrupted
	case meansNo(err):
		return exitNo
	}
	return exitUnknown
}

// meansNo reports whether an error is an answer, and not a failure to get one.
func meansNo(err error) bool {
	noes := []error{
		errTimeout, operate.ErrRefused, operate.ErrRolledBack, operate.ErrNotRolledBack, operate.ErrOvertaken,
	}
	return slices.ContainsFunc(noes, func(no error) bool { return errors.Is(err, no) })
}

// asksForJSON finds the flag even where bad usage has stopped the parser before it.
func asksForJSON(args []string) bool {
	if end := slices.Index(args, "--"); end >= 0 {
		args = args[:end]
	}
	return slices.Contains(args, "--json")
}

// rootCommand returns the tree of all commands. They print to a console, and share one locator.
func rootCommand(out *console) *cobra.Command {
	loc := new(locator)
	root := &cobra.Command{
		Use:   "ttzctl",
		Short: "Run IS-IS labs, hide zones of them, and prove it",
		Long: `ttzctl runs labs of IS-IS routers, hides Topology-Transparent Zones from the
routers around them, and proves from those routers that it worked.

It finds the routers in a containerlab file: the one named by -t, or the only
*.clab.yml in this folder. Routers outside a lab are listed in a file named by -i.

Exit status: 0 yes, 1 no, 2 could not tell or bad usage.`,
		Example: `  sudo ttzctl demo

  sudo ttzctl lab up -t lab/ttz600
  sudo ttzctl migrate 600 -t lab/ttz600
  sudo ttzctl verify 600 -t lab/ttz600`,
		Version:       buildVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetVersionTemplate("ttzctl {{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w: see '%s --help'", err, cmd.CommandPath())
	})
	flags := root.PersistentFlags()
	flags.StringVarP(&loc.topology, "topology", "t", "", "the containerlab `FILE`, or its folder")
	flags.StringArrayVar(&loc.vars, "vars", nil, "a `FILE` of variables for a lab file that is a template")
	flags.StringVarP(&loc.inventoryFile, "inventory", "i", "", "a `FILE` that lists routers outside any lab")
	flags.BoolVar(&out.json, "json", false, "print JSON for programs")
	root.MarkFlagsMutuallyExclusive("topology", "inventory")
	root.AddCommand(
		demoCommand(out),
		labCommand(out, loc),
		inventoryCommand(out, loc),
		statusCommand(out, loc),
		waitCommand(out, loc),
		showCommand(out, loc),
		zoneCommand(out, loc),
		planCommand(out, loc),
		migrateCommand(out, loc),
		rollbackCommand(out, loc),
		verifyCommand(out, loc),
		traceCommand(out, loc),
		configCommand(out, loc),
		graphCommand(out, loc),
		serveCommand(out, loc),
		shellCommand(out, loc),
		imageCommand(out),
	)
	return root
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}
