package clab

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/controller/internal/network"
)

// write makes lab.clab.yml, and more files from pairs of name and text.
func write(t *testing.T, text string, more ...string) string {
	t.Helper()
	dir := t.TempDir()
	for pair := range slices.Chunk(append(more, "lab.clab.yml", text), 2) {
		file := filepath.Join(dir, pair[0])
		err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o755), os.WriteFile(file, []byte(pair[1]), 0o600))
		if err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, "lab.clab.yml")
}

func load(t *testing.T, text string, more ...string) *Lab {
	t.Helper()
	lab, err := Load(write(t, text, more...))
	if err != nil {
		t.Fatal(err)
	}
	return lab
}

func expect[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestNodeBeatsGroupBeatsKindBeatsDefaults(t *testing.T) {
	lab := load(t, `
name: x
topology:
  defaults:
    image: defaults
    env: {A: defaults, B: defaults, C: defaults, D: defaults}
    exec: [one, two]
    binds: [a:/a, a:/b]
  kinds:
    Linux: {image: kind, env: {B: kind, C: kind, D: kind}, exec: [two, three]}
  groups:
    g: {kind: linux, image: group, env: {C: group, D: group}, env-files: [more.env]}
  nodes:
    r10: {kind: linux}
    r2:
      group: g
      env: {D: 4}
      exec: [echo __clabNodeName__ __clabLabName__]
      binds: ["__clabNodeName__/x:/b/:ro", /abs:/b/c]
`, "more.env", "A=file\nE=\"file\"\n")
	dir := filepath.Dir(lab.File)
	r2 := lab.Nodes[0]
	expect(t, "images", []string{r2.Image, lab.Nodes[1].Image}, []string{"group", "kind"})
	expect(t, "env", r2.Env, map[string]string{"A": "defaults", "B": "kind", "C": "group", "D": "4", "E": "file"})
	expect(t, "exec", r2.Exec, []string{"one", "two", "three", "echo r2 clab-x"})
	expect(t, "binds", r2.Binds, []Bind{
		{dir + "/a", "/a", false},
		{dir + "/r2/x", "/b", true},
		{"/abs", "/b/c", false},
	})
	expect(t, "host files", []string{r2.HostFile("/b/c/d"), r2.HostFile("/a"), r2.HostFile("/ab")},
		[]string{"/abs/d", dir + "/a", ""})
}

func TestRoles(t *testing.T) {
	lab := load(t, `
name: x
topology:
  defaults: {kind: linux}
  nodes:
    a: {image: frr, labels: {isis-ttz.router: ttzd}}
    b: {image: "example.com/isis-ttz:1"}
    c: {image: "registry.example/frrouting/frr:10.3.1"}
    d: {kind: frr, daemons: [isisd]}
    e:
    f: {kind: bridge}
    g: {kind: nokia_srlinux, components: []}
    h: {image: frr, labels: {isis-ttz.router: none}}
    i: {image: isis-ttz-controller}
    j: {image: frr_exporter}
`)
	var roles []network.Role
	for _, n := range lab.Nodes {
		roles = append(roles, n.Role)
	}
	expect(t, "roles", roles, []network.Role{
		network.TTZD,
		network.TTZD,
		network.FRR,
		network.FRR,
		network.Host,
		network.Bridge,
		network.Other,
		network.Host,
		network.Host,
		network.Host,
	})
}

func TestLinksAndPeers(t *testing.T) {
	lab := load(t, `
name: x
topology:
  defaults: {kind: linux}
  nodes: {a: , b: , c: , br1: {kind: bridge}, br2: {kind: bridge}}
  links:
    - {endpoints: ["a:eth1", "b:eth1"], ipv4: [10.0.0.0/31, 10.0.0.1/31]}
    - type: veth
      mtu: 1500
      endpoints:
        - {node: a, interface: eth2, mac: "02:00:00:00:00:01", ipv6: "2001:db8::1/64"}
        - {node: br1, interface: p1}
    - endpoints: [b:eth2, br1:p2]
    - endpoints: [br1:p3, br2:p4]
    - endpoints: [c:eth1, br2:p5]
    - endpoints: [c:eth2, host:c2]
    - {type: vxlan, endpoint: {node: c, interface: eth3}, remote: 192.0.2.1, vni: 1}
`)
	var links []string
	for _, l := range lab.Links {
		links = append(links, fmt.Sprint(l.Type, " ", l.MTU, " ", l.Ends[0].Port, l.Ends[0].MAC, l.Ends[0].Addresses))
	}
	expect(t, "links", slices.Delete(links, 2, 5), []string{
		"veth 9500 a:eth1  [10.0.0.0/31]",
		"veth 1500 a:eth2 02:00:00:00:00:01 [2001:db8::1/64]",
		"host 9500 c:eth2  []",
		"vxlan 9500 c:eth3  []",
	})
	peers := lab.Wiring()
	expect(t, "a link", peers[network.Port{Node: "b", Interface: "eth1"}],
		[]network.Port{{Node: "a", Interface: "eth1"}})
	expect(t, "a LAN of two bridges", peers[network.Port{Node: "a", Interface: "eth2"}], []network.Port{
		{Node: "b", Interface: "eth2"},
		{Node: "c", Interface: "eth1"},
	})
}

func TestContainerNames(t *testing.T) {
	for prefix, want := range map[string]string{
		"":                   "clab-x-a",
		`prefix: ""`:         "a",
		"prefix: __lab-name": "x-a",
		"prefix: my":         "my-x-a",
	} {
		expect(t, prefix, load(t, prefix+"\nname: x\ntopology: {nodes: {a: {kind: linux}}}").Container("a"), want)
	}
}

func TestTemplatesAndVariables(t *testing.T) {
	t.Setenv("SET", "yes")
	lab := load(t, `
name: {{ .lab.name }}
topology:
  nodes:
{{- range $i := seq .lab.size }}
    r{{ $i }}: {{ template "node" (add $i 10) }}
{{- end }}
`,
		"lab.clab_vars.a.yml", "lab: {name: x, size: 1}", "lab.clab_vars.b.json", `{"lab": {"size": 3}}`,
		"clab_templates/node.gotmpl",
		`{{ define "node" }}{kind: linux, cmd: "{{ . }} ${SET:=no} ${UNSET:=default} $UNSET $1"}{{ end }}`)
	expect(t, "nodes", len(lab.Nodes), 3)
	expect(t, "cmd", lab.Node("r3").Cmd, "13 yes default $UNSET $1")
}

func TestTemplateFunctions(t *testing.T) {
	for call, want := range map[string]string{
		`subtract (mul "2" 5) 1`:      "9",
		"add 1 0.5":                   "1.5",
		"div 3 2":                     "1.5",
		"idiv 7 2":                    "3",
		"rem 7 2":                     "1",
		"seq 5 1 2":                   "[5 3 1]",
		"seq 0 1":                     "[0 1]",
		`conv.Join (slice 1 "a") "-"`: "1-a",
		`conv.ToInt "0x10"`:           "16",
		`"a.b" | strings.ReplaceAll "." "," | strings.Split "," | ToJSON`: `["a","b"]`,
		`net.CIDRHost 258 "10.0.0.9/16"`:                                  "10.0.1.2",
		`net.CIDRHost -1 "2001:db8::/120"`:                                "2001:db8::ff",
	} {
		text, _, err := render(write(t, "{{ "+call+" }}"), nil)
		if err != nil || string(text) != want {
			t.Errorf("%s = %q, %v; want %q", call, text, err, want)
		}
	}
}

// Containerlab copies a lab's variables into a file that anyone can read.
func TestShippedLabsAreUnprivilegedAndHoldNoPassword(t *testing.T) {
	const password = "a-secret"
	t.Setenv("TTZ_PASSWORD", password)
	files, err := filepath.Glob("../../../lab/*/*.clab.yml")
	if err != nil || len(files) < 5 {
		t.Fatalf("found the labs %v: %v", files, err)
	}
	var first *Lab
	for _, file := range files {
		text, _, err := render(file, nil)
		if err != nil || strings.Contains(string(text), password) {
			t.Errorf("%s: %v:\n%s", file, err, text)
		}
		lab, err := Load(file)
		if err != nil {
			t.Fatal(err)
		}
		if first == nil {
			first = lab
		}
		for _, n := range lab.Nodes {
			expect(t, file+": the sysctls of "+n.Name, n.Sysctls, first.Nodes[0].Sysctls)
			if _, found := n.Settings["privileged"]; !found || strings.Contains(string(text), "privileged: true") {
				t.Errorf("%s: %s is privileged", file, n.Name)
			}
			if place, found := n.Settings["stages"]; found {
				t.Errorf("%s: these stages are not the hand-over of the password", place)
			}
		}
	}
}

func TestADeployedLabIsReadWhateverItsOtherNodesAre(t *testing.T) {
	const head = `
name: x
topology:
  defaults: {kind: linux}
  nodes:
    r1: {image: isis-ttz, binds: [r1.yaml:/etc/ttzd/config.yaml]}
    r2: {kind: frr}
`
	const links = "  links:\n    - endpoints: [r1:eth1, r2:eth1]\n"
	for _, more := range []string{
		"    o: {binds: [/anonymous]}\n" + links,
		"    o: {env-files: [removed.env]}\n" + links,
		"    o: {labels: {isis-ttz.router: host}}\n" + links,
		"    o: {a-later-key: 1}\n" + links,
		"    o: {kind: vendor, daemons: {bgp: true}}\n" + links,
		"    o: {kind: vendor, mgmt-ipv4: 192.0.2.1/24}\n" + links,
		"    o: {kind: Vendor.OS}\n" + links + "    - endpoints: [r1:eth2, o:e1]\n",
		"    " + strings.Repeat("o", 70) + ":\n" + links,
		"    o:\n" + links + "    - endpoints: [r1:eth2, 'o:GigabitEthernet0/0/0/1']\n",
		"    o: {kind: host}\n" + links + "    - endpoints: [r1:eth2, o:eth0]\n",
		"    o:\n" + links + "    - {type: a-later-type, endpoint: {node: o, interface: e1}}\n",
		"    o:\n" + links + "    - {type: veth, endpoints: [{node: o, interface: e1, a-later-key: 1}, {node: " +
			"r1, interface: eth2}]}\n",
		links + "      a-later-key: 1\n",
	} {
		file := write(t, head+more)
		if _, err := Load(file); err == nil {
			t.Errorf("Load takes this, so it tests nothing:\n%s", more)
		}
		lab, err := LoadDeployed(file)
		if err != nil {
			t.Errorf("%v:\n%s", err, more)
			continue
		}
		expect(t, more, []network.Role{lab.Node("r1").Role, lab.Node("r2").Role},
			[]network.Role{network.TTZD, network.FRR})
		expect(t, more, lab.Wiring()[network.Port{Node: "r1", Interface: "eth1"}],
			[]network.Port{{Node: "r2", Interface: "eth1"}})
		expect(t, more, filepath.Base(lab.Node("r1").HostFile("/etc/ttzd/config.yaml")), "r1.yaml")
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	const head = "name: x\ntopology:\n  defaults: {kind: linux}\n  nodes:\n    a:\n    b:\n"
	const links = head + "  links:\n    - "
	for text, want := range map[string]string{
		"":                                     "lab.clab.yml: the lab has no name",
		"name: x":                              "topology.nodes is empty",
		"name: x\ntopolgy: {}":                 `lab.clab.yml:2: unknown key "topolgy"`,
		"name: x\ntopology: {nodes: {a: }}":    `:2: node "a": no kind`,
		"name: ../x\ntopology: {nodes: {a: }}": `"../x" is not a valid name`,
		"name: x\n{{ nonsense }}":              `lab.clab.yml:2: function "nonsense" not defined`,
		"{{ seq 99999999 }}":                   "more than 65536 numbers",
		"{{ rem 1 0 }}":                        "division by zero",
		"{{ range seq 60000 }}{{ seq 999 }}{{ end }}": "more than 16 MiB",
		"{{ \"\\n\" }}name: [x]":                      "lab.clab.yml (rendered):2: want text here, not a list",
		head + "    a:":                               `:7: mapping key "a" already defined at line 5`,
		head + "    ../c:":                            `:7: node "../c"`,
		head + "      imgae: x":                       `:7: node "b": unknown key "imgae"`,
		head + "      kind: linux.":                   `:7: node "b": "linux." is no kind`,
		head + "    c:\u00a0x\n    d:":                "line 7 has a no-break space",
		head + "      binds: x":                       ":7: want a list here, not text `x`",
		head + "      binds: [x]":                     `:7: node "b": bind "x"`,
		head + "      labels: {isis-ttz.router: ios}": `"ios": want ttzd or frr`,
		head + "\tc:":                                 "indent with spaces",
		links + "endpoints: [a:eth1]":                 ":8: link: want 2 endpoints, not 1",
		links + "endpoints: [a:eth1, c:eth1]":         `:8: link: endpoint "c:eth1": no node "c"`,
		links + "endpoints: [a:eth1, b]":              "want NODE:INTERFACE",
		links + "endpoints: [a:eth1, b:eth0]":         "eth0 is the management interface",
		links + "endpoints: [a:eth1, a:eth1]":         "a:eth1 is already wired on line 8",
		links + "endpoints: [host:a, host:b]":         ":8: link: no endpoint is on a node",
		"```yaml\n" + head + "```":                    "line 1 is a Markdown fence",
		head + "---\n" + head:                         ":7: a second YAML document",
		links + "{type: wifi}":                        `unknown type "wifi"`,
		links + "{endpoints: [a:e, b:e], mut: 1}":     `unknown key "mut"`,
		links + "{endpoints: [a:e, b:e], mtu: 1}":     "mtu 1 is not between",
		links + "{endpoints: [a:e, b:e], ipv4: [x]}":  `"x" is not an address`,
	} {
		if _, err := Load(write(t, text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestFind(t *testing.T) {
	only := write(t, "", "lab.clab_vars.yml", "")
	if got, err := Find(filepath.Dir(only)); got != only || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := Find(t.TempDir()); !errors.Is(err, ErrNoFile) {
		t.Errorf("in an empty folder: %v", err)
	}
	_, err := Find(filepath.Dir(write(t, "", "other.clab.yaml", "")))
	if err == nil || !strings.Contains(err.Error(), "other.clab.yaml") {
		t.Errorf("with two files: %v", err)
	}
}
