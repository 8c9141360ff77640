// Package daemon owns the running router: the one event loop around the driver,
// and the goroutines that join it to the kernel, the state folder, BFD, BGP and
// the gNMI server. It holds no logic of any of them, nor any that the simulator
// needs too: that is the driver's.
//
// The loop sends the hellos, so it waits for nothing but its next event.
// Routes, the disk, the log, subscribers and the planning of a migration each
// have a goroutine, and a queue that never blocks the loop.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/signal"
	"runtime/debug"
	"sync"
	"syscall"
	"time"

	"github.com/sirupsen/logrus"

	"isis-ttz/router/internal/bfd"
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/driver"
	"isis-ttz/router/internal/isis"
	"isis-ttz/router/internal/kernel"
	"isis-ttz/router/internal/metrics"
	"isis-ttz/router/internal/northbound"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/store"
)

// Options are what the command line says.
type Options struct {
	ConfigFile string // may be empty
	StateDir   string
	Listen     string
	// MetricsListen is the address of the Prometheus metrics. Empty serves none.
	MetricsListen string
	Credentials   northbound.CredentialOptions
	// Management is an interface that the router must leave alone. It may be empty.
	Management config.InterfaceName
	// NoKernelLabels leaves the kernel's MPLS alone, whatever segment routing advertises.
	NoKernelLabels bool
	Version        string
}

// Run is the router, until one of its parts fails, or ctx ends and it has
// drained or, for [ErrRestart], told its neighbours. The level that log has is
// in force whenever the configuration names none.
func Run(ctx context.Context, o Options, log *logrus.Logger) error {
	return run(ctx, o, log, driver.DefaultLeftoverTimes())
}

// run does all that can be refused before it changes anything in the kernel.
func run(ctx context.Context, o Options, log *logrus.Logger, leftovers driver.LeftoverTimes) error {
	defer queueLog(log)()
	heapRequests := make(chan os.Signal, 1)
	signal.Notify(heapRequests, syscall.SIGUSR2)
	defer signal.Stop(heapRequests)
	if err := kernel.CheckPrivileges(); err != nil {
		return err
	}
	release, err := claim(o.StateDir)
	if err != nil {
		return err
	}
	defer release()

	st, err := store.Open(o.StateDir)
	if err != nil {
		return err
	}
	walk, err := st.Walk()
	if err != nil {
		return err
	}
	startup, err := northbound.LoadConfig(o.ConfigFile, st, log)
	if err != nil {
		return err
	}
	if err := checkStartup(startup, o.Management); err != nil {
		return err
	}
	l := newLoop(log, o.Management)

	credentials, err := northbound.LoadCredentials(o.Credentials, st, log)
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", o.Listen)
	if err != nil {
		return fmt.Errorf("serve gNMI: %w", err)
	}
	defer listener.Close()
	registry := metrics.NewRegistry(backend{l}, o.Version)
	registry.MustRegister(l.stepTimes.Collectors()...)
	exporter, err := metrics.Listen(o.MetricsListen, registry)
	if err != nil {
		return err
	}
	defer exporter.Close()
	server, err := northbound.New(northbound.Options{
		Backend:     backend{l},
		Feed:        l.feed,
		Store:       st,
		Startup:     startup,
		Credentials: credentials,
		Log:         log,
		Audit:       auditLog(log),
		Metrics:     registry,
		Version:     o.Version,
	})
	if err != nil {
		return err
	}

	if l.bfd, err = bfd.Open(log); err != nil {
		return err
	}
	defer l.bfd.Close()
	if l.host, err = openHost(log, startup.Router(), o.NoKernelLabels); err != nil {
		return err
	}
	defer l.closeHost()
	core := isis.New(isis.Options{Seed: rand.Uint64(), Walk: walk, Memory: l.restartMemory(st)})
	l.driver = driver.New(time.Now(), core, driver.Options{
		Management:   o.Management,
		Leftovers:    leftovers,
		InheritedBGP: l.fib.InheritedBGP(),
		BeforeRIB:    l.sendFrames,
	})
	debug.FreeOSMemory() // loading the YANG schema leaves garbage that an idle router would keep for minutes
	log.WithFields(logrus.Fields{"version": o.Version, "gnmi": listener.Addr()}).Info("ttzd is running")

	return supervise(ctx, func(ctx context.Context) { l.run(ctx, startup.Router()) },
		l.wire.Run, l.links.Run, l.fib.Run, l.bfd.Run, exporter.Run,
		func(ctx context.Context) error { return logHeapSize(ctx, log, heapRequests) },
		func(ctx context.Context) error { return l.walks.run(ctx, log, st.SaveWalk) },
		func(ctx context.Context) error { return l.memory.run(ctx, log, st.SaveMemory) },
		func(ctx context.Context) error {
			defer context.AfterFunc(ctx, server.Stop)()
			return server.Serve(listener)
		})
}

// restartMemory returns what the last ttzd stored for a graceful restart, if its routes are still in place.
// The router can start without it, so a damaged file stops nothing.
func (l *loop) restartMemory(st *store.Store) state.Memory {
	if !l.fib.Inherited() {
		return state.Memory{}
	}
	memory, err := st.Memory()
	if err != nil {
		l.log.WithError(err).Warn("the restart is not graceful")
	}
	return memory
}

// supervise runs the loop until ctx ends or a part does. The parts outlive the
// loop, so the neighbours hear our farewell before the routes go.
func supervise(ctx context.Context, loop func(context.Context), parts ...func(context.Context) error) error {
	partsCtx, stopParts := context.WithCancel(context.WithoutCancel(ctx))
	loopCtx, stopLoop := context.WithCancelCause(ctx)
	defer stopLoop(nil)

	var running sync.WaitGroup
	errs := make([]error, len(parts))
	for i, part := range parts {
		running.Go(func() {
			errs[i] = part(partsCtx)
			stopLoop(errPartEnded)
		})
	}
	loop(loopCtx)
	stopParts()
	running.Wait()
	return errors.Join(errs...)
}
