package kernel

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/sirupsen/logrus"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/state"
)

// Wire sends and receives IS-IS PDUs. One goroutine and one buffer serve all
// links, which take turns: a flood on one delays the others by a burst at most.
//
// Use, Send and Close belong to one goroutine.
type Wire struct {
	log    logrus.FieldLogger
	poller *os.File // an epoll instance, itself polled by the Go runtime
	epoll  int      // its descriptor
	frames chan []state.Frame
	out    outbox

	refused map[state.LinkIndex]string // why the last Use could not open a link

	mu      sync.Mutex // keeps a port from changing while Run reads it
	ports   map[state.LinkIndex]*port
	closing sync.WaitGroup
}

// OpenWire returns a Wire that is on no link yet.
func OpenWire(log logrus.FieldLogger) (*Wire, error) {
	epoll, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return nil, os.NewSyscallError("epoll_create1", err)
	}
	if err := unix.SetNonblock(epoll, true); err != nil {
		_ = unix.Close(epoll)
		return nil, os.NewSyscallError("fcntl", err)
	}
	return &Wire{
		log:    log,
		poller: os.NewFile(uintptr(epoll), "epoll"),
		epoll:  epoll,
		frames: make(chan []state.Frame),
		ports:  map[state.LinkIndex]*port{},
	}, nil
}

// Frames delivers what was received, in each link's own order.
func (w *Wire) Frames() <-chan []state.Frame { return w.frames }

// Use puts the Wire on exactly these links, and returns why it could not for
// some. Those are tried again by the next call, and logged once.
func (w *Wire) Use(links []state.Link) (refused map[state.LinkIndex]string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for index, p := range w.ports {
		if !slices.ContainsFunc(links, func(l state.Link) bool { return l.Index == index }) || !p.bound() {
			delete(w.ports, index)
			_ = unix.EpollCtl(w.epoll, unix.EPOLL_CTL_DEL, p.fd, nil)
			w.closing.Go(p.close) // it takes the kernel many milliseconds
		}
	}
	refused = map[state.LinkIndex]string{}
	for _, link := range links {
		if p := w.ports[link.Index]; p != nil {
			p.link = link
			continue
		}
		err := w.open(link)
		if err == nil || errors.Is(err, unix.ENODEV) {
			continue
		}
		refused[link.Index] = err.Error()
		if w.refused[link.Index] != err.Error() {
			w.log.WithField("interface", link.Name).WithError(err).Error("IS-IS cannot use the link")
		}
	}
	w.refused = refused
	return refused
}

func (w *Wire) open(link state.Link) error {
	p, err := openPort(link)
	if err != nil {
		return err
	}
	event := unix.EpollEvent{Events: unix.EPOLLIN, Fd: int32(link.Index)}
	if err := unix.EpollCtl(w.epoll, unix.EPOLL_CTL_ADD, p.fd, &event); err != nil {
		p.close()
		return os.NewSyscallError("epoll_ctl", err)
	}
	w.ports[link.Index] = p
	return nil
}

// Send transmits frames in order, without waiting. It drops those for a link
// that is not in use.
func (w *Wire) Send(frames []state.Frame) {
	for len(frames) > 0 {
		n := 1
		for n < min(len(frames), burst) && frames[n].Link == frames[0].Link {
			n++
		}
		if p := w.ports[frames[0].Link]; p != nil {
			if err := p.send(&w.out, frames[:n]); err != nil && !errors.Is(err, p.lastErr) {
				p.lastErr = err
				w.log.WithField("interface", p.link.Name).WithError(err).Warn("a PDU could not be sent")
			}
		}
		frames = frames[n:]
	}
}

// Run receives until ctx ends.
func (w *Wire) Run(ctx context.Context) error {
	conn, err := w.poller.SyscallConn()
	if err != nil {
		return fmt.Errorf("wait for packets: %w", err)
	}
	defer context.AfterFunc(ctx, func() { _ = w.poller.SetReadDeadline(time.Now()) })()

	var in inbox
	var events [64]unix.EpollEvent // epoll rotates through any more than these
	for {
		var ready int
		err := conn.Read(func(epoll uintptr) bool {
			ready, _ = unix.EpollWait(int(epoll), events[:], 0)
			return ready != 0 // after EINTR, the next round looks again
		})
		if err != nil {
			return unlessStopped(ctx, fmt.Errorf("wait for packets: %w", err))
		}
		if frames := w.receive(&in, events[:max(ready, 0)]); len(frames) > 0 {
			select {
			case w.frames <- frames:
			case <-ctx.Done():
				return nil
			}
		}
	}
}

func (w *Wire) receive(in *inbox, events []unix.EpollEvent) (frames []state.Frame) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, event := range events {
		if p := w.ports[state.LinkIndex(event.Fd)]; p != nil {
			frames = p.receive(in, frames)
		}
	}
	return frames
}

// Close leaves every link.
func (w *Wire) Close() {
	w.Use(nil)
	w.closing.Wait()
	_ = w.poller.Close()
}
