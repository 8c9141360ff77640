// Package probe sends steady streams of pings from inside lab nodes, and counts
// exactly which were lost.
//
// The ping program cannot: it paces by the kernel's tick, and counts the ping
// that is under way when it stops as lost. The package knows nothing of routing.
package probe

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"
	"syscall"
	"time"

	"golang.org/x/net/icmp"
	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"

	"isis-ttz/controller/internal/netns"
)

const (
	// MaxRate is the most pings a second in one stream.
	MaxRate = 10000
	// replyTimeout is how long the last replies may take.
	replyTimeout = 2 * time.Second
	// receiveBuffer keeps replies from being dropped here while the machine is busy.
	receiveBuffer = 8 << 20
)

// Result is the count of one stream.
type Result struct {
	Source      netip.Addr `json:"source"`
	Destination netip.Addr `json:"destination"`
	Sent        int        `json:"sent"`
	Lost        int        `json:"lost"`
	Gaps        []Gap      `json:"gaps"`
}

// Gap is a run of lost pings.
type Gap struct {
	Start time.Time `json:"start"`
	Lost  int       `json:"lost"`
}

// Stream is pings from one address to another.
type Stream struct {
	source, destination netip.Addr

	conn *net.IPConn
	// tag tells the stream's replies from those of other streams.
	tag    [8]byte
	stop   context.CancelFunc
	sender sync.WaitGroup
	reader sync.WaitGroup
	// drained is signalled whenever no ping is left unanswered.
	drained chan struct{}

	mu   sync.Mutex
	sent int
	// pending has the time at which each unanswered ping was sent.
	pending map[int]time.Time
}

// Start pings from the network namespace of a process, until Stop.
func Start(pid int, source, destination netip.Addr, rate int) (*Stream, error) {
	if rate < 1 || rate > MaxRate {
		return nil, fmt.Errorf("the rate is %d: want 1 to %d pings a second", rate, MaxRate)
	}
	s := &Stream{
		source:      source,
		destination: destination,
		pending:     map[int]time.Time{},
		drained:     make(chan struct{}, 1),
	}
	// Reading random bytes never fails.
	_, _ = rand.Read(s.tag[:])
	if err := netns.InNetwork(pid, s.listen); err != nil {
		return nil, fmt.Errorf("pinging from %s: %w", source, err)
	}
	var ctx context.Context
	ctx, s.stop = context.WithCancel(context.Background())
	s.reader.Go(s.receive)
	s.sender.Go(func() { s.send(ctx, time.Second/time.Duration(rate)) })
	return s, nil
}

func (s *Stream) listen() error {
	network := "ip6:58"
	if s.source.Is4() {
		network = "ip4:1"
	}
	config := net.ListenConfig{Control: func(_, _ string, socket syscall.RawConn) error {
		return socket.Control(func(fd uintptr) {
			_ = syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_RCVBUFFORCE, receiveBuffer)
		})
	}}
	conn, err := config.ListenPacket(context.Background(), network, s.source.String())
	s.conn, _ = conn.(*net.IPConn)
	return err
}

func (s *Stream) types() (request, reply icmp.Type) {
	if s.source.Is4() {
		return ipv4.ICMPTypeEcho, ipv4.ICMPTypeEchoReply
	}
	return ipv6.ICMPTypeEchoRequest, ipv6.ICMPTypeEchoReply
}

func (s *Stream) send(ctx context.Context, interval time.Duration) {
	request, _ := s.types()
	to := &net.IPAddr{IP: s.destination.AsSlice()}
	// Each ping has its time from the start, so a late one does not lower the rate.
	for n, start := 0, time.Now(); ctx.Err() == nil; n++ {
		s.mu.Lock()
		s.sent = n + 1
		s.pending[n] = time.Now()
		s.mu.Unlock()
		echo := &icmp.Echo{
			ID:   int(binary.BigEndian.Uint16(s.tag[:])),
			Seq:  n & 0xffff,
			Data: binary.BigEndian.AppendUint64(s.tag[:], uint64(n)),
		}
		if packet, err := (&icmp.Message{Type: request, Body: echo}).Marshal(nil); err == nil {
			// With no route the write fails, and the ping counts as lost.
			_, _ = s.conn.WriteTo(packet, to)
		}
		select {
		case <-ctx.Done():
		case <-time.After(time.Until(start.Add(time.Duration(n+1) * interval))):
		}
	}
}

func (s *Stream) receive() {
	_, reply := s.types()
	packet := make([]byte, 1500)
	for {
		size, _, err := s.conn.ReadFrom(packet)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		message, err := icmp.ParseMessage(reply.Protocol(), packet[:size])
		if err != nil || message.Type != reply {
			continue
		}
		if number, ours := bytes.CutPrefix(message.Body.(*icmp.Echo).Data, s.tag[:]); ours && len(number) == 8 {
			s.answered(int(binary.BigEndian.Uint64(number)))
		}
	}
}

func (s *Stream) answered(n int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.pending, n)
	if len(s.pending) == 0 {
		select {
		case s.drained <- struct{}{}:
		default:
		}
	}
}

func (s *Stream) unanswered() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.pending)
}

// Stop ends streams, waits for their last replies and counts.
func Stop(streams ...*Stream) []Result {
	for _, s := range streams {
		s.stop()
	}
	ctx, cancel := context.WithTimeout(context.Background(), replyTimeout)
	defer cancel()
	var results []Result
	for _, s := range streams {
		s.sender.Wait()
		for ctx.Err() == nil && s.unanswered() > 0 {
			select {
			case <-s.drained:
			case <-ctx.Done():
			}
		}
		_ = s.conn.Close()
		s.reader.Wait()
		results = append(results, s.result())
	}
	return results
}

func (s *Stream) result() Result {
	r := Result{Source: s.source, Destination: s.destination, Sent: s.sent, Lost: len(s.pending), Gaps: []Gap{}}
	lost := slices.Sorted(maps.Keys(s.pending))
	for i, n := range lost {
		if i == 0 || lost[i-1] != n-1 {
			r.Gaps = append(r.Gaps, Gap{Start: s.pending[n]})
		}
		r.Gaps[len(r.Gaps)-1].Lost++
	}
	return r
}
