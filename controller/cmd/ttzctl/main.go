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
	exitNo          = 1
	exitUnknown     = 2 // could not tell, or bad usage
	exitInterrupted = 130
)

// exitCode is an error that has been reported already.
type exitCode int //nolint:errname // It reads as what it is: return exitCode(1).

func (c exitCode) Error() string { return fmt.Sprintf("exit status %d", int(c)) }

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
	a := &app{stdout: stdout, stderr: stderr}
	root := a.rootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	if code, ok := errors.AsType[exitCode](err); ok || err == nil {
		if code == exitUnknown && ctx.Err() != nil { // the routers had no time to answer
			return exitInterrupted
		}
		return int(code)
	}
	a.json = a.json || asksForJSON(args)
	a.printError(err)
	switch {
	case ctx.Err() != nil:
		return exitInterrupted
	case errors.Is(err, operate.ErrRefused), errors.Is(err, errTimeout),
		errors.Is(err, operate.ErrRolledBack), errors.Is(err, operate.ErrNotRolledBack), errors.Is(err, operate.ErrOvertaken):
		return exitNo
	}
	return exitUnknown
}

// asksForJSON finds the flag even where bad usage has stopped the parser before it.
func asksForJSON(args []string) bool {
	if end := slices.Index(args, "--"); end >= 0 {
		args = args[:end]
	}
	return slices.Contains(args, "--json")
}

func (a *app) rootCommand() *cobra.Command {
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
	flags.StringVarP(&a.topology, "topology", "t", "", "the containerlab `FILE`, or its folder")
	flags.StringArrayVar(&a.vars, "vars", nil, "a `FILE` of variables for a lab file that is a template")
	flags.StringVarP(&a.inventoryFile, "inventory", "i", "", "a `FILE` that lists routers outside any lab")
	flags.BoolVar(&a.json, "json", false, "print JSON for programs")
	root.MarkFlagsMutuallyExclusive("topology", "inventory")
	root.AddCommand(
		a.demoCommand(), a.labCommand(), a.inventoryCommand(), a.statusCommand(), a.waitCommand(), a.showCommand(),
		a.zoneCommand(), a.planCommand(), a.migrateCommand(), a.rollbackCommand(), a.verifyCommand(), a.traceCommand(), a.configCommand(),
		a.graphCommand(), a.serveCommand(), a.shellCommand(), a.imageCommand(),
	)
	return root
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}
