package bfd

import (
	"context"
	cryptorand "crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/state"
)

const (
	// counterAge is the most that the counters in [Service.Sessions] lag.
	counterAge = time.Second
	// readBurst is how many packets are read from a socket before the timers get a turn.
	readBurst = 1024
)

// Service runs the sessions on a goroutine of its own. That shares no lock with
// the callers and never waits for them, so however busy they are, no packet is
// late. With no session it has no socket and no timer.
type Service struct {
	log      logrus.FieldLogger
	wanted   atomic.Pointer[[]state.BFDPeer] // nil once it is taken
	sessions atomic.Pointer[[]state.BFDSession]
	changes  chan []state.BFDChange
	wakeUp   *os.File // an eventfd, by which another goroutine ends the wait for packets
	wakeUpFD int
	watched  []state.BFDPeer // belongs to the caller of Watch
}

// Open returns a service with no session.
func Open(log logrus.FieldLogger) (*Service, error) {
	fd, err := unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK)
	if err != nil {
		return nil, fmt.Errorf("start BFD: %w", err)
	}
	s := &Service{
		log:      log,
		changes:  make(chan []state.BFDChange, 1),
		wakeUp:   os.NewFile(uintptr(fd), "eventfd"),
		wakeUpFD: fd,
	}
	s.sessions.Store(new([]state.BFDSession))
	return s, nil
}

// Close frees the service. It must follow the end of Run.
func (s *Service) Close() { s.wakeUp.Close() }

// Watch says which sessions there should be. One goroutine calls it, and does
// not change the peers afterwards.
func (s *Service) Watch(peers []state.BFDPeer) {
	if !slices.Equal(peers, s.watched) {
		s.watched = peers
		s.wanted.Store(&peers)
		s.wake()
	}
}

func (s *Service) wake() {
	_, _ = s.wakeUp.Write(binary.NativeEndian.AppendUint64(nil, 1)) // it fails only once it is closed
}

// Sessions describes the sessions, in order of path.
func (s *Service) Sessions() []state.BFDSession { return *s.sessions.Load() }

// Changes has a value whenever more of Sessions has changed than its counters:
// every coming up and going down since the last value, in order, or none.
func (s *Service) Changes() <-chan []state.BFDChange { return s.changes }

// Run keeps the sessions until ctx ends, and then takes them down administratively.
func (s *Service) Run(ctx context.Context) error {
	defer context.AfterFunc(ctx, s.wake)()
	var seed [32]byte
	_, _ = cryptorand.Read(seed[:]) // it never fails
	t := newTable(rand.NewChaCha8(seed))
	p := newPorts(s.log)
	defer p.closeAll()
	defer func() { p.send(t.shutDown(time.Now())) }()

	var b buffers
	var published time.Time
	for ctx.Err() == nil {
		// The clock is read before the sockets. So if the process was held up,
		// all that came meanwhile counts before any session can time out.
		now := time.Now()
		p.readAll(&b, func(d datagram) { t.receive(time.Now(), d) })
		if peers := s.wanted.Swap(nil); peers != nil {
			t.watch(now, *peers)
		}
		out, deadline := t.advance(now)
		p.send(out.packets)
		for _, path := range out.ended {
			p.release(path)
		}
		if deadline.IsZero() {
			p.closeAll()
		}
		publishAt := published.Add(counterAge)
		if out.changed || !now.Before(publishAt) {
			s.publish(t.sessions(), p.problems)
			published = now
		} else if publishAt.Before(deadline) {
			deadline = publishAt // what this turn has counted must not wait for a slow session's next packet
		}
		if out.changed {
			s.report(out.changes)
		}
		if err := s.wait(p, deadline); err != nil {
			return fmt.Errorf("wait for BFD packets: %w", err)
		}
	}
	return nil
}

func (s *Service) publish(sessions []state.BFDSession, problems map[state.BFDPath]string) {
	for i, session := range sessions {
		if problem := problems[session.BFDPath]; problem != "" {
			sessions[i].Problem = problem
		}
	}
	s.sessions.Store(&sessions)
}

// report adds to what the caller has yet to take.
func (s *Service) report(changes []state.BFDChange) {
	select {
	case earlier := <-s.changes:
		changes = append(earlier, changes...)
	default:
	}
	s.changes <- changes
}

// wait returns with a packet, a wake-up or the deadline. A zero deadline never comes.
func (s *Service) wait(p *ports, deadline time.Time) error {
	files := []unix.PollFd{{Fd: int32(s.wakeUpFD), Events: unix.POLLIN}}
	for _, listener := range p.listeners {
		files = append(files, unix.PollFd{Fd: int32(listener), Events: unix.POLLIN})
	}
	var timeout *unix.Timespec
	if !deadline.IsZero() {
		timeout = new(unix.NsecToTimespec(int64(max(time.Until(deadline), 0))))
	}
	if _, err := unix.Ppoll(files, timeout, nil); err != nil && !errors.Is(err, unix.EINTR) {
		return err
	}
	if files[0].Revents == 0 {
		return nil
	}
	_, err := s.wakeUp.Read(make([]byte, 8))
	return err
}
