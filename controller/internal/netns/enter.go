package netns

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// namespaces are those that each node has to itself.
const namespaces = unix.CLONE_NEWNET | unix.CLONE_NEWNS | unix.CLONE_NEWUTS | unix.CLONE_NEWPID | unix.CLONE_NEWIPC

// searchPath is PATH in every node.
const searchPath = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"

// Run runs a command in the node and waits for it, as docker exec would. A
// command that fails yields an *exec.ExitError. One whose output may be cut
// short, as when it leaves a daemon behind, yields [exec.ErrWaitDelay].
func (n *Node) Run(ctx context.Context, argv []string, stdin io.Reader, stdout, stderr io.Writer) error {
	// os/exec looks at files on other threads too, which see the host's.
	if stdin == nil {
		stdin = strings.NewReader("")
	}
	var cmd *exec.Cmd
	err := n.enter(namespaces, func() error {
		path, err := lookPath(argv[0])
		if err != nil {
			return err
		}
		cmd = exec.CommandContext(ctx, path, argv[1:]...)
		cmd.Env = n.Env
		if term := os.Getenv("TERM"); term != "" {
			cmd.Env = append([]string{"TERM=" + term}, n.Env...)
		}
		cmd.Stdin = stdin
		cmd.Stdout = stdout
		cmd.Stderr = stderr
		cmd.Cancel = func() error { return cmd.Process.Signal(unix.SIGTERM) }
		cmd.WaitDelay = 2 * time.Second
		return cmd.Start()
	})
	if err != nil {
		return err
	}
	return cmd.Wait()
}

// InNetwork is the function [InNetwork] for the node.
func (n *Node) InNetwork(f func() error) error { return n.enter(unix.CLONE_NEWNET, f) }

func (n *Node) enter(which int, f func() error) error {
	err := enter(n.Init, which, f)
	if errors.Is(err, os.ErrProcessDone) || errors.Is(err, unix.ESRCH) {
		return errors.New("the node has stopped")
	}
	return err
}

// InNetwork calls f in the network namespace of a process. Sockets that f opens
// stay in that namespace; goroutines that it starts do not run there.
func InNetwork(pid int, f func() error) error {
	p, err := identify(pid)
	if err != nil {
		return fmt.Errorf("process %d: %w", pid, err)
	}
	return enter(p, unix.CLONE_NEWNET, f)
}

// enter calls f on a thread that has joined namespaces of a process.
func enter(p process, which int, f func() error) error {
	fd, err := p.open()
	if err != nil {
		return err
	}
	defer unix.Close(fd)
	return onSpareThread(func() error {
		// Threads share their root folder unless told not to.
		if err := unix.Unshare(unix.CLONE_FS); err != nil {
			return fmt.Errorf("entering the node: %w", err)
		}
		if err := unix.Setns(fd, which); err != nil {
			return fmt.Errorf("entering the node: %w", err)
		}
		return f()
	})
}

// onSpareThread calls f on a thread that ends with it, so that nothing else
// ever runs with what f changed.
func onSpareThread(f func() error) error {
	done := make(chan error, 1)
	go func() {
		runtime.LockOSThread()
		if unix.Gettid() != unix.Getpid() {
			done <- f()
			return
		}
		// The main thread never ends, and /proc/self speaks of it. Hold it
		// so that the next try gets another.
		done <- onSpareThread(f)
		runtime.UnlockOSThread()
	}()
	return <-done
}

// lookPath finds a program by the node's PATH, in the calling thread's root.
func lookPath(name string) (string, error) {
	if strings.Contains(name, "/") {
		return name, nil
	}
	for _, dir := range filepath.SplitList(searchPath) {
		if path := filepath.Join(dir, name); unix.Access(path, unix.X_OK) == nil {
			return path, nil
		}
	}
	return "", fmt.Errorf("no program %q in the node", name)
}
