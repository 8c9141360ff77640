package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestCheck(t *testing.T) {
	r61, err := filepath.Abs("../../../lab/ttz600/ttzd/r61.yaml")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{"empty.json": "{}", "typo.yaml": "system:\n  config:\n    hostnme: x\n"} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	text, err := os.ReadFile(r61)
	if err != nil {
		t.Fatal(err)
	}
	entry := regexp.MustCompile(`(?m)^( *)- zone-id: 600\n`)
	named := entry.ReplaceAll(text, []byte("${0}${1}  config: {virtual-hostname: pod}\n"))
	if err := os.WriteFile("named.yaml", named, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		args           []string
		code           int
		stdout, stderr string
	}{
		{[]string{r61}, 0, `valid (host name "r61", system ID 0000.0000.0061, IS-IS interfaces 5, zone 600)`, ""},
		{[]string{"named.yaml"}, 0, "zone pod)", ""},
		{
			[]string{"typo.yaml", "empty.json"},
			exitFailure,
			"empty.json: valid (no IS-IS)",
			`typo.yaml:3: /system/config: "hostnme"`,
		},
		{
			[]string{"--management-interface", "eth1", r61},
			exitFailure,
			"",
			"r61.yaml: eth1 is the management interface",
		},
		{[]string{"--json", "typo.yaml"}, exitFailure, `[{"file":"typo.yaml","valid":false,"error":"typo.yaml:3: `, ""},
		{[]string{"absent.yaml", "typo.yaml"}, exitUsage, "", "absent.yaml: no such file"},
		{[]string{"."}, exitUsage, "", "is a directory"},
		{nil, exitUsage, "", "See 'ttzd check --help'"},
	} {
		var stdout, stderr strings.Builder
		code := execute(append([]string{"check"}, c.args...), nil, &stdout, &stderr)
		printed := strings.Contains(stdout.String(), c.stdout) && strings.Contains(stderr.String(), c.stderr)
		if code != c.code || !printed {
			t.Errorf("ttzd check %s: exit code %d, output %q, errors %q",
				c.args, code, stdout.String(), stderr.String())
		}
	}
}
