package kernel

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"slices"
	"syscall"
	"time"

	"github.com/sirupsen/logrus"
	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

const linkRetry = time.Second

// Links follows the namespace's interfaces, and sets on them what is configured.
type Links struct {
	log       logrus.FieldLogger
	watcher   *watcher
	setup     *setup
	configs   latest[*config.Router]
	snapshots latest[[]state.Link]
}

// OpenLinks applies the first configuration to the links that exist. A first
// snapshot is ready when it returns.
func OpenLinks(log logrus.FieldLogger, cfg *config.Router) (*Links, error) {
	watcher, writer, err := openNetlink(unix.RTNLGRP_LINK, unix.RTNLGRP_IPV4_IFADDR, unix.RTNLGRP_IPV6_IFADDR)
	if err != nil {
		return nil, err
	}
	l := &Links{
		log:       log,
		watcher:   watcher,
		setup:     &setup{log: log, writer: writer, config: cfg},
		configs:   newLatest[*config.Router](),
		snapshots: newLatest[[]state.Link](),
	}
	if err := l.refresh(); err != nil {
		l.Close()
		return nil, err
	}
	return l, nil
}

// Snapshots delivers all links, by index, whenever any of them may have
// changed. A reader that is behind gets only the newest.
func (l *Links) Snapshots() <-chan []state.Link { return l.snapshots }

// Configure replaces the configuration, without waiting for the kernel. It
// belongs to one goroutine.
func (l *Links) Configure(cfg *config.Router) { l.configs.put(cfg) }

// Run follows the links until ctx ends. It leaves them as they are.
func (l *Links) Run(ctx context.Context) error {
	stopped := make(chan error, 1)
	go func() { stopped <- l.watcher.run(ctx, func(syscall.NetlinkMessage) bool { return true }) }()

	var err error
	for {
		var retry <-chan time.Time
		if err != nil || l.setup.unfinished() {
			retry = time.After(linkRetry)
		}
		select {
		case err := <-stopped:
			return err
		case l.setup.config = <-l.configs:
		case <-l.watcher.changed:
		case <-retry:
		}
		if err = l.refresh(); err != nil {
			l.log.WithError(err).Warn("cannot read the links; trying again")
		}
	}
}

// Close releases the sockets, once Run has returned.
func (l *Links) Close() {
	l.watcher.close()
	l.setup.writer.close()
}

// refresh reads the links, sets them up, and publishes the result. A link that
// has come or been renamed meanwhile waits for the refresh that its own event brings.
func (l *Links) refresh() error {
	links, err := listLinks()
	if err == nil && l.setup.apply(links) {
		links, err = listLinks()
	}
	if err != nil {
		return err
	}
	l.snapshots.put(snapshot(slices.DeleteFunc(links, l.setup.missed)))
	return nil
}

// ListLinks reads the links once, and changes nothing.
func ListLinks() ([]state.Link, error) {
	links, err := listLinks()
	return snapshot(links), err
}

func snapshot(links []link) []state.Link {
	all := make([]state.Link, len(links))
	for i, l := range links {
		all[i] = l.Link
	}
	return all
}

// A link is an interface with what only this package needs to know of it.
type link struct {
	state.Link
	all []address // every address, tentative ones too
}

func listLinks() ([]link, error) {
	devices, err := uninterrupted(netlink.LinkList)
	if err != nil {
		return nil, fmt.Errorf("list the links: %w", err)
	}
	addresses, err := listAddresses()
	if err != nil {
		return nil, fmt.Errorf("list the addresses: %w", err)
	}
	byLink := map[state.LinkIndex][]address{}
	for _, a := range addresses {
		byLink[a.link] = append(byLink[a.link], a)
	}
	links := make([]link, len(devices))
	for i, device := range devices {
		links[i] = newLink(device.Attrs(), byLink[state.LinkIndex(device.Attrs().Index)])
	}
	slices.SortFunc(links, func(a, b link) int { return cmp.Compare(a.Index, b.Index) })
	return links, nil
}

func newLink(device *netlink.LinkAttrs, addresses []address) link {
	const working = unix.IFF_UP | unix.IFF_LOWER_UP | unix.IFF_RUNNING
	l := link{all: addresses, Link: state.Link{
		Index:    state.LinkIndex(device.Index),
		Name:     config.InterfaceName(device.Name),
		MTU:      device.MTU,
		Loopback: device.RawFlags&unix.IFF_LOOPBACK != 0,
		AdminUp:  device.RawFlags&unix.IFF_UP != 0,
		Up:       device.RawFlags&working == working,
	}}
	if len(device.HardwareAddr) == len(l.MAC) {
		l.MAC = pdu.MAC(device.HardwareAddr)
	}
	for _, a := range addresses {
		if !a.tentative {
			l.Addresses = append(l.Addresses, a.prefix)
		}
	}
	slices.SortFunc(l.Addresses, func(a, b netip.Prefix) int {
		return cmp.Or(a.Addr().Compare(b.Addr()), cmp.Compare(a.Bits(), b.Bits()))
	})
	return l
}
