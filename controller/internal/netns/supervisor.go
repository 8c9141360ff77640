package netns

import (
	"fmt"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// supervisor is the parent of a node's command.
type supervisor struct {
	// pid is 0 while the command does not run.
	pid atomic.Int64
}

func (s *supervisor) signal(signal unix.Signal) {
	if pid := s.pid.Load(); pid != 0 {
		// The process may just have ended.
		_ = unix.Kill(int(pid), signal)
	}
}

// run keeps a command running, if there is one, and reaps the orphans
// that process 1 inherits. It offers each end of the command on exits.
func (s *supervisor) run(command []string, exits chan<- error) {
	children := make(chan os.Signal, 1)
	signal.Notify(children, unix.SIGCHLD)
	for ; ; time.Sleep(restartDelay) {
		pid, err := launch(command)
		if err == nil {
			s.pid.Store(int64(pid))
			// With no command, this reaps for ever.
			how := reapUntil(pid, children)
			s.pid.Store(0)
			err = fmt.Errorf("%s %s", command[0], how)
		}
		fmt.Fprintf(os.Stderr, "%s: %v\n", InitName, err)
		select {
		case exits <- err:
		default:
		}
	}
}

func launch(command []string) (pid int, err error) {
	if len(command) == 0 {
		return 0, nil
	}
	path, err := lookPath(command[0])
	if err != nil {
		return 0, err
	}
	return syscall.ForkExec(path, command, &syscall.ProcAttr{Env: os.Environ(), Files: []uintptr{0, 1, 2}})
}

// reapUntil waits for children until one of them is pid, and says how that ended.
func reapUntil(pid int, children <-chan os.Signal) string {
	for {
		var status unix.WaitStatus
		switch ended, _ := unix.Wait4(-1, &status, unix.WNOHANG, nil); {
		case ended <= 0:
			<-children
		case ended == pid && status.Signaled():
			return "was ended by " + unix.SignalName(status.Signal())
		case ended == pid:
			return fmt.Sprintf("exited with status %d", status.ExitStatus())
		}
	}
}
