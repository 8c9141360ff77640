package netns

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"isis-ttz/controller/internal/clab"
)

const (
	// frrInit is FRR's own start script. It reads the daemons file, starts
	// the daemons in the order that its version needs, and loads frr.conf.
	frrInit    = "/usr/lib/frr/frrinit.sh"
	frrConfig  = "/etc/frr/frr.conf"
	frrDaemons = "/etc/frr/daemons"
	noDaemons  = "vtysh_enable=yes\n"
)

// addFRR gives a node the files that an FRR image has. Binds go over them.
func addFRR(s *spec, n *clab.Node) (err error) {
	if s.Image, err = FindFRR(); err != nil {
		return err
	}
	s.Files = map[string][]byte{
		"/etc/frr/vtysh.conf": []byte("service integrated-vtysh-config\n"),
		frrDaemons:            []byte(noDaemons),
		frrConfig:             {},
	}
	if n.Kind == "linux" {
		return nil
	}

	// Kind frr has its configuration in the topology file, and forwards.
	s.Sysctls["net.ipv6.conf.all.forwarding"] = "1"
	if n.StartupConfig != "" {
		if s.Files[frrConfig], err = os.ReadFile(n.StartupConfig); err != nil {
			return fmt.Errorf("startup-config: %w", err)
		}
	}
	s.Files[frrDaemons], err = daemonsFile(s.Image, n.Daemons)
	return err
}

// daemonsFile enables the daemons that are named, or else all that the FRR in a root folder has.
func daemonsFile(root string, named []string) ([]byte, error) {
	// These are containerlab's lists. FRR starts the second whatever the file says, if its version has them.
	optional := strings.Fields(`bgpd ospfd ospf6d ripd ripngd isisd pimd pim6d ldpd nhrpd eigrpd babeld sharpd pbrd
		bfdd fabricd vrrpd pathd`)
	always := strings.Fields("zebra staticd mgmtd watchfrr")
	wanted := named
	if len(named) == 0 {
		wanted = optional
	}
	text := []byte(noDaemons)
	for _, name := range wanted {
		switch _, err := os.Stat(filepath.Join(root, filepath.Dir(frrInit), name)); {
		case slices.Contains(always, name):
		case err == nil && slices.Contains(optional, name):
			text = fmt.Appendf(text, "%s=yes\n", name)
		case len(named) > 0:
			return nil, fmt.Errorf("daemons: this FRR has no %q", name)
		}
	}
	return text, nil
}

// startFRR runs in the node, and returns when the daemons have their configuration.
func startFRR(ctx context.Context) error {
	// FRR would skip a line that it does not understand, and tell nobody.
	dryRun := exec.CommandContext(ctx, "vtysh", "--dryrun", "--inputfile", frrConfig)
	if out, err := dryRun.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %s", frrConfig, strings.Join(strings.Fields(string(out)+" ("+err.Error()+")"), " "))
	}
	start := exec.CommandContext(ctx, frrInit, "start")
	start.Stdout, start.Stderr = os.Stdout, os.Stderr
	// On a crowded machine watchfrr 8.4 would kill the start after 20 s, with half the configuration loaded.
	start.Env = append(os.Environ(), fmt.Sprintf("watchfrr_options=--restart-timeout %.0f", requestTimeout.Seconds()))
	if err := runReaping(start); err != nil {
		return fmt.Errorf("%s: %w", frrInit, err)
	}
	// The script returns after 55 s, ready or not.
	for logged := ""; ; {
		status, err := exec.CommandContext(ctx, "vtysh", "-d", "watchfrr", "-c", "show watchfrr").CombinedOutput()
		if err != nil {
			return fmt.Errorf("asking watchfrr: %w: %s", err, status)
		}
		awaited := frrAwaits(string(status))
		if awaited == "" {
			return nil
		}
		if awaited != logged {
			logged = awaited
			fmt.Fprintln(os.Stderr, "FRR has not started yet:", awaited)
		}
		if err := runReaping(exec.CommandContext(ctx, "sleep", "1")); err != nil {
			return err
		}
	}
}

// runReaping runs a command, and meanwhile reaps the orphans of process 1.
// Watchfrr restarts a daemon that is slow to answer, and waits for it to be gone.
func runReaping(cmd *exec.Cmd) error {
	if err := cmd.Start(); err != nil {
		return err
	}
	for {
		var status syscall.WaitStatus
		switch pid, err := syscall.Wait4(-1, &status, 0, nil); {
		case err != nil && !errors.Is(err, syscall.EINTR):
			return err
		case pid == cmd.Process.Pid && status.ExitStatus() != 0:
			return fmt.Errorf("exit status %d", status.ExitStatus())
		case pid == cmd.Process.Pid:
			return cmd.Process.Release()
		}
	}
}

// frrAwaits returns the first line of "show watchfrr" by which a start script runs, or a daemon is not up.
func frrAwaits(status string) string {
	for line := range strings.Lines(status) {
		daemon := strings.HasPrefix(line, "  ") && !strings.HasPrefix(line, "   ")
		if strings.Contains(line, "restart running") || daemon && !strings.Contains(line, " Up") {
			return strings.Join(strings.Fields(line), " ")
		}
	}
	return ""
}
