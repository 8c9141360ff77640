package main

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"syscall"
	"time"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/load"
)

const (
	notificationBuffer = 1 << 29 // for a million routes
	// While more routes are missing than manyRoutes the watcher pauses, as waking
	// it for each would slow down whoever writes them.
	manyRoutes = 200
	pollPause  = 200 * time.Microsecond
)

// A fib follows the load's routes in one node's kernel.
type fib struct {
	node   node
	socket *nl.NetlinkSocket
	buffer []byte
	via    map[uint32]load.Via // by the index of the link
	have   []load.Via          // by the number of the prefix
}

func linkTo(via load.Via) string {
	return map[load.Via]string{load.Left: "eth1", load.Right: "eth2", load.Late: "eth3"}[via]
}

func watchFIB(n node) (*fib, error) {
	f := &fib{node: n, buffer: make([]byte, 1<<16), via: map[uint32]load.Via{}}
	err := n.inNamespace(func() (err error) {
		for _, via := range []load.Via{load.Left, load.Right} {
			link, err := net.InterfaceByName(linkTo(via))
			if err != nil {
				return err
			}
			f.via[uint32(link.Index)] = via
		}
		if f.socket, err = nl.Subscribe(unix.NETLINK_ROUTE, unix.RTNLGRP_IPV4_ROUTE); err != nil {
			return err
		}
		return f.socket.SetReceiveBufferSize(notificationBuffer, true)
	})
	return f, err
}

func (f *fib) close() { f.socket.Close() }

// parse reads an IS-IS route to one of the load's prefixes.
func (f *fib) parse(m syscall.NetlinkMessage) (number int, via load.Via, ok bool) {
	attributes, err := syscall.ParseNetlinkRouteAttr(&m)
	if err != nil {
		return 0, 0, false
	}
	header := nl.DeserializeRtMsg(m.Data)
	for _, a := range attributes {
		switch b := a.Value; a.Attr.Type {
		case unix.RTA_DST:
			address, _ := netip.AddrFromSlice(b)
			number, ok = load.Number(netip.PrefixFrom(address, int(header.Dst_len)))
		case unix.RTA_OIF:
			via |= f.via[binary.NativeEndian.Uint32(b)]
		case unix.RTA_MULTIPATH:
			for ; len(b) >= unix.SizeofRtNexthop; b = b[binary.NativeEndian.Uint16(b):] {
				via |= f.via[binary.NativeEndian.Uint32(b[4:])]
			}
		}
	}
	if m.Header.Type == unix.RTM_DELROUTE {
		via = 0
	}
	return number, via, ok && header.Protocol == unix.RTPROT_ISIS
}

// A goal is the routes that a fib is to have, and how many it lacks.
type goal struct {
	want    []load.Via
	missing int
}

// newGoal returns the goal of having some routes. It first reads the kernel's
// pending notifications, so that the time for those is not measured.
func (f *fib) newGoal(want []load.Via) (*goal, error) {
	f.have = append(f.have, make([]load.Via, len(want)-len(f.have))...)
	g := &goal{want: want}
	for i := range want {
		if f.have[i] != want[i] {
			g.missing++
		}
	}
	return g, f.read(g)
}

// read takes in the notifications that wait.
func (f *fib) read(g *goal) error {
	for {
		n, _, err := unix.Recvfrom(f.socket.GetFd(), f.buffer, unix.MSG_DONTWAIT)
		if errors.Is(err, unix.EAGAIN) {
			return nil
		}
		if err != nil {
			return fmt.Errorf("follow the kernel's routes: %w", err)
		}
		messages, _ := syscall.ParseNetlinkMessage(f.buffer[:n])
		for _, m := range messages {
			if number, via, ok := f.parse(m); ok && number < len(g.want) {
				f.record(g, number, via)
			}
		}
	}
}

// record notes the next hops that the kernel now has for a prefix, and how far that is from the goal.
func (f *fib) record(g *goal, number int, via load.Via) {
	if f.have[number] == g.want[number] {
		g.missing++
	}
	if via == g.want[number] {
		g.missing--
	}
	f.have[number] = via
}

// await returns the time at which the kernel had the routes.
func (f *fib) await(ctx context.Context, g *goal) (time.Time, error) {
	for g.missing > 0 {
		if ctx.Err() != nil {
			return time.Time{}, fmt.Errorf("%d routes are missing or wrong: %w", g.missing, ctx.Err())
		}
		if g.missing > manyRoutes {
			time.Sleep(pollPause)
		}
		_, _ = unix.Poll([]unix.PollFd{{Fd: int32(f.socket.GetFd()), Events: unix.POLLIN}}, 100)
		if err := f.read(g); err != nil {
			return time.Time{}, err
		}
	}
	return time.Now(), nil
}

// verify reads the whole table, which must hold these routes of the load's and no other.
func (f *fib) verify(want []load.Via) error {
	var right, wrong int
	err := f.node.inNamespace(func() error {
		request := nl.NewNetlinkRequest(unix.RTM_GETROUTE, unix.NLM_F_DUMP)
		request.AddData(&nl.RtMsg{RtMsg: unix.RtMsg{Family: unix.AF_INET}})
		return request.ExecuteIter(unix.NETLINK_ROUTE, unix.RTM_NEWROUTE, func(data []byte) bool {
			i, via, ok := f.parse(syscall.NetlinkMessage{Header: syscall.NlMsghdr{Type: unix.RTM_NEWROUTE}, Data: data})
			if ok && i < len(want) && via == want[i] {
				right++
			} else if ok {
				wrong++
			}
			return true
		})
	})
	if err == nil && (right != len(want) || wrong > 0) {
		err = fmt.Errorf("the kernel has %d of the %d routes, and %d others", right, len(want), wrong)
	}
	return err
}
