package daemon

import (
	"github.com/sirupsen/logrus"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/kernel"
)

// host is the router's access to the kernel: packet sockets, routes and links.
type host struct {
	wire  *kernel.Wire
	fib   *kernel.FIB
	links *kernel.Links
}

func openHost(log logrus.FieldLogger, cfg *config.Router, noLabels bool) (host, error) {
	wire, err := kernel.OpenWire(log)
	if err != nil {
		return host{}, err
	}
	fib, err := kernel.OpenFIB(log)
	if err != nil {
		wire.Close()
		return host{}, err
	}
	if noLabels {
		fib.LeaveLabelsOut()
	}
	kernel.EnableForwarding(log)
	links, err := kernel.OpenLinks(log, cfg)
	if err != nil {
		wire.Close()
		fib.Close()
		return host{}, err
	}
	return host{wire, fib, links}, nil
}

func (h host) closeHost() {
	h.wire.Close()
	h.fib.Close()
	h.links.Close()
}
