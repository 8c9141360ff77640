package clab

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"isis-ttz/controller/internal/network"
)

// FuzzLoad wants a refusal that names the file, or a lab that is safe to build.
func FuzzLoad(f *testing.F) {
	example, err := os.ReadFile("../../../lab/ttz600/ttz600.clab.yml")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(string(example), "")
	f.Add(`name: x
prefix: ""
topology:
  kinds: {Linux: &k {image: frr, binds: ["a:/b:ro"], mgmt-ipv4: 192.0.2.1}}
  nodes: {a: {<<: *k, kind: linux}, b: {kind: frr, daemons: [isisd]}, br: {kind: bridge}}
  links:
    - {endpoints: ["a:eth1", "br:p1"], ipv4: [10.0.0.0/31], mtu: 1500}
    - endpoints: [{node: b, interface: eth1, mac: "02:00:00:00:00:01"}, br:p2]
    - endpoints: [a:eth2, host:a2]
    - {type: vxlan, endpoint: {node: b, interface: eth3}, vni: 1}
`, "")
	f.Add(`name: {{ .lab.name }}
topology:
  nodes:
{{- range $i := seq .lab.size }}
    r{{ add $i 10 }}:
      kind: linux
      cmd: "{{ net.CIDRHost $i "10.0.0.0/24" }} {{ conv.Join (slice 1 (div $i 2)) "-" }} ${UNSET:=a} $1"
{{- end }}
`, "lab: {name: x, size: 2}")

	dir := f.TempDir()
	file := filepath.Join(dir, "lab.clab.yml")
	f.Fuzz(func(t *testing.T, text, vars string) {
		if strings.Contains(text+vars, "env-files") {
			t.Skip("it would read any file of the host")
		}
		for name, content := range map[string]string{file: text, filepath.Join(dir, "lab.clab_vars.yml"): vars} {
			if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		lab, err := Load(file)
		if err != nil {
			if !strings.Contains(err.Error(), "lab.clab") {
				t.Errorf("it names no file: %v", err)
			}
			return
		}
		checkNames(t, lab)
		checkLinks(t, lab)
		checkWiring(t, lab.Wiring())
	})
}

func checkNames(t *testing.T, lab *Lab) {
	for _, n := range lab.Nodes {
		bridge, _, _ := strings.Cut(n.Name, "|")
		if CheckName(lab.Name) != nil || CheckName(bridge) != nil || strings.Contains(n.Name, "/") {
			t.Errorf("lab %q has a node %q", lab.Name, n.Name)
		}
	}
}

func checkLinks(t *testing.T, lab *Lab) {
	wired := map[network.Port]bool{}
	for _, link := range lab.Links {
		if len(link.Ends) == 0 || link.Type == Veth && len(link.Ends) != 2 {
			t.Fatalf("a link is %+v", link)
		}
		for _, end := range link.Ends {
			if lab.Node(end.Node) == nil || wired[end.Port] {
				t.Errorf("%s is on no node, or wired twice", end.Port)
			}
			wired[end.Port] = true
		}
	}
}

func checkWiring(t *testing.T, peers network.Wiring) {
	for port, others := range peers {
		for _, other := range others {
			if !slices.Contains(peers[other], port) {
				t.Errorf("%s hears %s, and is not heard", other, port)
			}
		}
	}
}
