// Package daemon owns the running router: the one event loop that drives the
// protocol, and the goroutines that join it to the kernel, the state folder and
// the gNMI server. It holds no logic of any of them.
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

	"github.com/sirupsen/logrus"

	"isis-ttz/router/internal/bfd"
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis"
	"isis-ttz/router/internal/kernel"
	"isis-ttz/router/internal/metrics"
	"isis-ttz/router/internal/northbound"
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
	return run(ctx, o, log, defaultPatience())
}

// run does all that can be refused before it changes anything in the kernel.
func run(ctx context.Context, o Options, log *logrus.Logger, patience patience) error {
	defer queueLog(log)()
	weighings := make(chan os.Signal, 1)
	signal.Notify(weighings, syscall.SIGUSR2)
	defer signal.Stop(weighings)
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
	l := newLoop(log, management(o.Management), patience)
	if err := l.management.admit(startup); err != nil {
		return err
	}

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
		Backend: backend{l}, Feed: l.feed, Store: st, Startup: startup, Credentials: credentials,
		Log: log, Audit: auditLog(log), Metrics: registry, Version: o.Version,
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
	l.core = isis.New(isis.Options{Seed: rand.Uint64(), Walk: walk, Memory: l.recall(st)})
	debug.FreeOSMemory() // loading the YANG schema leaves garbage that an idle router would keep for minutes
	log.WithFields(logrus.Fields{"version": o.Version, "gnmi": listener.Addr()}).Info("ttzd is running")

	return supervise(ctx, func(ctx context.Context) { l.run(ctx, startup.Router()) },
		l.wire.Run, l.links.Run, l.fib.Run, l.bfd.Run, exporter.Run,
		func(ctx context.Context) error { return weighHeap(ctx, log, weighings) },
		func(ctx context.Context) error { return l.walks.run(ctx, log, st.SaveWalk) },
		func(ctx context.Context) error { return l.memory.run(ctx, log, st.SaveMemory) },
		func(ctx context.Context) error {
			defer context.AfterFunc(ctx, server.Stop)()
			return server.Serve(listener)
		})
}

// supervise runs the loop until ctx ends or a part does. The parts outlive the
// loop, so the neighbours hear our goodbye before the routes go.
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
