package kernel

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

const (
	netlinkBuffer = 1 << 20
	// A batch is small enough that even an error for each of its messages
	// fits a socket buffer of the default size.
	maxBatchMessages = 256
	maxBatchBytes    = 64 << 10
)

// openNetlink opens the two sockets of a part: one that listens to some groups, and one for requests.
func openNetlink(groups ...uint) (*watcher, *writer, error) {
	watcher, err := openWatcher(groups...)
	if err != nil {
		return nil, nil, err
	}
	writer, err := openWriter()
	if err != nil {
		watcher.close()
		return nil, nil, err
	}
	return watcher, writer, nil
}

// A writer sends requests to the kernel in batches.
type writer struct {
	socket  *nl.NetlinkSocket
	encoder encoder
	replies []byte
}

func openWriter() (*writer, error) {
	socket, err := nl.Subscribe(unix.NETLINK_ROUTE)
	if err != nil {
		return nil, fmt.Errorf("open a netlink socket: %w", err)
	}
	growBuffers(socket.GetFd(), netlinkBuffer)
	// Errors should give their reason in words, and not repeat the request.
	// They are understood either way.
	_ = socket.SetExtAck(true)
	_ = unix.SetsockoptInt(socket.GetFd(), unix.SOL_NETLINK, unix.NETLINK_CAP_ACK, 1)
	return &writer{socket: socket, replies: make([]byte, 4096)}, nil
}

func (w *writer) close() { w.socket.Close() }

// write sends one request for each item, in order, and reports each outcome.
func write[T any](w *writer, items []T, encode func(T, *encoder), done func(T, error)) {
	var outcomes [maxBatchMessages]error
	for len(items) > 0 {
		w.encoder.buffer = w.encoder.buffer[:0]
		n := 0
		for ; n < min(len(items), maxBatchMessages) && len(w.encoder.buffer) < maxBatchBytes; n++ {
			encode(items[n], &w.encoder)
			w.encoder.end(uint32(n))
			outcomes[n] = nil
		}
		err := w.exchange(outcomes[:n])
		for i, item := range items[:n] {
			if err != nil {
				outcomes[i] = err
			}
			done(item, outcomes[i])
		}
		items = items[n:]
	}
}

// exchange sends the batch and collects its errors. It asks for no
// acknowledgements: the kernel carries out routing requests within the send
// call, so every error is waiting when that returns.
func (w *writer) exchange(outcomes []error) (err error) {
	fd := w.socket.GetFd()
	if err := unix.Sendto(fd, w.encoder.buffer, 0, &unix.SockaddrNetlink{Family: unix.AF_NETLINK}); err != nil {
		return os.NewSyscallError("netlink send", err)
	}
	for {
		n, _, failure := unix.Recvfrom(fd, w.replies, unix.MSG_DONTWAIT)
		switch {
		case errors.Is(failure, unix.EAGAIN):
			return err
		case errors.Is(failure, unix.ENOBUFS):
			err = os.NewSyscallError("netlink receive", failure) // the rest must still be drained
		case failure != nil:
			return os.NewSyscallError("netlink receive", failure)
		case n >= unix.SizeofNlMsghdr+unix.SizeofNlMsgerr:
			if sequence, refusal := parseRefusal(w.replies[:n]); int(sequence) < len(outcomes) {
				outcomes[sequence] = refusal
			}
		}
	}
}

// parseRefusal reads an NLMSG_ERROR.
func parseRefusal(m []byte) (sequence uint32, err error) {
	flags := binary.NativeEndian.Uint16(m[6:])
	sequence = binary.NativeEndian.Uint32(m[8:])
	errno := unix.Errno(-int32(binary.NativeEndian.Uint32(m[unix.SizeofNlMsghdr:])))
	if flags&unix.NLM_F_CAPPED != 0 {
		for kind, value := range attributes(m[unix.SizeofNlMsghdr+unix.SizeofNlMsgerr:]) {
			if kind == unix.NLMSGERR_ATTR_MSG {
				return sequence, fmt.Errorf("%s: %w", bytes.TrimRight(value, "\x00"), errno)
			}
		}
	}
	return sequence, errno
}

// dump lists all objects of a kind; parse may leave some out.
func dump[T any](request, reply uint16, headerLen int, parse func([]byte) (T, bool)) ([]T, error) {
	return dumpWith(request, reply, make([]byte, headerLen), parse)
}

// dumpWith lists those that a header selects.
func dumpWith[T any](request, reply uint16, header []byte, parse func([]byte) (T, bool)) ([]T, error) {
	return uninterrupted(func() (all []T, err error) {
		r := nl.NewNetlinkRequest(int(request), unix.NLM_F_DUMP)
		r.AddRawData(header)
		err = r.ExecuteIter(unix.NETLINK_ROUTE, reply, func(m []byte) bool {
			if v, ok := parse(m); ok {
				all = append(all, v)
			}
			return true
		})
		return all, err
	})
}

// uninterrupted repeats a dump that a change interrupted, since such a dump
// may have missed objects that did not change. Changes come in bursts, as when a
// lab's links are made, so it waits longer each time: a second in all.
func uninterrupted[T any](list func() ([]T, error)) (all []T, err error) {
	const longestPause = 512 * time.Millisecond
	for pause := time.Millisecond; ; pause *= 2 {
		if all, err = list(); !errors.Is(err, nl.ErrDumpInterrupted) || pause > longestPause {
			return all, err
		}
		time.Sleep(pause)
	}
}

// A watcher listens to the kernel's notifications. They only ever mean "look
// again", so one that is lost to an overflow is no different from one that
// arrives, and no state is pieced together from them.
type watcher struct {
	socket  *nl.NetlinkSocket
	changed wakeUp
}

func openWatcher(groups ...uint) (*watcher, error) {
	socket, err := nl.Subscribe(unix.NETLINK_ROUTE, groups...)
	if err != nil {
		return nil, fmt.Errorf("subscribe to netlink: %w", err)
	}
	return &watcher{socket: socket, changed: newWakeUp()}, nil
}

// run signals a change for every notification that matters, until ctx ends.
func (w *watcher) run(ctx context.Context, matters func(syscall.NetlinkMessage) bool) error {
	defer context.AfterFunc(ctx, w.close)()
	for {
		messages, _, err := w.socket.Receive()
		switch {
		case errors.Is(err, unix.ENOBUFS):
			// The kernel reports an overflow once, and drops in silence until
			// the queue is empty. Signal after that, or the reader looks too soon.
			w.drain()
			w.changed.signal()
		case errors.Is(err, unix.EINVAL):
			w.changed.signal() // the nl package reads 64 KiB at most, and cannot parse what it has cut short
		case err != nil:
			return unlessStopped(ctx, fmt.Errorf("listen to netlink: %w", err))
		}
		for _, m := range messages {
			if matters(m) {
				w.changed.signal()
			}
		}
	}
}

func (w *watcher) drain() {
	for {
		_, _, err := unix.Recvfrom(w.socket.GetFd(), nil, unix.MSG_DONTWAIT)
		if err != nil && !errors.Is(err, unix.ENOBUFS) {
			return
		}
	}
}

func (w *watcher) close() { w.socket.Close() }
