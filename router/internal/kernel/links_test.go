package kernel

import (
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/sirupsen/logrus"
	"github.com/sirupsen/logrus/hooks/test"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/kernel/kerneltest"
	"isis-ttz/router/internal/state"
)

type linksRig struct {
	*Links
	t    *testing.T
	log  *test.Hook
	stop func()
	seen []state.Link
}

func startLinks(t *testing.T, cfg *config.Router) *linksRig {
	t.Helper()
	log, hook := test.NewNullLogger()
	l, err := OpenLinks(log, cfg)
	if err != nil {
		t.Fatal(err)
	}
	return &linksRig{Links: l, t: t, log: hook, stop: start(t, l.Run, l.Close)}
}

// await waits for a snapshot with the link as described, link-local addresses aside.
func (r *linksRig) await(name config.InterfaceName, want string) {
	r.t.Helper()
	kerneltest.Eventually(r.t, func() error {
		select {
		case r.seen = <-r.Snapshots():
		default:
		}
		got := "absent"
		for _, l := range r.seen {
			if l.Name == name {
				global := slices.DeleteFunc(slices.Clone(l.Addresses), func(p netip.Prefix) bool {
					return p.Addr().IsLinkLocalUnicast()
				})
				got = fmt.Sprintf("admin=%t up=%t mtu=%d %v", l.AdminUp, l.Up, l.MTU, global)
			}
		}
		if got != want {
			return fmt.Errorf("%s is %q, want %q", name, got, want)
		}
		return nil
	})
}

func configureA(mtu int, addresses ...string) *config.Router {
	a := config.Interface{Name: "a", MTU: mtu}
	for _, s := range addresses {
		a.Addresses = append(a.Addresses, netip.MustParsePrefix(s))
	}
	return &config.Router{Interfaces: []config.Interface{a}}
}

func TestALinkIsSetUpWheneverItExists(t *testing.T) {
	kerneltest.Require(t)
	r := startLinks(t, configureA(4000, "10.0.0.1/24", "2001:db8::1/64"))
	const configured = "admin=true up=true mtu=4000 [10.0.0.1/24 2001:db8::1/64]"
	r.await("a", "absent")

	for range 2 {
		kerneltest.IP(t, "link add name b up type veth peer name a")
		r.await("a", configured)
		kerneltest.IP(t, "link del dev a")
		r.await("a", "absent")
	}

	kerneltest.IP(t, "link add name b up type veth peer name x")
	r.await("x", "admin=false up=false mtu=1500 []")
	kerneltest.IP(t, "link set dev x name a")
	r.await("a", configured)

	kerneltest.IP(t, "link set dev a down", "link set dev a name y")
	r.await("y", "admin=false up=false mtu=4000 []")
}

// onLog runs for each message.
type onLog func()

func (onLog) Levels() []logrus.Level { return logrus.AllLevels }
func (f onLog) Fire(*logrus.Entry) error {
	f()
	return nil
}

// The refusal of c's MTU is logged in the middle of the setup, and a comes just then.
func TestALinkIsNotPublishedBeforeItIsSetUp(t *testing.T) {
	for name, arrive := range map[string]func(*testing.T){
		"made":    func(t *testing.T) { kerneltest.IP(t, "link add name a up type veth peer name b") },
		"renamed": func(t *testing.T) { kerneltest.IP(t, "link set dev d down", "link set dev d name a") },
	} {
		t.Run(name, func(t *testing.T) {
			kerneltest.Require(t)
			veth(t, "c", "d", 1500)
			cfg := configureA(0, "10.0.0.1/24")
			cfg.Interfaces = append(cfg.Interfaces, config.Interface{
				Name:      "c",
				MTU:       1 << 20,
				Addresses: []netip.Prefix{netip.MustParsePrefix("10.0.1.1/24")},
			})
			log, _ := test.NewNullLogger()
			log.AddHook(onLog(sync.OnceFunc(func() { arrive(t) })))
			l, err := OpenLinks(log, cfg)
			if err != nil {
				t.Fatal(err)
			}
			if first := <-l.Snapshots(); slices.ContainsFunc(first, func(l state.Link) bool { return l.Name == "a" }) {
				t.Errorf("a is in the first snapshot: %+v", first)
			}
			r := &linksRig{Links: l, t: t, stop: start(t, l.Run, l.Close)}
			kerneltest.IP(t, "link set dev c down")
			r.await("a", "admin=true up=false mtu=1500 [10.0.0.1/24]")
		})
	}
}

func TestAnOperatorMayFailALink(t *testing.T) {
	kerneltest.Require(t)
	veth(t, "a", "b", 1500)
	r := startLinks(t, configureA(4000, "2001:db8::1/64"))
	r.await("a", "admin=true up=true mtu=4000 [2001:db8::1/64]")

	// The kernel drops the address with the link. Once it is back, the link
	// would be up too if the setup meant to bring it up.
	kerneltest.IP(t, "link set dev a down mtu 2000")
	r.await("a", "admin=false up=false mtu=2000 [2001:db8::1/64]")
	kerneltest.IP(t, "link set dev a up")
	r.await("a", "admin=true up=true mtu=2000 [2001:db8::1/64]")
	kerneltest.IP(t, "link set dev b down")
	r.await("a", "admin=true up=false mtu=2000 [2001:db8::1/64]")

	cfg := configureA(3000)
	cfg.Interfaces[0].Disabled = true
	r.Configure(cfg)
	r.await("a", "admin=false up=false mtu=3000 []")
}

func TestARemovedSettingIsUndone(t *testing.T) {
	kerneltest.Require(t)
	veth(t, "a", "b", 1500)
	r := startLinks(t, configureA(4000))
	r.await("a", "admin=true up=true mtu=4000 []")
	r.Configure(configureA(3000))
	r.await("a", "admin=true up=true mtu=3000 []")
	r.Configure(configureA(0))
	r.await("a", "admin=true up=true mtu=1500 []")

	cfg := configureA(68)
	cfg.Interfaces[0].Disabled = true
	r.Configure(cfg)
	r.await("a", "admin=false up=false mtu=68 []")
	r.Configure(&config.Router{})
	r.await("a", "admin=true up=true mtu=1500 []")

	// What the operator has set since then stays.
	r.Configure(configureA(4000, "10.0.0.1/24"))
	r.await("a", "admin=true up=true mtu=4000 [10.0.0.1/24]")
	kerneltest.IP(t, "link set dev a down mtu 2000")
	r.Configure(&config.Router{})
	r.await("a", "admin=false up=false mtu=2000 []")
}

func TestOnlyOurAddressesAreRemoved(t *testing.T) {
	kerneltest.Require(t)
	veth(t, "a", "b", 1500)
	r := startLinks(t, configureA(0, "10.0.0.1/24", "2001:db8::1/64"))
	kerneltest.IP(t, "address add 10.0.0.99/24 dev a", "address add 2001:db8::99/64 dev a nodad")

	r.Configure(configureA(0, "10.0.1.0/31", "2001:db8::1/127"))
	r.await("a", "admin=true up=true mtu=1500 [10.0.0.99/24 10.0.1.0/31 2001:db8::1/127 2001:db8::99/64]")

	r.stop()
	r = startLinks(t, &config.Router{}) // the configuration changed while no ttzd ran
	r.await("a", "admin=true up=true mtu=1500 [10.0.0.99/24 2001:db8::99/64]")
}

func TestARefusedSettingIsLoggedAndSparesTheRest(t *testing.T) {
	kerneltest.Require(t)
	veth(t, "a", "b", 1500)
	r := startLinks(t, configureA(1<<20, "10.0.0.1/24"))
	r.await("a", "admin=true up=true mtu=1500 [10.0.0.1/24]")
	awaitLog(t, r.log, "set the MTU to 1048576", "interface:a")
}

func TestLinksSurviveAnOverflow(t *testing.T) {
	kerneltest.Require(t)
	veth(t, "a", "b", 1500)
	log, _ := test.NewNullLogger()
	l, err := OpenLinks(log, &config.Router{})
	if err != nil {
		t.Fatal(err)
	}
	growBuffers(l.watcher.socket.GetFd(), 1)
	for mtu := 1501; mtu <= 1520; mtu++ {
		kerneltest.IP(t, fmt.Sprint("link set dev a mtu ", mtu))
	}
	r := &linksRig{Links: l, t: t, stop: start(t, l.Run, l.Close)}
	r.await("a", "admin=true up=true mtu=1520 []")
	kerneltest.IP(t, "link set dev a mtu 1600")
	r.await("a", "admin=true up=true mtu=1600 []")
}

func TestForwarding(t *testing.T) {
	kerneltest.Require(t)
	log, hook := test.NewNullLogger()
	forwarding := sysctl{path: "net/ipv4/ip_forward", value: "0"}
	if err := forwarding.apply(); err != nil {
		t.Fatal(err)
	}

	kerneltest.Run(t, "mount", "--bind", "-o", "ro", "/proc/sys", "/proc/sys")
	EnableForwarding(log)
	if err := unix.Unmount("/proc/sys", 0); err != nil {
		t.Fatal(err)
	}
	awaitLog(t, hook, "net.ipv4.ip_forward=1", "read-only file system")

	hook.Reset()
	EnableForwarding(log)
	for _, path := range []string{"net/ipv4/ip_forward", "net/ipv6/conf/all/forwarding"} {
		if b, err := os.ReadFile("/proc/sys/" + path); strings.TrimSpace(string(b)) != "1" {
			t.Errorf("%s is %q (error: %v)", path, b, err)
		}
	}
	if len(hook.AllEntries()) != 0 {
		t.Errorf("unexpected warning: %s", hook.LastEntry().Message)
	}
}
