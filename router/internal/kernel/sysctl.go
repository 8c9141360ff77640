package kernel

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/sirupsen/logrus"

	"isis-ttz/router/internal/config"
)

// A sysctl is a kernel setting that a router needs.
type sysctl struct {
	path, value string // the path is below /proc/sys
	otherwise   string // what happens without it
	// overriddenBy is the setting of all links that the kernel follows if it has this value, or empty.
	overriddenBy string
}

// routerSysctls are the settings of the whole namespace. The kernel combines
// those under "all" with each link's own, so they must allow what
// [linkSysctls] asks for.
func routerSysctls() []sysctl {
	return []sysctl{
		{path: "net/ipv4/ip_forward", value: "1", otherwise: "IPv4 is not forwarded"},
		{path: "net/ipv6/conf/all/forwarding", value: "1", otherwise: "IPv6 is not forwarded"},
		{path: "net/ipv4/conf/all/rp_filter", value: "0", otherwise: "traffic on asymmetric paths may be dropped"},
		{path: "net/ipv4/conf/all/send_redirects", value: "0", otherwise: "neighbours may be sent ICMP redirects"},
	}
}

func linkSysctls(name config.InterfaceName, loopback bool) []sysctl {
	own := func(family, key, value, otherwise string) sysctl {
		return sysctl{path: filepath.Join("net", family, "conf", string(name), key), value: value, otherwise: otherwise}
	}
	ownOrAll := func(family, key, otherwise string) sysctl {
		s := own(family, key, "1", otherwise)
		s.overriddenBy = filepath.Join("net", family, "conf/all", key)
		return s
	}
	addressing := []sysctl{
		ownOrAll("ipv4", "promote_secondaries", "removing an address removes the others of its subnet"),
		own("ipv6", "disable_ipv6", "0", "the link has no IPv6"),
	}
	forwarding := own("ipv4", "forwarding", "1", "IPv4 is not forwarded")
	reversePath := own("ipv4", "rp_filter", "0", "traffic on asymmetric paths may be dropped")
	if loopback { // it has no neighbour and no carrier, but what is under a label that ends here comes in by it
		return append(addressing, forwarding, reversePath)
	}
	const attracts = "a link without carrier still attracts its subnet's traffic"
	return append([]sysctl{
		forwarding,
		reversePath,
		own("ipv4", "send_redirects", "0", "neighbours may be sent ICMP redirects"),
		ownOrAll("ipv4", "ignore_routes_with_linkdown", attracts),
		ownOrAll("ipv6", "ignore_routes_with_linkdown", attracts),
		own("ipv6", "accept_dad", "0", "IPv6 starts a second or two after the link"),
	}, addressing...)
}

// sysctlIs reports whether the setting at a path below /proc/sys has the value.
func sysctlIs(path, value string) bool {
	current, err := os.ReadFile(filepath.Join("/proc/sys", path))
	return err == nil && strings.TrimSpace(string(current)) == value
}

func (s sysctl) overridden() bool { return s.overriddenBy != "" && sysctlIs(s.overriddenBy, s.value) }

// apply writes the value unless it is there already. It passes over a setting
// that does not exist: the link has just gone, or the kernel has no IPv6.
func (s sysctl) apply() error {
	if sysctlIs(s.path, s.value) {
		return nil
	}
	f, err := os.OpenFile(filepath.Join("/proc/sys", s.path), os.O_WRONLY, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	_, err = f.WriteString(s.value)
	return errors.Join(err, f.Close())
}

// applySysctls warns once, of all the settings that it cannot make.
func applySysctls(log logrus.FieldLogger, settings []sysctl) {
	var refused []string
	var cause error
	for _, s := range settings {
		err := s.apply()
		if err != nil && !s.overridden() {
			cause = err
			refused = append(refused,
				fmt.Sprintf("%s=%s (so %s)", strings.ReplaceAll(s.path, "/", "."), s.value, s.otherwise))
		}
	}
	if cause != nil {
		log.WithError(cause).Warnf("cannot set %s; set from outside, as with docker run --sysctl",
			strings.Join(refused, ", "))
	}
}

// EnableForwarding makes the network namespace a router. Where /proc/sys is
// read-only, as in an unprivileged container, it warns of each wrong setting.
func EnableForwarding(log logrus.FieldLogger) { applySysctls(log, routerSysctls()) }
