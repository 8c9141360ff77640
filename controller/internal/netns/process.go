package netns

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// stopTimeout bounds the wait for the kernel to end a node's processes.
const stopTimeout = time.Minute

// process names one process for good: IDs are reused, but not with the same
// start time.
type process struct {
	PID int `json:"pid"`
	// Started is the start time, in clock ticks after boot.
	Started uint64 `json:"started"`
}

func identify(pid int) (process, error) {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if err != nil {
		return process{}, err
	}
	// proc_pid_stat(5): the fields after the name are the state (3) to starttime (22) and on.
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	if len(fields) < 20 || fields[0] == "Z" {
		return process{}, os.ErrProcessDone
	}
	started, err := strconv.ParseUint(fields[19], 10, 64)
	return process{pid, started}, err
}

func (p process) alive() bool {
	now, err := identify(p.PID)
	return err == nil && now == p
}

// open returns a descriptor that stays with the process, whatever becomes of its ID.
func (p process) open() (int, error) {
	fd, err := unix.PidfdOpen(p.PID, 0)
	if errors.Is(err, unix.ESRCH) || errors.Is(err, unix.EINVAL) || errors.Is(err, unix.ENOENT) {
		return -1, os.ErrProcessDone
	}
	if err != nil {
		return -1, fmt.Errorf("opening process %d: %w", p.PID, err)
	}
	if !p.alive() {
		_ = unix.Close(fd)
		return -1, os.ErrProcessDone
	}
	return fd, nil
}

// kill ends init processes and waits for them. The kernel lets an init end
// only after every other process of its namespace has.
func kill(processes []process) error {
	var dying []unix.PollFd
	for _, p := range processes {
		fd, err := p.open()
		if errors.Is(err, os.ErrProcessDone) {
			continue
		}
		if err != nil {
			return err
		}
		defer unix.Close(fd)
		if err := unix.PidfdSendSignal(fd, unix.SIGKILL, nil, 0); err != nil && !errors.Is(err, unix.ESRCH) {
			return fmt.Errorf("ending process %d: %w", p.PID, err)
		}
		dying = append(dying, unix.PollFd{Fd: int32(fd), Events: unix.POLLIN})
	}
	for deadline := time.Now().Add(stopTimeout); len(dying) > 0; {
		switch ended, err := unix.Poll(dying[:1], int(max(time.Until(deadline), 0).Milliseconds())); {
		case errors.Is(err, unix.EINTR):
		case err != nil:
			return err
		case ended == 0:
			return fmt.Errorf("%d nodes have not ended after %v", len(dying), stopTimeout)
		default:
			dying = dying[1:]
		}
	}
	return nil
}
