package netns

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"isis-ttz/controller/internal/clab"
)

func load(t *testing.T, topology string) *clab.Lab {
	t.Helper()
	file := filepath.Join(t.TempDir(), "x.clab.yml")
	err := os.WriteFile(file, []byte("name: x\ntopology:\n  defaults: {kind: linux}\n"+topology), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	lab, err := clab.Load(file)
	if err != nil {
		t.Fatal(err)
	}
	return lab
}

func TestCheckRefusesByName(t *testing.T) {
	err := Check(load(t, `  nodes:
    a: {kind: nokia_srlinux}
    b: {ports: ["80:80"], position: left}
    c: {image: frr, entrypoint: sh}
    d: {sysctls: {kernel.panic: 1}}
    e: {binds: [absent:/x, __clabDir__/.tls/ca:/y, __clabDir__/topology-data.json:/z], privileged: false}
    f: {stages: {create: {exec: [{target: host, command: "true"}]}}}
  links:
    - endpoints: [b:eth1, host:b1]
`))
	want := []string{
		`:5: node a is of kind "nokia_srlinux"`,
		":6: node b sets ports",
		":7: router c sets entrypoint",
		`:8: node d sets sysctl "kernel.panic"`,
		":9: node e: bind of /x",
		":10: node f sets stages",
		":12: the link is of type host",
	}
	if err == nil || !slices.EqualFunc(strings.Split(err.Error(), "\n"), want, strings.Contains) {
		t.Errorf("got %v\nwant %q", err, want)
	}
}

func TestKindFRRGetsItsFiles(t *testing.T) {
	root := t.TempDir()
	t.Setenv(FRRRootVariable, root)
	if _, err := FindFRR(); err == nil || !strings.Contains(err.Error(), root) {
		t.Errorf("in an empty root: %v", err)
	}
	for _, file := range []string{frrInit, "/usr/lib/frr/isisd", "/usr/lib/frr/bgpd", "/r.conf"} {
		err := errors.Join(os.MkdirAll(filepath.Dir(root+file), 0o755),
			os.WriteFile(root+file, []byte("hostname r"), 0o600))
		if err != nil {
			t.Fatal(err)
		}
	}
	lab := load(t, "  nodes:\n    a: {kind: frr, daemons: [isisd], startup-config: "+root+"/r.conf}\n"+
		"    b: {kind: frr, daemons: [ospfd]}\n")
	plan := &planner{lab: lab}
	s, err := plan.spec(lab.Node("a"))
	if err != nil {
		t.Fatal(err)
	}
	onlyISISD := string(s.Files[frrDaemons]) == "vtysh_enable=yes\nisisd=yes\n"
	if s.Image != root || !onlyISISD || string(s.Files[frrConfig]) != "hostname r" {
		t.Errorf("got %+v", s)
	}
	if _, err := plan.spec(lab.Node("b")); err == nil || !strings.Contains(err.Error(), `no "ospfd"`) {
		t.Errorf("with a daemon that is not installed: %v", err)
	}
}

func TestKillSparesAProcessThatReusesTheID(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), "sleep", "1000")
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	defer func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	}()
	p, err := identify(cmd.Process.Pid)
	if err != nil {
		t.Fatal(err)
	}
	if err := kill([]process{{p.PID, p.Started - 1}}); err != nil || !p.alive() {
		t.Fatalf("an earlier process of that ID was meant: %v, alive %t", err, p.alive())
	}
	if err := kill([]process{p}); err != nil || p.alive() {
		t.Errorf("%v, alive %t", err, p.alive())
	}
}
