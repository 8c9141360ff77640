package kernel

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/sirupsen/logrus"
	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

// A setup brings links to their configuration.
//
// Addresses are kept: the kernel itself drops IPv6 ones when a link goes down.
// The administrative state and the MTU are set when the link appears and when
// their configuration changes, and no more, so that "ip link set down" remains
// a way to fail a link. When an MTU or a shutdown leaves the configuration it
// is undone, or a commit that cut the router off could not be rolled back.
type setup struct {
	log     logrus.FieldLogger
	writer  *writer
	config  *config.Router
	applied map[state.LinkIndex]*applied
	wrote   bool
}

// applied is what has been done to one link.
type applied struct {
	name       config.InterfaceName
	sysctlsSet bool
	disabled   config.Optional[bool]
	mtu        int
	ownMTU     int            // the link's MTU before one was configured
	addresses  []netip.Prefix // ours to remove, even if the kernel bears no mark
	problem    string         // the last failure, which is logged only once
}

// apply sets up every link, and reports whether it changed anything.
func (s *setup) apply(links []link) bool {
	before := s.applied
	s.applied = make(map[state.LinkIndex]*applied, len(links))
	s.wrote = false
	for _, l := range links {
		done := before[l.Index]
		if done == nil {
			done = &applied{name: l.Name}
		} else if done.name != l.Name {
			done = &applied{name: l.Name, addresses: done.addresses}
		}
		s.applied[l.Index] = done

		err := s.applyTo(l, done)
		if err == nil || errors.Is(err, unix.ENODEV) {
			done.problem = ""
		} else if done.problem != err.Error() {
			done.problem = err.Error()
			s.log.WithField("interface", l.Name).WithError(err).Error("cannot set up the link; trying again")
		}
	}
	return s.wrote
}

// missed reports whether the last apply did not know a link by its name.
func (s *setup) missed(l link) bool {
	done := s.applied[l.Index]
	return done == nil || done.name != l.Name
}

func (s *setup) unfinished() bool {
	for _, done := range s.applied {
		if done.problem != "" {
			return true
		}
	}
	return false
}

func (s *setup) applyTo(l link, done *applied) error {
	i := slices.IndexFunc(s.config.Interfaces, func(c config.Interface) bool { return c.Name == l.Name })
	if !done.sysctlsSet && (i >= 0 || s.runsISIS(l.Name)) {
		applySysctls(s.log, linkSysctls(l.Name, l.Loopback))
		done.sysctlsSet = true
	}
	if i < 0 {
		return errors.Join(s.setMTU(l, 0, done), s.setAddresses(l, nil, done), s.releaseState(l, done))
	}
	want := s.config.Interfaces[i]
	return errors.Join(s.setMTU(l, want.MTU, done), s.setAddresses(l, want.Addresses, done),
		s.setState(l, want.Disabled, done))
}

func (s *setup) runsISIS(name config.InterfaceName) bool {
	return s.config.ISIS != nil &&
		slices.ContainsFunc(s.config.ISIS.Circuits, func(c config.Circuit) bool { return c.Interface == name })
}

func (l link) device() netlink.Link {
	return &netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: int(l.Index)}}
}

func (s *setup) setMTU(l link, mtu int, done *applied) error {
	if done.mtu == 0 {
		done.ownMTU = l.MTU
	}
	target := mtu
	if mtu == 0 && l.MTU == done.mtu { // any other MTU is the operator's
		target = done.ownMTU
	}
	if mtu != done.mtu && target != 0 && target != l.MTU {
		if err := netlink.LinkSetMTU(l.device(), target); err != nil {
			return fmt.Errorf("set the MTU to %d: %w", target, err)
		}
		s.wrote = true
	}
	done.mtu = mtu
	return nil
}

func (s *setup) setState(l link, disabled bool, done *applied) error {
	if done.disabled != config.Some(disabled) && l.AdminUp == disabled {
		set := netlink.LinkSetUp
		word := "up"
		if disabled {
			set = netlink.LinkSetDown
			word = "down"
		}
		if err := set(l.device()); err != nil {
			return fmt.Errorf("set it %s: %w", word, err)
		}
		s.wrote = true
	}
	done.disabled = config.Some(disabled)
	return nil
}

// releaseState ends the shutdown of a link that is no longer configured.
func (s *setup) releaseState(l link, done *applied) error {
	if done.disabled == config.Some(true) {
		if err := s.setState(l, false, done); err != nil {
			return err
		}
	}
	done.disabled = config.Optional[bool]{}
	return nil
}

func (s *setup) setAddresses(l link, want []netip.Prefix, done *applied) (err error) {
	changes := addressChanges(l, want, done.addresses)
	done.addresses = slices.Clone(want)
	write(s.writer, changes, addressChange.encode, func(c addressChange, failure error) {
		if failure == nil {
			s.wrote = true
			return
		}
		err = errors.Join(err, fmt.Errorf("%s: %w", c, failure))
		if c.remove {
			done.addresses = append(done.addresses, c.prefix)
		}
	})
	return err
}

// addressChanges removes old IPv6 addresses first, since one cannot be on a
// link with two lengths. It removes old IPv4 addresses last, since the kernel
// drops the routes over a link that is left with none.
func addressChanges(l link, want, ours []netip.Prefix) []addressChange {
	var first, add, last []addressChange
	for _, a := range l.all {
		if slices.Contains(want, a.prefix) || !a.marked && !slices.Contains(ours, a.prefix) {
			continue
		}
		removal := addressChange{link: l.Index, prefix: a.prefix, remove: true}
		if a.prefix.Addr().Is6() {
			first = append(first, removal)
		} else {
			last = append(last, removal)
		}
	}
	for _, p := range want {
		if !slices.ContainsFunc(l.all, func(a address) bool { return a.prefix == p }) {
			add = append(add, addressChange{link: l.Index, prefix: p})
		}
	}
	return slices.Concat(first, add, last)
}
