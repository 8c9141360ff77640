package main

import (
	"bytes"
	"encoding/json"
	"net"
	"os"
	"strings"
	"testing"
)

func ttzctl(t *testing.T, args string) (code int, stdout, stderr string) {
	t.Helper()
	var out, complaints bytes.Buffer
	code = run(t.Context(), append([]string{}, strings.Fields(args)...), &out, &complaints)
	return code, out.String(), complaints.String()
}

// inScratchFolder has a broken lab, one that is not up, and an inventory with a router that does not answer.
func inScratchFolder(t *testing.T) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			conn.Close()
		}
	}()
	t.Chdir(t.TempDir())
	t.Setenv("TTZ_PASSWORD", "x")
	t.Setenv("PATH", "") // and so no Docker
	for name, text := range map[string]string{
		"broken.clab.yml": "name: x\ntopology:\n  nodes: 3\n",
		"down.clab.yml":   "name: down\ntopology:\n  nodes: {r1: {kind: linux}}\n",
		"routers.yml":     "version: 1\nnodes:\n  r1: {address: '" + listener.Addr().String() + "'}\n",
	} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestBadInputNamesItsCause(t *testing.T) {
	inScratchFolder(t)
	for args, want := range map[string]string{
		"frobnicate":                           `unknown command "frobnicate"`,
		"lab":                                  "'ttzctl lab' takes up, down",
		"show everything":                      `unknown command "everything"`,
		"status --colour":                      "unknown flag: --colour: see 'ttzctl status --help'",
		"migrate":                              "usage: ttzctl migrate ZONE",
		"migrate 0":                            `"0" is not a zone`,
		"verify 4294967296":                    "is not a zone",
		"lab ping r1 r2 r3":                    "usage: ttzctl lab ping",
		"zone create 1 --members ,":            "name the zone's routers",
		"zone create 1 --members r1 --level 3": "want 1, 2 or both",
		"zone create 1 --members r1 --model ring": "want node, mesh or area-proxy",
		"zone create a --model area-proxy":        "name the area with --area",
		"zone create a --model area-proxy --area r1 --members r1": "--members does not go with " +
			"--model area-proxy",
		"zone create a --model area-proxy --area r1 --area-sid-index 1": "--area-sid-prefix and --area-sid-index " +
			"go together",
		"zone create a --model area-proxy --area r1 --proxy-system-id 1.2": "--proxy-system-id: want",
		"zone create a --members r1 --plain":                               "--plain needs --model area-proxy",
		"zone create a --members r1 --model mesh":                          "a mesh has no virtual node",
		"zone create 1 --members r1 --summaries 10.1.0.0":                  "want prefixes such as",
		"zone create a --members r1 --virtual-hostname b":                  "two names",
		"zone add 1":                                "usage: ttzctl zone add ZONE NODE...",
		"zone remove 1x r2":                         `"1x" is not a zone`,
		"rollback 1 2x":                             `"2x" is not a zone`,
		"status":                                    "several lab files (broken.clab.yml, down.clab.yml)",
		"status -t absent.clab.yml":                 "absent.clab.yml: no such file",
		"lab up -t broken.clab.yml":                 "broken.clab.yml:3: want keys with values here, not a number",
		"status -t down.clab.yml":                   "lab down is not up",
		"lab up -i routers.yml":                     "works on a lab",
		"-i routers.yml show routes r2":             `no node "r2" in routers.yml, which has r1`,
		"-i routers.yml show routes":                "r1: no answer from gNMI at 127.0.0.1:",
		"-i routers.yml status":                     "r1: no answer",
		"-i routers.yml verify 600":                 "no router that answers is in zone 600",
		"-i routers.yml zone create 1 --members r1": "nothing was changed",
		"-i routers.yml lab exec r1 -- true":        "neither ssh nor exec",
	} {
		if code, stdout, stderr := ttzctl(t, args); code != exitUnknown || !strings.Contains(stdout+stderr, want) {
			t.Errorf("ttzctl %s: exit status %d, %q; want 2, %q", args, code, stdout+stderr, want)
		}
	}
}

func TestATimeoutIsANoAndJSONHasTheError(t *testing.T) {
	inScratchFolder(t)
	code, stdout, _ := ttzctl(t, "-i routers.yml --json wait --timeout 1ms")
	var got struct{ Error string }
	err := json.Unmarshal([]byte(stdout), &got)
	if err != nil || code != exitNo || !strings.Contains(got.Error, "timed out after 1ms: still waiting for") {
		t.Errorf("exit status %d, %v: %s", code, err, stdout)
	}
}

func TestCompletionOffersNodes(t *testing.T) {
	inScratchFolder(t)
	if _, stdout, _ := ttzctl(t, "__complete -t down.clab.yml show routes r"); !strings.HasPrefix(stdout, "r1\n") {
		t.Errorf("got %q", stdout)
	}
}

func TestTextFromTheNetworkCannotSteerATerminal(t *testing.T) {
	var out bytes.Buffer
	table := (&console{stdout: &out}).table("é\x1b[2J\t\n\u202e", "")
	table.end()
	if got, want := out.String(), `é\x1b[2J\t\n\u202e  -`+"\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
