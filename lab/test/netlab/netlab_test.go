//go:build netlab

package netlab_test

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"isis-ttz/lab/test/labtest"
)

const exampleTopology = "../../netlab/topology.yml"

const keysBind = "__clabDir__/topology-data.json:/etc/ttzd/topology-data.json:ro"

// project is a user's folder with a topology. It is also the user's home, where the device is installed.
type project struct {
	t   *testing.T
	dir string
}

func newProject(t *testing.T, topology []byte) project {
	t.Helper()
	labtest.Need(t, "netlab")
	p := project{t, t.TempDir()}
	err := errors.Join(
		os.CopyFS(p.path(".netlab/ttzd"), os.DirFS(deviceFolder)),
		os.WriteFile(p.path(".netlab/stats.json"), []byte(`{"_disabled": true}`), 0o600), // no usage statistics
		os.WriteFile(p.path("topology.yml"), topology, 0o600),
	)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func (p project) path(name string) string { return filepath.Join(p.dir, name) }

func (p project) netlab(args ...string) labtest.Result {
	p.t.Helper()
	cmd := exec.CommandContext(p.t.Context(), "netlab", args...)
	cmd.Dir = p.dir
	// Python still has to find a netlab that was installed in the real home.
	userBase := "PYTHONUSERBASE=" + filepath.Join(os.Getenv("HOME"), ".local")
	cmd.Env = slices.Concat([]string{userBase}, os.Environ(), []string{"HOME=" + p.dir})
	return labtest.Run(p.t, cmd)
}

// create runs netlab create on a topology file, and ttzd check on the startup files of the nodes named.
func create(t *testing.T, file string, nodes ...string) project {
	t.Helper()
	topology, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	p := newProject(t, topology)
	if r := p.netlab("create"); r.Code != 0 {
		t.Fatalf("netlab create: exit status %d\n%s", r.Code, r)
	}
	args := []string{"check", "--management-interface", "eth0"}
	for _, node := range nodes {
		args = append(args, p.path("node_files/"+node+"/initial"))
	}
	if r := labtest.Run(t, labtest.Program(t, "ttzd", args...)); r.Code != 0 {
		t.Fatalf("ttzd check: exit status %d\n%s", r.Code, r)
	}
	return p
}

// start runs netlab's lab in namespaces, and configures the node frr by netlab's scripts, as netlab up does.
func (p project) start() *labtest.Lab {
	p.t.Helper()
	labtest.NeedFRR(p.t)
	var file struct {
		Name     string
		Topology struct {
			Nodes map[string]map[string]any
			Links []any
		}
	}
	readYAML(p.t, p.path("clab.yml"), &file)
	for _, node := range file.Topology.Nodes { // namespaces have no container runtime
		delete(node, "runtime")
	}
	text, err := yaml.Marshal(file)
	if err := errors.Join(err, os.WriteFile(p.path("namespaces.clab.yml"), text, 0o600)); err != nil {
		p.t.Fatal(err)
	}
	lab := labtest.Open(p.t, p.path("namespaces.clab.yml")).Start()
	lab.Exec("frr", "/etc/config/01-initial.sh && /etc/config/02-isis.sh")
	return lab
}

// waitRoute waits until a router has an IS-IS route by this interface and with this metric.
func waitRoute(lab *labtest.Lab, node, prefix, via string, metric int) {
	lab.T().Helper()
	lab.Eventually(fmt.Sprintf("%s to reach %s by %s at metric %d", node, prefix, via, metric), func() bool {
		route := lab.Routes(node)[prefix]
		return route.Via() == via && route.Metric == metric
	})
	lab.WaitRoute(node, prefix, via)
}

// waitNeighbors waits until a router's adjacencies are exactly these, each written as "eth1 L2 r2".
func waitNeighbors(lab *labtest.Lab, node string, want ...string) {
	lab.T().Helper()
	lab.Eventually(fmt.Sprintf("%s to have the neighbours %q", node, want), func() bool {
		var got []string
		for _, n := range lab.Neighbors(node) {
			got = append(got, fmt.Sprintf("%s L%d %s", n.Interface, n.Level, n.Hostname))
		}
		slices.Sort(got)
		return slices.Equal(got, want)
	})
}

func waitPing(lab *labtest.Lab, node, from, to string) {
	lab.T().Helper()
	lab.Eventually(fmt.Sprintf("%s to answer %s", to, from), func() bool {
		return lab.Ctl("lab", "exec", node, "--", "ping", "-c", "1", "-W", "1", "-I", from, to).Code == 0
	})
}

func TestNetlabExample(t *testing.T) {
	lab := create(t, exampleTopology, "r1", "r2", "r3").start()
	waitNeighbors(lab, "r1", "eth1 L2 r2", "eth2 L2 frr")
	waitNeighbors(lab, "frr", "eth1 L2 r3", "eth2 L2 r1")
	waitRoute(lab, "r1", "10.0.0.4/32", "eth1", 40)
	waitRoute(lab, "r1", "2001:db8:ff:4::/64", "eth1", 40)
	waitRoute(lab, "frr", "10.0.0.1/32", "eth1", 40)
	waitRoute(lab, "frr", "2001:db8:ff:1::/64", "eth1", 40)
	waitPing(lab, "frr", "10.0.0.4", "10.0.0.1")
	waitPing(lab, "frr", "2001:db8:ff:4::1", "2001:db8:ff:1::1")
}

func TestNetlabFeatures(t *testing.T) {
	lab := create(t, "testdata/features.yml", "r1", "r2", "leaf", "plain").start()

	lab.Step("levels-and-passive", func(_ *testing.T, lab *labtest.Lab) {
		waitNeighbors(lab, "r1",
			"eth1 L2 frr", "eth2 L2 frr", "eth2 L2 r2", "eth3 L2 frr", "eth3 L2 r2", "eth4 L1 leaf")
		waitRoute(lab, "frr", "10.12.0.0/24", "eth1", 7+10)
	})
	lab.Step("net", func(_ *testing.T, lab *labtest.Lab) {
		lab.Eventually("frr to have the LSP of r2", func() bool {
			return lab.LSP("frr", 2, "0000.cafe.0002.00-00").Hostname == "r2"
		})
	})
	lab.Step("unnumbered-and-link-local", func(_ *testing.T, lab *labtest.Lab) {
		waitRoute(lab, "r1", "10.0.0.3/32", "eth1", 7+7) // the link has the loopback's address too
		waitRoute(lab, "r1", "2001:db8:ff:3::/64", "eth1", 7+10)
		waitPing(lab, "frr", "10.0.0.3", "10.0.0.1")
	})
	lab.Step("multi-topology", func(_ *testing.T, lab *labtest.Lab) {
		// The link between frr and r2 has IPv6 alone, so IPv4 takes the unnumbered LAN.
		waitRoute(lab, "r1", "2001:db8:ff:2::/64", "eth1", 7+3+5)
		waitRoute(lab, "r1", "10.0.0.2/32", "eth3", 20+5)
		waitPing(lab, "r1", "2001:db8:ff:1::1", "2001:db8:ff:2::1")
		waitPing(lab, "r1", "10.0.0.1", "10.0.0.2")
	})
	lab.Step("ipv4-alone", func(t *testing.T, lab *labtest.Lab) {
		waitRoute(lab, "frr", "10.0.0.4/32", "eth1", 7+10+10)
		if route, found := lab.Routes("r1")["2001:db8:ff:4::/64"]; found {
			t.Errorf("r1 has the IPv6 loopback of leaf: %+v", route)
		}
	})
	lab.Step("import", func(_ *testing.T, lab *labtest.Lab) {
		for _, prefix := range []string{"198.51.100.0/24", "203.0.113.0/24", "2001:db8:113::/48", "10.25.0.0/24"} {
			lab.Eventually("frr to learn "+prefix, func() bool { return lab.Routes("frr")[prefix].Via() != "" })
		}
		lab.WaitRoute("r2", "203.0.113.0/24", "eth6")
	})
	lab.Step("bfd", func(_ *testing.T, lab *labtest.Lab) {
		// The detection time of leaf is the multiplier of r1 times the slower of 900 ms and netlab's default.
		lab.Eventually("leaf to have a BFD session with the timers of r1", func() bool {
			words := labtest.SingleSpaced(lab.Must("show", "bfd", "leaf"))
			return strings.Contains(words, "eth1 10.14.0.2 up 1s 20s")
		})
	})
	lab.Step("interfaces", func(t *testing.T, lab *labtest.Lab) {
		lab.WaitGet("r1", "/interfaces/interface[name=eth1]/state/mtu", "1500")
		lab.WaitGet("r1", "/interfaces/interface[name=eth2]/state/mtu", "1600")
		if up := lab.Exec("r1", "ip link show dev eth6 up"); up != "" {
			t.Errorf("the link that is shut down is up: %s", up)
		}
	})
}

func TestNetlabKeepsText(t *testing.T) {
	var topology struct{ Links []struct{ Name string } }
	readYAML(t, "testdata/features.yml", &topology)
	var startup struct {
		Interfaces struct {
			Interface []struct{ Config struct{ Description string } }
		}
	}
	readYAML(t, create(t, "testdata/features.yml", "r1").path("node_files/r1/initial"), &startup)
	if got, want := startup.Interfaces.Interface[4].Config.Description, topology.Links[4].Name; got != want {
		t.Errorf("eth4 has the description %q, want %q", got, want)
	}
}

// TestNetlabInitialHasNothingToDeploy has no containers, so whatever netlab tried to deploy would fail.
func TestNetlabInitialHasNothingToDeploy(t *testing.T) {
	r := create(t, "testdata/features.yml", "r1").netlab("initial", "--limit", "r1,r2,leaf,plain")
	if r.Code != 0 {
		t.Errorf("netlab initial: exit status %d\n%s", r.Code, r)
	}
}

func TestNetlabContainer(t *testing.T) {
	p := create(t, exampleTopology, "r1")
	var file struct {
		Topology struct {
			Nodes map[string]struct {
				Privileges privileges `yaml:",inline"`
				Labels     map[string]string
				Binds      []string
			}
		}
	}
	readYAML(t, p.path("clab.yml"), &file)
	r1 := file.Topology.Nodes["r1"]
	frr := file.Topology.Nodes["frr"]
	expectPrivilegesOfTTZ600(t, r1.Privileges)
	binds := []string{"node_files/r1/initial:/etc/ttzd/config.yaml:ro", keysBind}
	if r1.Labels["isis-ttz.router"] != "ttzd" || !slices.Equal(r1.Binds, binds) {
		t.Errorf("r1 has the labels %v and the binds %q", r1.Labels, r1.Binds)
	}
	if frr.Labels != nil || frr.Privileges.Privileged != nil {
		t.Errorf("frr has settings of ttzd: %+v", frr)
	}

	r := p.netlab("connect", "--dry-run", "r1", "--show", "isis", "neighbor")
	if want := `'clab-ttzd-r1', 'ttzctl', 'shell', '-c', 'show isis neighbor']`; !strings.Contains(r.Stdout, want) {
		t.Errorf("netlab connect does not run %s:\n%s", want, r)
	}
}

func TestNetlabRefuses(t *testing.T) {
	const topology = `
name: refused
plugin: [ttzd]
provider: clab
module: [isis, bfd]
defaults.device: ttzd
addressing: {p2p.ipv6: "2001:db8::/48"}
nodes: {r1: {%s}, r2: {}}
links: [r1-r2, {%s}]
`
	for _, c := range []struct{ node, link, want string }{
		{node: "module: [ospf]", want: "does not support module ospf"},
		{node: "config: [extra]", want: "no custom configuration"},
		{node: "skip_config: [isis]", want: "skip_config cannot"},
		{node: "isis.bfd.ipv4: true", want: "isis.bfd cannot choose one"},
		{node: "isis.bfd: true, bfd.min_echo_rx: 50", want: "no BFD echo"},
		{node: "isis.bfd: true, bfd.min_tx: 5", want: "bfd.min_tx must be from 10"},
		{link: "interfaces: [r1, r2], isis.type: level-1", want: "a level-2 router does not run"},
		{link: "interfaces: [r1], type: loopback", want: "cannot create a loopback"},
	} {
		t.Run(c.node+c.link, func(t *testing.T) {
			link := cmp.Or(c.link, "interfaces: [r1, r2]")
			r := newProject(t, fmt.Appendf(nil, topology, c.node, link)).netlab("create")
			unwrapped := labtest.SingleSpaced(r.String())
			if r.Code == 0 || !strings.Contains(unwrapped, c.want) {
				t.Errorf("netlab create: exit status %d, want a refusal that says %q:\n%s", r.Code, c.want, r)
			}
		})
	}
}
