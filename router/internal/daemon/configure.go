package daemon

import (
	"fmt"
	"os"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/driver"
	"isis-ttz/router/internal/kernel"
	"isis-ttz/router/internal/northbound"
	"isis-ttz/router/internal/state"
)

// Check refuses a startup file if [Run] would, and changes nothing.
func Check(file string, management config.InterfaceName) (*config.Router, error) {
	startup, err := northbound.ReadConfig(file)
	if err != nil {
		return nil, err
	}
	return startup.Router(), checkStartup(startup, management)
}

func checkStartup(startup *northbound.Startup, management config.InterfaceName) error {
	var links []state.Link
	if management != "" { // only its checks need them
		var err error
		if links, err = kernel.ListLinks(); err != nil {
			return err
		}
	}
	if err := driver.CheckStartup(startup.Router(), management, links); err != nil {
		return fmt.Errorf("%s: %w", startup.Source(), err)
	}
	return nil
}

// configure gives a configuration that has been checked to every part that has a share in it.
func (l *loop) configure(now time.Time, cfg *config.Router) {
	if cfg.Hostname == "" {
		named := *cfg
		named.Hostname, _ = os.Hostname() // failing that, IS-IS advertises none
		cfg = &named
	}
	hadBGP := l.hasBGP()
	l.log.SetLevel(logLevel(cfg.LogLevel, l.defaultLogLevel))
	l.links.Configure(cfg)
	l.driver.Configure(now, cfg)
	l.configureBGP(hadBGP)
	l.useLinks()
}

// setLinks takes a snapshot of the kernel's links.
func (l *loop) setLinks(now time.Time, links []state.Link) {
	if l.driver.SetLinks(now, links) {
		l.feed.Links(links)
		l.linksToBGP()
	}
	l.useLinks()
}

// useLinks has the kernel take in PDUs and labelled packets where the router wants them.
func (l *loop) useLinks() {
	l.driver.LinksRefused(l.wire.Use(l.driver.PDULinks()))
	l.fib.AcceptLabels(l.driver.LabelLinks())
}
