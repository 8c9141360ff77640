package kernel

import (
	"context"
	"errors"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

// enterNewNetwork gives the test's thread a network namespace of its own.
func enterNewNetwork(t *testing.T) {
	t.Helper()
	runtime.LockOSThread() // for good: the thread ends with the test, and takes its namespace along
	if err := unix.Unshare(unix.CLONE_NEWNET); err != nil && os.Getenv("CI") == "true" {
		t.Fatal(err)
	} else if err != nil {
		t.Skipf("this test needs root: %v", err)
	}
}

// withoutIP is a node in which every command fails.
type withoutIP struct{}

func (withoutIP) Run(context.Context, []string, io.Reader, io.Writer, io.Writer) error {
	return errors.New("ip: invalid option -- j")
}

func TestAHostNeedsNoIPCommand(t *testing.T) {
	enterNewNetwork(t)
	if out, err := exec.Command("ip", "address", "add", "192.0.2.1/32", "dev", "lo").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	process := exec.CommandContext(t.Context(), "cat") // in this thread's namespace, until its input ends
	input, err := process.StdinPipe()
	if err := errors.Join(err, process.Start()); err != nil {
		t.Fatal(err)
	}
	defer func() {
		_ = input.Close()
		_ = process.Wait()
	}()
	host := &inventory.Node{Role: network.Host, Shell: withoutIP{}, PID: process.Process.Pid}
	table, err := Read(t.Context(), host)
	if err != nil {
		t.Fatal(err)
	}
	networktest.Expect(t, table.Loopbacks(), "[192.0.2.1]")
}

func TestNetlinkAndIPGiveTheSameTable(t *testing.T) {
	enterNewNetwork(t)
	out, err := exec.CommandContext(t.Context(), "sh", "-ec", `
		echo 1 >/proc/sys/net/ipv4/ip_forward; echo 0 >/proc/sys/net/ipv6/conf/all/forwarding
		echo 1 >/proc/sys/net/ipv6/conf/default/addr_gen_mode
		ip link add eth1 type veth peer eth2; ip link add cut type veth peer far
		for link in lo eth1 eth2 cut; do ip link set $link up; done
		ip address add 10.255.0.1/32 dev lo; ip address add 10.1.0.1/24 dev eth1
		ip address add 10.2.0.1 peer 10.2.0.2 dev eth2
		ip address add 2001:db8::1/64 dev eth1 nodad
		ip route add default via 10.1.0.2 metric 7; ip route add default via 2001:db8::2 proto 186
		ip route add 10.9.0.0/16 proto 187 metric 20 nexthop via 10.2.0.2 nexthop via 10.1.0.2
		ip route add 10.9.0.0/16 proto 196 metric 5 via inet6 fe80::2 dev eth1
		ip route add 2001:db8:9::/48 nexthop via fe80::2 dev eth1 nexthop via fe80::3 dev eth2
		ip nexthop add id 1 via 10.1.0.2 dev eth1; ip nexthop add id 2 via fe80::3 dev eth2
		ip nexthop add id 3 group 1/2
		ip nexthop add id 4 via 2001:db8::2 dev eth1; ip nexthop add id 5 group 2/4; ip nexthop add id 6 blackhole
		ip nexthop add id 7 dev eth2; ip nexthop add id 8 group 1/7 type resilient buckets 8
		ip route add 10.8.0.0/16 nhid 3; ip route add 10.8.1.0/24 nhid 1; ip route add 10.8.2.0/24 nhid 2
		ip route add 10.8.6.0/24 nhid 6; ip route add 10.8.7.0/24 nhid 7; ip route add 10.8.8.0/24 nhid 8
		ip route add 2001:db8:4::/48 nhid 4; ip route add 2001:db8:5::/48 nhid 5
		ip route add blackhole 10.7.0.0/16; ip route add unreachable 2001:db8:7::/48
		ip route add 10.6.0.0/16 dev eth1 table 9
		`+ipScript).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	want, err := parseIP(out)
	if err != nil || len(want.Routes) < 10 {
		t.Fatalf("ip shows %v (error: %v)", want, err)
	}
	networktest.Expect(t, want.Lookup(netip.MustParseAddr("10.8.0.1")).NextHops, "[{eth1 10.1.0.2} {eth2 fe80::3}]")

	// With 0, a route shows only the ID of its next-hop object.
	for _, mode := range []string{"1", "0"} {
		script := "echo " + mode + " >/proc/sys/net/ipv4/nexthop_compat_mode; " + ipScript
		out, err := exec.CommandContext(t.Context(), "sh", "-ec", script).CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		for reader, read := range map[string]func() (*network.Table, error){
			"netlink": askNetlink,
			"ip":      func() (*network.Table, error) { return parseIP(out) },
		} {
			got, err := read()
			if diff := cmp.Diff(want, got, cmpopts.EquateComparable(netip.Addr{})); err != nil || diff != "" {
				t.Errorf("%s with nexthop_compat_mode=%s: error %v (-want +got):\n%s", reader, mode, err, diff)
			}
		}
	}
}

func TestARouteWhoseNextHopObjectHasGoneIsNoBlackHole(t *testing.T) {
	const addressesAndRoutes = `[] [{"dst":"10.8.0.0/16","nhid":3}] [] 1 1 `
	for _, objects := range []string{`[]`, `[{"id":3,"group":[{"id":1}]}]`} {
		if _, err := parseIP([]byte(addressesAndRoutes + objects)); !errors.Is(err, errNexthopGone) {
			t.Errorf("with the objects %s: %v", objects, err)
		}
	}
}

func TestADumpHasElevenAttempts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for interruptions, want := range map[int]error{10: nil, 11: netlink.ErrDumpInterrupted} {
			attempts := 0
			start := time.Now()
			got, err := retryInterrupted(func() ([]int, error) {
				attempts++
				if attempts <= interruptions {
					return []int{attempts}, netlink.ErrDumpInterrupted
				}
				return []int{attempts}, nil
			})
			took := time.Since(start)
			tookASecond := took.Round(100*time.Millisecond) == time.Second
			staleResult := err == nil && got[0] != 11
			if !errors.Is(err, want) || attempts != 11 || staleResult || !tookASecond {
				t.Errorf("with %d interruptions: got %v, %v after %d attempts in %v",
					interruptions, got, err, attempts, took)
			}
		}
	})
}
