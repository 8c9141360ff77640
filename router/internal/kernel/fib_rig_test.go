package kernel

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/sirupsen/logrus/hooks/test"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/kernel/kerneltest"
	"isis-ttz/router/internal/state"
)

// A fibRig has two links: a with 10.1.0.1/24, and b with 10.2.0.1/24.
type fibRig struct {
	*FIB
	t              testing.TB
	log            *test.Hook
	inline         bool
	stop           func()
	sent           uint64
	a4, b4, a6, b6 state.NextHop
}

func newFIBRig(t testing.TB, inline bool) *fibRig {
	t.Helper()
	kerneltest.Require(t)
	a, _ := veth(t, "a", "peer-a", 1500)
	b, _ := veth(t, "b", "peer-b", 1500)
	kerneltest.IP(t, "address add 10.1.0.1/24 dev a", "address add 10.2.0.1/24 dev b")
	via := func(l state.Link, s string) state.NextHop {
		return state.NextHop{Link: l.Index, Address: netip.MustParseAddr(s)}
	}
	r := &fibRig{
		t:      t,
		inline: inline,
		a4:     via(a, "10.1.0.2"),
		b4:     via(b, "10.2.0.2"),
		a6:     via(a, "fe80::a"),
		b6:     via(b, "fe80::b"),
	}
	r.open()
	return r
}

func (r *fibRig) open() {
	r.t.Helper()
	log, hook := test.NewNullLogger()
	f, err := openFIB(log, r.inline)
	if err != nil {
		r.t.Fatal(err)
	}
	r.FIB = f
	r.log = hook
}

func (r *fibRig) run() { r.stop = start(r.t, r.Run, r.Close) }

// withBothKernels runs a test with next-hop objects, and as on a kernel without.
func withBothKernels(t *testing.T, f func(*testing.T, *fibRig)) {
	t.Run("objects", func(t *testing.T) { f(t, newFIBRig(t, false)) })
	t.Run("inline", func(t *testing.T) { f(t, newFIBRig(t, true)) })
}

// isisRoute with no hops is a withdrawal.
func isisRoute(prefix string, hops ...state.NextHop) state.Route {
	return state.Route{Prefix: netip.MustParsePrefix(prefix), NextHops: hops, Source: config.FromISIS}
}

func (r *fibRig) install(routes ...state.Route) {
	r.t.Helper()
	r.sent++
	r.Update(routes, r.sent)
	if got := receive(r.t, r.Installed()); got != r.sent {
		r.t.Fatalf("version %d is installed, want %d", got, r.sent)
	}
}

type shownHop struct {
	Gateway, Dev string
	Via          struct{ Host string }
	Flags        []string
}

func (h shownHop) String() string {
	s := h.Gateway + h.Via.Host + "@" + h.Dev
	if slices.Contains(h.Flags, "onlink") {
		s += "!"
	}
	return s
}

// shown asks ip(8) for all routes but the kernel's own, as "prefix protocol hops".
func (r *fibRig) shown() (lines []string) {
	for _, family := range []string{"-4", "-6"} {
		var routes []struct {
			shownHop
			Dst, Type, Protocol string
			Nexthops            []shownHop
		}
		if err := json.Unmarshal([]byte(kerneltest.IP(r.t, family+" -json -N route")), &routes); err != nil {
			r.t.Fatal(err)
		}
		for _, route := range routes {
			hops := []string{route.String()}
			if route.Type == "6" {
				hops = []string{"discard"}
			} else if route.Nexthops != nil {
				hops = strings.Fields(strings.Trim(fmt.Sprint(route.Nexthops), "[]"))
			}
			slices.Sort(hops)
			if route.Protocol != "2" {
				lines = append(lines, route.Dst+" "+route.Protocol+" "+strings.Join(hops, " "))
			}
		}
	}
	return lines
}

func (r *fibRig) differs(want []string) error {
	if diff := cmp.Diff(want, r.shown()); diff != "" {
		return errors.New("routes (-want +got):\n" + diff)
	}
	return nil
}

// has checks the kernel now, and await in time.
func (r *fibRig) has(want ...string) {
	r.t.Helper()
	if err := r.differs(want); err != nil {
		r.t.Fatal(err)
	}
}

func (r *fibRig) await(want ...string) {
	r.t.Helper()
	kerneltest.Eventually(r.t, func() error { return r.differs(want) })
}

func (r *fibRig) awaitObjects(want int) {
	r.t.Helper()
	if r.inline {
		want = 0
	}
	kerneltest.Eventually(r.t, func() error {
		if out := kerneltest.IP(r.t, "nexthop show protocol 187"); strings.Count(out, "\n") != want {
			return fmt.Errorf("want %d next-hop objects, got\n%s", want, out)
		}
		return nil
	})
}
