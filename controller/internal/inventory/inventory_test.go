package inventory

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/network"
)

func writeIn(t *testing.T, dir, name, text string) string {
	t.Helper()
	file := filepath.Join(dir, name)
	if err := os.WriteFile(file, []byte(text), 0o700); err != nil {
		t.Fatal(err)
	}
	return file
}

func TestLoad(t *testing.T) {
	t.Setenv("TTZ_PASSWORD", "from the environment")
	dir := t.TempDir()
	writeIn(t, dir, "secret", "from a file\r\n")
	inv, err := Load(writeIn(t, dir, "routers.yml", `
version: 1
defaults: {skip-verify: true, username: ops}
nodes:
  r1:
  r2: {address: "2001:db8::2", password-file: secret, skip-verify: false}
  r3: {address: "192.0.2.3:9339"}
  r10: {router: frr, vtysh: [echo, socket]}
`))
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []struct {
		address, password string
		skipVerify        bool
	}{
		{"r1:57400", "from the environment", true},
		{"[2001:db8::2]:57400", "from a file", false},
		{"192.0.2.3:9339", "from the environment", true},
	} {
		n := inv.Nodes[i]
		login, err := n.Login(t.Context())
		rightLogin := login.Username == "ops" && login.Password == want.password && login.SkipVerify == want.skipVerify
		if err != nil || n.Address != want.address || !rightLogin {
			t.Errorf("%s: %s, %+v, %v; want %+v", n.Name, n.Address, login, err, want)
		}
	}
	if out, err := inv.Nodes[3].RunVtysh(t.Context(), "-c", "show"); string(out) != "socket -c show\n" {
		t.Errorf("vtysh ran as %q, %v", out, err)
	}
	if _, err := inv.Node("r4"); err == nil || !strings.Contains(err.Error(), "r1 r2 r3 r10") {
		t.Errorf("an unknown node: %v", err)
	}
}

func TestLoadErrors(t *testing.T) {
	const head = "version: 1\nnodes:\n"
	for text, want := range map[string]string{
		"nodes: {a: }":                            "version: 1",
		"version: 2\nnodes: {a: }":                "version: 1",
		head:                                      "want 1 to 4096 entries",
		head + "  a: {adress: x}":                 `:3: unknown key "adress"`,
		head + "  a: {router: ios}":               `:3: node "a": router is "ios"`,
		head + "  a: {router: frr}":               "needs ssh, exec or vtysh",
		head + "  a: {ssh: a, exec: [b]}":         "not both",
		head + "  a: {cert-file: c}":              "together",
		head + "  a: {cert-file: c, key-file: k}": "cert-file and key-file: open",
		head + "  a: {cert-file: c, key-file: k, plaintext: true}": "no use",
		head + "  a: {ca-file: absent}":                            "ca-file: ",
	} {
		_, err := Load(writeIn(t, t.TempDir(), "routers.yml", text))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

// fake puts a script first on PATH in the place of a program.
func fake(t *testing.T, program, script string) {
	t.Helper()
	dir := t.TempDir()
	writeIn(t, dir, program, "#!/bin/sh\n"+script)
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
}

func TestArgumentsSurviveSSH(t *testing.T) {
	fake(t, "ssh", `shift 4; exec sh -c "$*"`)
	const argument = `it's "$HOME"; echo *`
	out, err := (&Node{Shell: sshShell("r1")}).Output(t.Context(), "printf", "%s", argument)
	if string(out) != argument {
		t.Errorf("got %q, %v", out, err)
	}
}

func TestADeployedLabGivesAddressesAndLogins(t *testing.T) {
	t.Setenv("TTZ_PASSWORD", "not this lab's")
	fake(t, "docker", `for last; do :; done; echo "$2 has ${last##*/}"`)
	var containers []container
	if err := json.Unmarshal([]byte(`[
		{"State": {"Pid": 7}, "Config": {"Env": ["TTZ_PASSWORD="], "Labels": {"clab-node-name": "r1"}},
		 "NetworkSettings": {"Networks": {"clab": {"IPAddress": "172.20.20.2", "GlobalIPv6Address": "3fff::2"}}}},
		{"Config": {"Env": ["TTZ_PASSWORD=given"], "Labels": {"clab-node-name": "r2"}},
		 "NetworkSettings": {"Networks": {"clab": {"GlobalIPv6Address": "3fff::3"}}}}]`), &containers); err != nil {
		t.Fatal(err)
	}
	lab := &clab.Lab{
		Name:   "x",
		Prefix: "my",
		Nodes:  []*clab.Node{{Name: "r1", Role: network.TTZD}, {Name: "r2", Role: network.TTZD}},
	}
	for i, want := range []string{
		"172.20.20.2:57400, my-x-r1 has password, my-x-r1 has tls.crt", "[3fff::3]:57400, given, my-x-r2 has tls.crt",
	} {
		n := ofContainers(lab, containers).Nodes[i]
		login, err := n.Login(t.Context())
		if got := n.Address + ", " + login.Password + ", " + string(login.Pinned); got != want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestAContainerIsReachedInItsManagementNetwork(t *testing.T) {
	for text, want := range map[string]string{
		`{"HostConfig": {"NetworkMode": "clab"}, "NetworkSettings": {"Networks":
			{"a": {"IPAddress": "192.0.2.1"}, "clab": {"IPAddress": "172.20.20.2"},
			"z": {"IPAddress": "192.0.2.2"}}}}`: "172.20.20.2",
		`{"State": {"Pid": 7}, "HostConfig": {"NetworkMode": "host"},
			"NetworkSettings": {"Networks": {"host": {}}}}`: "127.0.0.1",
		`{"State": {"Pid": 0}, "HostConfig": {"NetworkMode": "host"},
			"NetworkSettings": {"Networks": {"host": {}}}}`: "",
		`{"State": {"Pid": 7}, "HostConfig": {"NetworkMode": "none"},
			"NetworkSettings": {"Networks": {"none": {}}}}`: "",
	} {
		var c container
		if err := json.Unmarshal([]byte(text), &c); err != nil || c.host() != want {
			t.Errorf("%s: got %q, %v; want %q", text, c.host(), err, want)
		}
	}
}

func TestAnExternalContainerKeepsItsName(t *testing.T) {
	lab := &clab.Lab{
		Name:   "x",
		Prefix: "clab",
		Nodes:  []*clab.Node{{Name: "core", Kind: "ext-container", Role: network.FRR}},
	}
	if shell := ofContainers(lab, nil).Nodes[0].Shell; shell != dockerShell("core") {
		t.Errorf("commands run in %v", shell)
	}
}
