package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/cli"
	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/printable"
	"isis-ttz/controller/internal/schema"
	"isis-ttz/controller/internal/ttzd"
)

// historyFile is in the user's home folder.
const historyFile = ".ttzctl_history"

func shellCommand(out *console, loc *locator) *cobra.Command {
	var lines []string
	cmd := &cobra.Command{
		Use:   "shell [NODE]",
		Short: "Open a router's command line",
		Long: `Open the command line of a node. On a router itself, no node or flag is needed.
Type ? for what may come next, Tab to complete it, and help for all commands.

With -c, or with no terminal, it runs those lines or the ones on standard input.
It stops at the first that fails, and makes no change that was not committed.`,
		Example: `  sudo ttzctl shell r61
  sudo ttzctl shell r15 -c 'show isis neighbor'
  sudo ttzctl shell r61 -c 'set /system/config/hostname edge-1' -c commit`,
		Args:              arguments(0, 1),
		ValidArgsFunction: loc.completeNodes,
		RunE: func(cmd *cobra.Command, args []string) error {
			inv, err := loc.loadInventory(cmd.Context())
			if err != nil {
				return err
			}
			node, err := nodeNamed(inv, args)
			if err != nil {
				return err
			}
			if hostname, err := os.Hostname(); err == nil && node.Local {
				// The prompt and the messages call this machine by its host name.
				node.Name = hostname
			}
			f := fabric.New(inv)
			defer f.Close()
			return newShell(out, f, node).run(cmd.Context(), lines)
		},
	}
	cmd.Flags().StringArrayVarP(&lines, "command", "c", nil, "run this `LINE`; may repeat")
	return cmd
}

// nodeNamed returns the node that the arguments name, or else the only one.
func nodeNamed(inv *inventory.Inventory, args []string) (*inventory.Node, error) {
	if len(args) > 0 {
		return inv.Node(args[0])
	}
	if len(inv.Nodes) != 1 {
		return nil, errNameANode
	}
	return inv.Nodes[0], nil
}

// shell gives ttzctl's commands the words of a router's command line, for one node.
type shell struct {
	out    *console
	fabric *fabric.Fabric
	node   *inventory.Node
	model  func() (*schema.Model, error)
	// candidate is nil until the first change.
	candidate *ttzd.Candidate

	interactive bool
	// warnedOfEnd is set if the user has been told that leaving discards the changes, and has made none since.
	warnedOfEnd bool
}

func newShell(out *console, f *fabric.Fabric, node *inventory.Node) *shell {
	return &shell{out: out, fabric: f, node: node, model: sync.OnceValues(schema.Load)}
}

func (s *shell) commands() *cli.Command {
	root := new(cli.Command)
	root.Next = slices.Concat([]*cli.Command{s.showCommand()}, s.configCommands(), s.probeCommands(), []*cli.Command{{
		Name:    "help",
		Aliases: []string{"?"},
		Help:    "List all commands",
		Run:     func(context.Context, *cli.Input) error { return s.help(root) },
	}, {
		Name:    "exit",
		Aliases: []string{"quit", "logout"},
		Help:    "Leave",
		Run:     func(context.Context, *cli.Input) error { return s.exit() },
	}})
	return root
}

func (s *shell) run(ctx context.Context, lines []string) error {
	session := &cli.Session{Commands: s.commands(), Prompt: s.prompt, Report: s.report, EndOfInput: s.exit}
	screen, isFile := s.out.stdout.(*os.File)
	if isFile && lines == nil && isTerminal(os.Stdin) && isTerminal(screen) {
		if home, err := os.UserHomeDir(); err == nil {
			session.HistoryFile = filepath.Join(home, historyFile)
		}
		s.interactive = true
		s.out.note("Type ? for what may come next, and help for all commands.")
		return session.RunTerminal(ctx, os.Stdin, screen)
	}

	var err error
	if lines == nil {
		err = session.RunScript(ctx, os.Stdin)
	} else {
		err = session.RunScript(ctx, strings.NewReader(strings.Join(lines, "\n")))
	}
	switch {
	case errors.Is(err, ttzd.ErrRejected):
		s.out.printError(err)
		return exitError(exitNo)
	case err == nil && s.hasChanges():
		return errors.New("the changes are dropped, as no commit follows them: give all the lines at once")
	}
	return err
}

func (s *shell) hasChanges() bool { return s.candidate != nil && !s.candidate.Empty() }

// prompt has a star while there are changes to commit.
func (s *shell) prompt() string {
	return printable.Text(s.node.Name) + choose(s.hasChanges(), "*# ", "# ")
}

func (s *shell) report(err error) {
	if _, reported := errors.AsType[exitError](err); !reported {
		s.out.note("%% %v", err)
	}
}

func (s *shell) help(root *cli.Command) error {
	t := s.out.table("COMMAND", "WHAT IT DOES")
	for _, usage := range root.Usages() {
		t.row(strings.TrimSuffix(usage.Line, " ["+jsonKeyword+"]"), usage.Help)
	}
	t.end()
	s.out.blank()
	s.out.say("Any keyword may be abbreviated. With %s after it, a show command prints JSON.", jsonKeyword)
	return nil
}

func (s *shell) exit() error {
	if s.interactive && s.hasChanges() && !s.warnedOfEnd {
		s.warnedOfEnd = true
		return errors.New("there are changes that are not committed: commit them, or exit again to discard them")
	}
	return cli.ErrExit
}
