package daemon

import (
	"errors"
	"time"

	"isis-ttz/router/internal/driver"
)

// ErrRestart is the cause that ends the context of [Run] if another ttzd will
// follow: the neighbours are asked to wait, and the routes stay.
var ErrRestart = errors.New("the router is to restart")

// errPartEnded is the cause for a stop that cannot wait for a drain.
var errPartEnded = errors.New("a part of the router has ended")

func (l *loop) beginStop(now time.Time, cause error) {
	stop := driver.Stop{Restart: errors.Is(cause, ErrRestart)}
	if protocol := l.driver.Config().ISIS; protocol != nil && !errors.Is(cause, errPartEnded) {
		stop.DrainLimit = protocol.Restart.Drain
	}
	if l.driver.BeginStop(now, stop) {
		l.log.Info("ttzd is stopping for a restart, and leaves its routes in place")
		return
	}
	if stop.Restart {
		l.log.Warn("graceful restart is off, so the routes cannot stay")
	}
	l.log.Info("ttzd is stopping")
	l.drainBGP()
}
