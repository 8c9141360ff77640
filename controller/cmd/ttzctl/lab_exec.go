package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/inventory"
)

func labExecCommand(out *console, loc *locator) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "exec NODE -- COMMAND...",
		Short: "Run a command in a node",
		Long: `Run a command in a node, whichever way the lab runs. It sees the node's network,
processes and files. The exit status is the command's.`,
		Example: `  sudo ttzctl lab exec r15 -- vtysh
  sudo ttzctl lab exec r71 -- ip link set eth1 down
  sudo ttzctl lab exec r61 -- tcpdump -i eth4 -U -w - isis > r61.pcap`,
		Args:              arguments(2, -1),
		ValidArgsFunction: loc.completeNodes,
		RunE: func(cmd *cobra.Command, args []string) error {
			inv, err := loc.loadInventory(cmd.Context())
			if err != nil {
				return err
			}
			node, err := inv.Node(args[0])
			if err != nil {
				return err
			}
			return execInNode(cmd.Context(), out, node, args[1:])
		},
	}
	cmd.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		return fmt.Errorf("%w: if it is the command's, put -- before the command", err)
	})
	return cmd
}

func execInNode(ctx context.Context, out *console, node *inventory.Node, argv []string) error {
	if isTerminal(os.Stdin) {
		// The terminal sends Ctrl-C to the command too, and a shell lives on after it.
		var stop context.CancelFunc
		ctx, stop = signal.NotifyContext(context.WithoutCancel(ctx), syscall.SIGTERM, syscall.SIGHUP)
		defer stop()
	}
	return runInNode(ctx, out, node, argv, os.Stdin)
}

// runInNode returns the command's exit status as an [exitError].
func runInNode(ctx context.Context, out *console, node *inventory.Node, argv []string, stdin io.Reader) error {
	if node.Shell == nil {
		return fmt.Errorf("%s: the inventory gives it neither ssh nor exec", node.Name)
	}
	stdout, stderr := out.stdout, out.stderr
	var printed, complaints bytes.Buffer
	if out.json {
		stdout, stderr = &printed, &complaints
	}
	code := 0
	err := node.Shell.Run(ctx, argv, stdin, stdout, stderr)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
		if status := exit.Sys().(syscall.WaitStatus); status.Signaled() {
			code = 128 + int(status.Signal())
		}
	} else if err != nil && !errors.Is(err, exec.ErrWaitDelay) {
		// ErrWaitDelay is no failure: the command may have left a daemon behind.
		return fmt.Errorf("%s: %w", node.Name, err)
	}
	err = out.result(struct {
		Stdout   string `json:"stdout"`
		Stderr   string `json:"stderr"`
		ExitCode int    `json:"exit_code"`
	}{printed.String(), complaints.String(), code}, func() {})
	if err != nil {
		return err
	}
	return exitError(code)
}
