package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/load"
)

const (
	routesPerBatch = 256
	rtaNexthopID   = 30
)

// measureFloor times the kernel alone: it takes the load's routes through the
// same changes, from messages that are encoded beforehand and ask for no answer.
func measureFloor(ctx context.Context, l lab, routers int) (figures, error) {
	// A next-hop object's ID is its set of neighbours.
	const commands = "ip nexthop add id %[1]d via %[3]s dev eth1 onlink && " +
		"ip nexthop add id %[2]d via %[4]s dev eth2 onlink && " +
		"ip nexthop add id %[5]d group %[1]d/%[2]d"
	setup := fmt.Sprintf(commands, load.Left, load.Right,
		addressOf(load.Left), addressOf(load.Right), load.Left|load.Right)
	if _, err := l.exec(ctx, "subject", "sh", "-c", setup); err != nil {
		return nil, err
	}
	n, err := l.node(ctx, "subject")
	if err != nil {
		return nil, err
	}
	f, err := watchFIB(n)
	if err != nil {
		return nil, err
	}
	defer f.close()

	network := load.NewNetwork(routers)
	result := figures{}
	for _, step := range []struct {
		quantity quantity
		change   func()
	}{
		{coldStart, func() {}},
		{linkChange, func() { network.SetShortcut(true) }},
		{prefixAdded, func() { network.AddPrefix() }},
	} {
		step.change()
		if result[step.quantity], err = writeRoutes(ctx, f, network.Routes()); err != nil {
			return nil, fmt.Errorf("%s: %w", step.quantity, err)
		}
	}
	return result, f.verify(network.Routes())
}

func writeRoutes(ctx context.Context, f *fib, want []load.Via) (seconds float64, _ error) {
	g, err := f.newGoal(want)
	if err != nil {
		return 0, err
	}
	var messages, batches [][]byte
	for i, via := range want {
		if via != f.have[i] {
			messages = append(messages, routeMessage(i, via))
		}
	}
	for batch := range slices.Chunk(messages, routesPerBatch) {
		batches = append(batches, slices.Concat(batch...))
	}

	var start, end time.Time
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { // the kernel has as much to tell as beside a router
		_, err := f.await(ctx, g)
		return err
	})
	group.Go(func() error {
		return f.node.inNamespace(func() error {
			socket, err := nl.Subscribe(unix.NETLINK_ROUTE)
			if err != nil {
				return err
			}
			defer socket.Close()
			start = time.Now()
			for i := 0; i < len(batches) && err == nil; i++ {
				err = unix.Sendto(socket.GetFd(), batches[i], 0, &unix.SockaddrNetlink{Family: unix.AF_NETLINK})
			}
			end = time.Now()
			return err
		})
	})
	err = group.Wait()
	return end.Sub(start).Seconds(), err
}

func routeMessage(number int, via load.Via) []byte {
	prefix := load.Prefix(number)
	header := nl.NewRtMsg()
	header.Family = unix.AF_INET
	header.Dst_len = uint8(prefix.Bits())
	header.Protocol = unix.RTPROT_ISIS
	request := nl.NewNetlinkRequest(unix.RTM_NEWROUTE, unix.NLM_F_CREATE|unix.NLM_F_REPLACE)
	request.AddData(header)
	request.AddData(nl.NewRtAttr(unix.RTA_DST, prefix.Addr().AsSlice()))
	request.AddData(nl.NewRtAttr(rtaNexthopID, nl.Uint32Attr(uint32(via))))
	return request.Serialize()
}
