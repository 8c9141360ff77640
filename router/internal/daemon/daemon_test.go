package daemon

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"isis-ttz/router/internal/kernel/kerneltest"
)

// twoRouters starts them before their link exists, and waits for their routes.
func twoRouters(t testing.TB) (r1, r2 *node) {
	t.Helper()
	kerneltest.Require(t, "nsenter", "ping")
	r1, r2 = newNode(t, "1"), newNode(t, "2")
	r1.start()
	r2.start()
	connect(r1, r2)
	return r1, r2
}

func connect(r1, r2 *node) {
	r1.t.Helper()
	r1.ip("link add name eth1 mtu 9500 type veth peer name eth1 mtu 9500 netns " + r2.pid)
	awaitTraffic(r1, r2)
}

func awaitTraffic(r1, r2 *node) {
	r1.t.Helper()
	for _, loopback := range []string{"10.255.0.", "2001:db8:ff::"} {
		r1.await(r1.routes, loopback+"2 ", true)
		r2.await(r2.routes, loopback+"1 ", true)
		kerneltest.Run(r1.t, r1.inside("ping", "-c1", "-w30", "-I", loopback+"1", loopback+"2")...)
	}
}

func TestTwoRoutersExchangeRoutes(t *testing.T) {
	r1, r2 := twoRouters(t)
	r1.await(r1.getter(eth1Path+"/levels"), "0000.0000.0002", true)
	r1.await(r1.getter(isisPath+"/levels/level[level-number=2]/link-state-database"), "0000.0000.0002.00-00", true)
	r1.await(r1.getter(aftsPath), "10.255.0.2/32", true)
	r1.await(r1.getter(isisPath+"/global/state/converged"), "true", true)
	if routes := r1.routes(); strings.Contains(routes, "10.99.") || strings.Contains(routes, "127.") {
		t.Errorf("a management or host-only subnet is routed:\n%s", routes)
	}

	must(t, r2.set(loopbackIPsPath+"[ip=192.0.2.2]/config/prefix-length", "32"))
	r1.await(r1.routes, "192.0.2.2 ", true)

	err := r2.set(isisPath+"/interfaces/interface[interface-id=eth0]/config/passive", "true")
	if err == nil || !strings.Contains(err.Error(), "eth0 is the management interface") {
		t.Errorf("IS-IS on the management interface: %v", err)
	}
}

func TestISISFollowsItsLink(t *testing.T) {
	r1, r2 := twoRouters(t)
	r1.ip("link set eth1 down")
	r2.await(r2.getter(aftsPath), "10.255.0.1/32", false)
	r1.ip("link set eth1 up")
	awaitTraffic(r1, r2)

	r1.ip("link set eth1 down")
	r1.ip("link set eth1 name other up")
	r1.await(r1.getter(aftsPath), "10.255.0.2/32", false)
	r1.ip("link set other down")
	r1.ip("link set other name eth1")
	awaitTraffic(r1, r2)

	r1.ip("link del eth1")
	connect(r1, r2)
}

func TestTheLogLevelChangesAtRunTime(t *testing.T) {
	r1, r2 := twoRouters(t)
	const selector = "/system/logging/console/selectors/selector[facility=ALL][severity=ERROR]"
	must(t, r1.set(selector+"/config/severity", `"ERROR"`))
	for _, n := range []*node{r1, r2} {
		must(t, n.stop(syscall.SIGTERM))
		if logged := strings.Contains(n.log(), "ttzd is stopping"); logged != (n == r2) {
			t.Errorf("only the router with the default level should log its stop:\n%s", n.log())
		}
	}
	if !strings.Contains(r1.log(), `msg="gNMI Set"`) {
		t.Errorf("a Set has turned off its own audit line:\n%s", r1.log())
	}
}

func TestACleanStopLeavesNoRoutes(t *testing.T) {
	r1, r2 := twoRouters(t)
	must(t, r2.stop(syscall.SIGTERM))
	if left := r2.routes() + r2.ip("nexthop"); left != "" {
		t.Errorf("left behind:\n%s", left)
	}
	r1.await(r1.routes, "10.255.0.2", false)
}

func TestRefusalsAtStart(t *testing.T) {
	kerneltest.Require(t, "nsenter")
	r1, r2 := newNode(t, "1"), newNode(t, "2")
	r1.start()
	refused := func(n *node, o Options, want string) {
		t.Helper()
		if out, err := n.command(o).CombinedOutput(); err == nil || !strings.Contains(string(out), want) {
			t.Errorf("got %q (error: %v), want %q", out, err, want)
		}
	}
	refused(r2, r1.options, "another ttzd uses the state folder")
	refused(r1, r2.options, "another ttzd runs in this network namespace")

	o := r2.options
	o.Management = "eth1"
	refused(r2, o, o.ConfigFile+": eth1 is the management interface")
	o = r2.options
	o.Listen = "10.99.2.2:http-ish"
	refused(r2, o, "serve gNMI")
	o = r2.options
	o.MetricsListen = o.Listen
	refused(r2, o, "serve metrics")
	must(t, os.WriteFile(o.ConfigFile, []byte("interfaces: ["), 0o600))
	refused(r2, r2.options, "config.yaml")

	if addresses := r2.ip("address"); strings.Contains(addresses, "10.255.0.2") {
		t.Errorf("a refused start changed the kernel:\n%s", addresses)
	}
}
