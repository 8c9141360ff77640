package kernel

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/sirupsen/logrus"
	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/state"
)

const (
	// settleTime lets the protocol react to a link change before the audit
	// does, and makes one audit of many notifications. It grows with the table,
	// so that however busy the links are, audits take a small part of the time.
	settleTime     = 20 * time.Millisecond
	settlePerRoute = 10 * time.Microsecond

	minRetry   = 100 * time.Millisecond
	quietRetry = 800 * time.Millisecond
	maxRetry   = 10 * time.Second
)

// FIB keeps our routes in the kernel's main table: it installs them, puts back
// those that go missing, and never touches anyone else's.
type FIB struct {
	log       logrus.FieldLogger
	watcher   *watcher
	wake      wakeUp
	installed latest[uint64]

	inherited    bool // an earlier ttzd has left IS-IS routes
	inheritedBGP bool // an earlier ttzd has left BGP routes
	leaveInPlace atomic.Bool

	mu    sync.Mutex
	inbox requests

	// The rest belongs to Run.
	table   table
	labels  *labelTable
	version uint64        // the version to report once no route is behind
	retry   time.Duration // the time until the next attempt; zero while all is well
	alarmed bool          // a failure has been logged
}

// requests are what callers have asked for since Run last looked.
type requests struct {
	changes       [][]state.Route
	labels        []state.LabelRoute
	labelLinks    *[]state.Link
	version       uint64
	dropLeftovers bool // remove the leftovers that are not BGP's
	dropBGP       bool // remove BGP's leftovers
}

func (q *requests) drops(r *route) bool {
	if r.have.protocol == protocolBGP {
		return r.leftover && q.dropBGP
	}
	return r.leftover && q.dropLeftovers
}

// OpenFIB adopts the routes that an earlier ttzd left behind. Each stays until
// it is updated, or until DropLeftovers.
func OpenFIB(log logrus.FieldLogger) (*FIB, error) {
	_, err := listNexthops()
	inline := errors.Is(err, unix.EOPNOTSUPP)
	if inline {
		log.Info("the kernel has no next-hop objects; using plain multipath routes")
	}
	return openFIB(log, inline)
}

func openFIB(log logrus.FieldLogger, inline bool) (*FIB, error) {
	watcher, writer, err := openNetlink(
		unix.RTNLGRP_IPV4_ROUTE, unix.RTNLGRP_IPV6_ROUTE, unix.RTNLGRP_NEXTHOP, unix.RTNLGRP_MPLS_ROUTE,
		unix.RTNLGRP_LINK, unix.RTNLGRP_IPV4_IFADDR, unix.RTNLGRP_IPV6_IFADDR,
	)
	if err != nil {
		return nil, err
	}
	f := &FIB{
		log:       log,
		watcher:   watcher,
		wake:      newWakeUp(),
		installed: newLatest[uint64](),
		labels:    newLabelTable(log, writer),
		table: table{
			log:           log,
			writer:        writer,
			nexthops:      nexthops{writer: writer, inline: inline},
			routes:        map[netip.Prefix]*route{},
			keepLeftovers: true,
		},
	}
	if err := errors.Join(f.ignoreOwnWrites(), f.table.audit(), f.labels.audit()); err != nil {
		f.Close()
		return nil, err
	}
	if n := len(f.table.routes); n > 0 {
		log.WithField("routes", n).Info("adopted the routes of an earlier run")
	}
	for _, r := range f.table.routes {
		f.inherited = f.inherited || r.have.protocol == protocolISIS
		f.inheritedBGP = f.inheritedBGP || r.have.protocol == protocolBGP
	}
	return f, nil
}

// Inherited reports whether an IS-IS route of an earlier ttzd was found.
func (f *FIB) Inherited() bool { return f.inherited }

// LeaveInPlace has Run end without removing anything, for the next ttzd to adopt.
func (f *FIB) LeaveInPlace() { f.leaveInPlace.Store(true) }

// ignoreOwnWrites has the kernel drop the echoes of our own requests.
func (f *FIB) ignoreOwnWrites() error {
	port, err := f.table.writer.socket.GetPid()
	if err != nil {
		return fmt.Errorf("find the netlink port: %w", err)
	}
	const portOffset = 12 // where struct nlmsghdr has the sender's port
	return attachFilter(f.watcher.socket.GetFd(), []bpf.Instruction{
		bpf.LoadAbsolute{Off: portOffset, Size: 4}, // reads in network byte order
		bpf.JumpIf{
			Cond:     bpf.JumpEqual,
			Val:      binary.BigEndian.Uint32(binary.NativeEndian.AppendUint32(nil, port)),
			SkipTrue: 1,
		},
		bpf.RetConstant{Val: keepPacket},
		bpf.RetConstant{Val: dropPacket},
	})
}

// Update queues changed and withdrawn routes, and returns at once. A version
// other than zero comes back from Installed. Versions must rise.
func (f *FIB) Update(changes []state.Route, version uint64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.inbox.changes = append(f.inbox.changes, changes)
	f.inbox.version = max(f.inbox.version, version)
	f.wake.signal()
}

// Installed delivers the newest version up to which the kernel has every
// IS-IS route. It is silent for as long as the kernel refuses one.
func (f *FIB) Installed() <-chan uint64 { return f.installed }

// DropLeftovers removes the adopted routes and labels that no Update has named, but for BGP's.
func (f *FIB) DropLeftovers() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.inbox.dropLeftovers = true
	f.wake.signal()
}

// InheritedBGP reports whether an earlier run had left BGP routes.
func (f *FIB) InheritedBGP() bool { return f.inheritedBGP }

// DropBGPLeftovers is DropLeftovers for BGP's routes, whose sessions return after IS-IS.
func (f *FIB) DropBGPLeftovers() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.inbox.dropBGP = true
	f.wake.signal()
}

// Run keeps the routes until ctx ends, and then removes them.
func (f *FIB) Run(ctx context.Context) error {
	stopped := make(chan error, 1)
	go func() { stopped <- f.watcher.run(ctx, mayDisturbRoutes) }()

	var disturbed, retry <-chan time.Time
	for {
		var err error
		audit := false
		select {
		case err := <-stopped:
			if f.leaveInPlace.Load() {
				return err
			}
			return errors.Join(err, f.removeAll())
		case <-f.watcher.changed:
			if disturbed == nil {
				disturbed = time.After(settleTime + time.Duration(len(f.table.routes))*settlePerRoute)
			}
			continue
		case <-disturbed:
			audit = true
		case <-retry:
			audit = true
		case <-f.wake:
		}
		if audit {
			err = errors.Join(f.table.audit(), f.labels.audit())
			disturbed = nil
			retry = nil
		}
		err = errors.Join(err, f.serve())
		switch {
		case err != nil && retry == nil:
			retry = time.After(f.backOff(err))
		case err == nil && audit:
			f.recovered()
		}
	}
}

// serve carries out the requests that wait, and any repairs.
func (f *FIB) serve() error {
	f.mu.Lock()
	todo := f.inbox
	f.inbox = requests{}
	f.mu.Unlock()

	for _, changes := range todo.changes {
		for _, change := range changes {
			f.table.set(change)
		}
	}
	if todo.dropLeftovers || todo.dropBGP {
		f.table.keepLeftovers = f.table.keepLeftovers && !todo.dropLeftovers
		if n := f.table.withdraw(todo.drops); n > 0 {
			f.log.WithField("routes", n).Info("removing the stale routes of an earlier run")
		}
	}
	err := errors.Join(f.table.flush(), f.labels.serve(todo))
	f.version = max(f.version, todo.version)
	if f.version != 0 && f.table.behind == 0 {
		f.installed.put(f.version)
		f.version = 0
	}
	return errors.Join(err, f.table.nexthops.sweep())
}

// backOff logs a failure and returns the time until the next attempt. A short
// one is ordinary: a link went down, and the protocol has yet to route around it.
func (f *FIB) backOff(err error) time.Duration {
	if f.retry < quietRetry {
		f.log.WithError(err).Debug("the kernel refused a change; trying again")
	} else if !f.alarmed || f.retry == maxRetry {
		f.alarmed = true
		f.log.WithError(err).Error("the kernel refuses a change; trying again")
	}
	f.retry = min(max(2*f.retry, minRetry), maxRetry)
	return f.retry
}

func (f *FIB) recovered() {
	if f.alarmed {
		f.log.Info("the kernel has all routes again")
	}
	f.retry = 0
	f.alarmed = false
}

func (f *FIB) removeAll() error {
	err := f.table.audit()
	f.table.withdraw(func(*route) bool { return true })
	return errors.Join(err, f.table.flush(), f.table.nexthops.sweep(), f.labels.removeAll())
}

// Close releases the sockets, once Run has returned. Without Run, it leaves
// the kernel as it was.
func (f *FIB) Close() {
	f.watcher.close()
	f.table.writer.close()
}

// mayDisturbRoutes reports whether a notification calls for an audit. One about a route
// does only if that is a label, or has our table and metric.
func mayDisturbRoutes(m syscall.NetlinkMessage) bool {
	if m.Header.Type != unix.RTM_NEWROUTE && m.Header.Type != unix.RTM_DELROUTE {
		return true
	}
	_, inOurPlace := parseRoute(m.Data)
	return inOurPlace || m.Data[0] == unix.AF_MPLS
}
