package config

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"isis-ttz/router/internal/pdu"
)

// The limits of a configuration.
const (
	MaxHostname = 255  // bytes: what one TLV holds
	MaxCircuits = 4096 // IS-IS interfaces
	MaxLANs     = 255  // broadcast circuits: each needs a pseudonode ID
	MinLSPSize  = 512
	MaxLSPSize  = 16000

	maxInterfaceName = 15
	// refreshMargin is the least time for a refreshed LSP to cross the network.
	refreshMargin = 10 * time.Second
)

// Validate checks what no single value can show, and returns the first problem as an [*Error].
func (r *Router) Validate() error {
	if len(r.Hostname) > MaxHostname {
		return in(InSystem, fmt.Errorf("the host name has %d bytes; the limit is %d", len(r.Hostname), MaxHostname))
	}
	for _, i := range r.Interfaces {
		if err := i.validate(); err != nil {
			return &Error{Part: InInterface, Interface: i.Name, Cause: err}
		}
	}
	for _, s := range r.Statics {
		if err := s.validate(); err != nil {
			return &Error{Part: InStatic, Prefix: s.Prefix, Cause: err}
		}
	}
	if r.BGP != nil {
		if err := r.BGP.validate(); err != nil {
			return in(InBGP, err)
		}
	}
	if r.ISIS == nil {
		return nil
	}
	return in(InGlobal, r.ISIS.validate())
}

func (n InterfaceName) validate() error {
	forbidden := func(r rune) bool { return r <= ' ' || r == '/' || r == ':' || r == 0x7F }
	if n == "" || len(n) > maxInterfaceName || strings.ContainsFunc(string(n), forbidden) {
		return fmt.Errorf("a Linux interface name has 1 to %d bytes, and no space, slash or colon", maxInterfaceName)
	}
	return nil
}

func (i Interface) validate() error {
	for _, p := range i.Addresses {
		if a := p.Addr(); !p.IsValid() || a.IsMulticast() || a.IsUnspecified() || a.Is4In6() {
			return fmt.Errorf("%s is no unicast address", p)
		}
	}
	return i.Name.validate()
}

func (s StaticRoute) validate() error {
	for _, hop := range s.NextHops {
		switch a := hop.Address; {
		case a.IsValid() && a.Is4() != s.Prefix.Addr().Is4():
			return fmt.Errorf("next hop %s is of the other address family", a)
		case a.IsMulticast() || a.IsUnspecified() || a.Is4In6():
			return fmt.Errorf("next hop %s is no unicast address", a)
		case a.Is6() && a.IsLinkLocalUnicast() && hop.Interface == "":
			return fmt.Errorf("next hop %s is link-local, so it needs an interface", a)
		}
	}
	return validateMasked(s.Prefix)
}

func validateMasked(p netip.Prefix) error {
	if p != p.Masked() {
		return fmt.Errorf("%s has bits set past its length; write %s", p, p.Masked())
	}
	return nil
}

func (c *ISIS) validate() error {
	switch {
	case len(c.Areas) == 0 || len(c.Areas) > pdu.MaxAreas:
		return fmt.Errorf("it needs 1 to %d NETs, and has %d", pdu.MaxAreas, len(c.Areas))
	case c.SystemID == pdu.SystemID{}:
		return errors.New("the system ID must not be all zeros")
	case c.Levels == 0:
		return errors.New("no level is enabled")
	case c.MaxPaths < 1:
		return errors.New("max-ecmp-paths must be at least 1")
	case c.LSPSize < MinLSPSize || c.LSPSize > MaxLSPSize:
		return fmt.Errorf("lsp-mtu-size %d is not from %d to %d", c.LSPSize, MinLSPSize, MaxLSPSize)
	case c.LSPRefresh < time.Second || c.LSPRefresh+refreshMargin > c.LSPLifetime:
		return fmt.Errorf("lsp-refresh-interval (%v) must be at least 1s, and %v below lsp-lifetime-interval (%v)",
			c.LSPRefresh, refreshMargin, c.LSPLifetime)
	}
	for level := range c.Levels.All {
		if err := c.validateLevel(c.Level[level.Index()]); err != nil {
			return &Error{Part: InLevel, Level: level, Cause: err}
		}
	}
	if err := c.validateCircuits(); err != nil {
		return in(InCircuits, err)
	}
	if err := c.validateSegments(); err != nil {
		return in(InSegments, err)
	}
	return in(InZones, c.validateZone())
}

func (c *ISIS) validateLevel(l Level) error {
	if l.MetricStyle == Narrow && l.TrafficEngineering {
		return errors.New("traffic engineering needs wide metrics")
	}
	for _, s := range l.Summaries {
		if err := validateMasked(s.Prefix); err != nil {
			return fmt.Errorf("summary: %w", err)
		}
	}
	return l.Authentication.validate()
}

func (a Authentication) validate() error {
	for _, k := range a.Keys {
		if k.Algorithm < pdu.ClearText || k.Algorithm > pdu.HMACSHA512 {
			return fmt.Errorf("%v has no algorithm", k.Key)
		}
		if k.Secret == "" || len(k.Secret) > pdu.MaxSecret {
			return fmt.Errorf("the secret of %v must have 1 to %d bytes", k.Key, pdu.MaxSecret)
		}
	}
	return nil
}

func (c *ISIS) validateCircuits() error {
	if len(c.Circuits) > MaxCircuits {
		return fmt.Errorf("it has %d interfaces; the limit is %d", len(c.Circuits), MaxCircuits)
	}
	lans := 0
	for _, circuit := range c.Circuits {
		if err := c.validateCircuit(circuit); err != nil {
			return &Error{Part: InCircuit, Interface: circuit.Interface, Cause: err}
		}
		if !circuit.PointToPoint && !circuit.Passive {
			lans++
		}
	}
	if lans > MaxLANs {
		return fmt.Errorf("it has %d broadcast interfaces; the limit is %d, so make some point-to-point", lans, MaxLANs)
	}
	return nil
}

func (c *ISIS) validateCircuit(circuit Circuit) error {
	if circuit.CSNPInterval < time.Second {
		return errors.New("csnp-interval must be at least 1s")
	}
	for level := range (c.Levels & circuit.Levels).All {
		l := circuit.Level[level.Index()]
		switch {
		case max(l.Metric, l.IPv6Metric) > pdu.MaxLinkMetric:
			return fmt.Errorf("metric %d is above %d", max(l.Metric, l.IPv6Metric), pdu.MaxLinkMetric)
		case l.Metric > pdu.MaxNarrowMetric && c.Level[level.Index()].MetricStyle != Wide:
			return fmt.Errorf("metric %d does not fit level %d's narrow metrics, which end at %d",
				l.Metric, level, pdu.MaxNarrowMetric)
		case l.Priority > pdu.MaxPriority:
			return fmt.Errorf("priority %d is above %d", l.Priority, pdu.MaxPriority)
		case l.HelloInterval <= 0 || l.HelloMultiplier < 2:
			return errors.New("hello-interval must be above 0, and hello-multiplier at least 2")
		}
		if err := l.Authentication.validate(); err != nil {
			return err
		}
	}
	return circuit.Interface.validate()
}
