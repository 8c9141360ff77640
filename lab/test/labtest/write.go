package labtest

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// Up starts the network and waits until it has converged.
func (n *Network) Up(t testing.TB) *Lab {
	t.Helper()
	return n.Write(t).Up()
}

// Write writes the network's files, with rN.conf for each router beside the
// topology file. It is not up yet.
func (n *Network) Write(t testing.TB) *Lab {
	t.Helper()
	dir := t.TempDir()
	files := map[string]string{"test.clab.yml": n.topology()}
	for _, r := range n.routers {
		if r.frr {
			NeedFRR(t)
			files[r.Name+".conf"] = r.frrConfig(n.DefaultTimers)
			daemons := append([]string{"isisd"}, r.Daemons...)
			files[r.Name+".daemons"] = frrOptions + strings.Join(daemons, "=yes\n") + "=yes\n"
			continue
		}
		config, err := r.ttzdConfig(n.DefaultTimers)
		if err != nil {
			t.Fatalf("the configuration of %s: %v", r.Name, err)
		}
		files[r.Name+".conf"] = config
	}
	for name, text := range files {
		WriteFile(t, filepath.Join(dir, name), text)
	}
	return Open(t, filepath.Join(dir, "test.clab.yml"))
}

// Without its option, zebra 8.4 changes an IPv6 route by deleting and adding it,
// and a busy machine loses packets in between.
const frrOptions = "vtysh_enable=yes\nzebra_options=--v6-rr-semantics\n"

const topologyHead = `name: test
topology:
  defaults:
    kind: linux
    exec: [ip route del default, ip -6 route del default]
  groups:
    ttzd:
      labels: {isis-ttz.router: ttzd}
      binds: ["__clabNodeName__.conf:/etc/ttzd/config.yaml"]
    frr:
      labels: {isis-ttz.router: frr}
      sysctls: {net.ipv6.conf.all.forwarding: 1}
      binds: ["__clabNodeName__.conf:/etc/frr/frr.conf", "__clabNodeName__.daemons:/etc/frr/daemons"]
  nodes:
`

func (n *Network) topology() string {
	var nodes, links strings.Builder
	for _, r := range n.routers {
		settings := "group: ttzd"
		if r.frr {
			settings = "group: frr"
		} else if n.Metrics {
			settings += ", cmd: --metrics-listen " + metricsAddress
		}
		fmt.Fprintf(&nodes, "    %s: {%s}\n", r.Name, settings)
	}
	for k, l := range n.links {
		end := func(p *Port) string { return p.router.Name + ":" + p.Name }
		const line = "    - {endpoints: [%q, %q], mtu: %d}\n"
		if !l.lan {
			fmt.Fprintf(&links, line, end(l.Ports[0]), end(l.Ports[1]), l.MTU)
			continue
		}
		fmt.Fprintf(&nodes, "    lan%d: {kind: bridge}\n", k+1)
		for i, p := range l.Ports {
			fmt.Fprintf(&links, line, end(p), fmt.Sprintf("lan%d:lan%[1]dp%d", k+1, i+1), l.MTU)
		}
	}
	return topologyHead + nodes.String() + "  links:\n" + links.String()
}
