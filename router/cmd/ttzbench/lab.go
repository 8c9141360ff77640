package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/vishvananda/netns"
)

// A lab is a topology that the ttzctl beside this program runs in namespaces.
type lab struct {
	file string
	env  []string
}

// withLab starts a lab, and takes it down after use.
func withLab(ctx context.Context, l lab, use func(lab) error) error {
	_, err := l.ttzctl(ctx, "lab", "up", "--no-wait")
	if err == nil {
		err = use(l)
	}
	_, down := l.ttzctl(context.WithoutCancel(ctx), "lab", "down")
	return errors.Join(err, down)
}

func (l lab) ttzctl(ctx context.Context, args ...string) (string, error) {
	self, err := os.Executable()
	if err != nil {
		return "", err
	}
	var stderr bytes.Buffer
	ttzctl := filepath.Join(filepath.Dir(self), "ttzctl")
	cmd := exec.CommandContext(ctx, ttzctl, append([]string{"-t", l.file}, args...)...)
	cmd.Env = append(os.Environ(), l.env...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("ttzctl %s: %w: %s", strings.Join(args, " "), err, bytes.TrimSpace(stderr.Bytes()))
	}
	return strings.TrimSpace(string(out)), nil
}

func (l lab) exec(ctx context.Context, node string, command ...string) (string, error) {
	return l.ttzctl(ctx, append([]string{"lab", "exec", node, "--"}, command...)...)
}

// A node is the processes in one of a lab's network namespaces.
type node []process

func (l lab) node(ctx context.Context, name string) (node, error) {
	namespace, err := l.exec(ctx, name, "readlink", "/proc/self/ns/net")
	if err != nil {
		return nil, err
	}
	var n node
	all, _ := filepath.Glob("/proc/[0-9]*")
	for _, dir := range all {
		if link, _ := os.Readlink(dir + "/ns/net"); link == namespace {
			n = append(n, process(dir))
		}
	}
	if len(n) == 0 {
		return nil, fmt.Errorf("node %s has no process", name)
	}
	return n, nil
}

// only returns the processes that run these programs, each of which must run once.
func (n node) only(programs ...string) (node, error) {
	var found node
	for _, program := range programs {
		before := len(found)
		for _, p := range n {
			if p.program() == program {
				found = append(found, p)
			}
		}
		if len(found) != before+1 {
			return nil, fmt.Errorf("%d processes run %s", len(found)-before, program)
		}
	}
	return found, nil
}

// inNamespace runs f in the node's network namespace. The sockets that it opens stay there.
func (n node) inNamespace(f func() error) error {
	there, err := netns.GetFromPath(string(n[0]) + "/ns/net")
	if err != nil {
		return err
	}
	defer there.Close()
	done := make(chan error)
	go func() {
		runtime.LockOSThread()
		home, err := netns.Get()
		if err == nil {
			defer home.Close()
			if err = netns.Set(there); err == nil {
				err = errors.Join(f(), netns.Set(home))
			}
		}
		if err == nil { // otherwise the thread ends, wherever it is
			runtime.UnlockOSThread()
		}
		done <- err
	}()
	return <-done
}
