package manage_test

import (
	"os"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// writeInLab puts a file into the lab's folder.
func writeInLab(t *testing.T, lab *labtest.Lab, name, text string) string {
	t.Helper()
	file := lab.Path(name)
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

func TestConfigGetSetAndDiff(t *testing.T) {
	t.Parallel()
	const (
		password = "isis/levels/level[level-number=1]/authentication/config/auth-password"
		overload = "isis/global/lsp-bit/overload-bit/config/set-bit"
	)
	lab := twoTTZDs(t).Up()
	lab.Expect(0, "config diff", "r1 runs", "r2 runs")
	original := writeInLab(t, lab, "original.yaml", lab.Must("config", "get", "r1"))
	lab.Expect(0, "config diff r1 --file "+original, "r1 runs")

	lab.Expect(0, "config set r1 "+overload+" yes --dry-run", "+ "+overload+": true", "Nothing was changed")
	lab.Expect(1, "config get r1 isis/global/lsp-bit", "nothing configured")
	lab.Expect(0, `config set r1 isis/global/lsp-bit/overload-bit {"config":{"set-bit":true}}`, "+ "+overload+": true")
	lab.WaitGet("r1", labtest.ISIS+"/global/state/overloaded", "true")
	lab.Expect(0, "config set r1 /system/config/hostname 0123",
		`- /system/config/hostname: "r1"`, `+ /system/config/hostname: "0123"`)
	lab.Expect(0, "config get r1 /system", `hostname: "0123"`)
	lab.Expect(0, "config get r1 isis/interfaces/interface/config",
		"--- # isis/interfaces/interface[interface-id=eth1]/config")
	lab.Expect(0, "config set r1 "+password+" hush", password+`: "(secret)"`)
	lab.Expect(0, "config set r1 "+password+" hush", "already")
	lab.Expect(1, "config diff", "r2 runs", "- "+overload+": true",
		"- "+password+`: "(secret)"`, `+ /system/config/hostname: "r1"`)
	lab.Expect(1, "config diff r1 --json", `"old": "0123"`, `"new": "r1"`)

	broken := writeInLab(t, lab, "broken.yaml", "\uFEFFsystem:\r\n  config:\r\n    hostnme: x\r\n")
	lab.Expect(1, "config set r1 --file "+broken, "broken.yaml", `line 3: /system/config: "hostnme"`)
	lab.Expect(2, "config diff r1 --file "+broken, "broken.yaml", "line 3")
	lab.Expect(1, "config set r1 --replace --file "+writeInLab(t, lab, "empty.yaml", ""), "the text is empty")
	lab.Expect(2, "config set r1 /system", "give a PATH and its VALUE")
	lab.Expect(2, "config get r1 /interfaces/interface[name", "is no path")

	lab.Expect(0, "config set r1 --delete isis/global/lsp-bit", "- "+overload)
	lab.Expect(0, "config set r1 --replace --file "+original, `+ /system/config/hostname: "r1"`)
	lab.Expect(0, "config diff")
}

func TestConfigSaveKeepsKeys(t *testing.T) {
	t.Parallel()
	n, _, _ := labtest.Pair()
	lab := n.Up(t)
	lab.Expect(0, "config save r1", "unchanged")
	lab.Set("r1", labtest.ISIS+"/interfaces/interface[interface-id=eth1]/authentication/config",
		`{enabled: true, auth-type: SIMPLE_KEY, auth-mode: MD5, auth-password: "0123"}`)
	lab.Set("r1", "/interfaces/interface[name=eth1]/config/description", `"yes: # no"`)
	lab.Configure("r2", "interface eth1", "isis password md5 0123")
	lab.Must("config", "save")
	if info, err := os.Stat(lab.Path("r1.conf")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("a file with a key: %v, %v", info.Mode(), err)
	}

	lab.Must("lab", "down")
	lab.Up() // which takes the same key at both ends
	if got := lab.Get("r1", "/interfaces/interface[name=eth1]/config/description"); got != "yes: # no" {
		t.Errorf("the description came back as %q", got)
	}
	if config := lab.Vtysh("r2", "show running-config"); !strings.Contains(config, "isis password md5 0123") {
		t.Errorf("FRR came back without its key:\n%s", config)
	}
}

// twoTTZDs returns a lab of r1 and r2, which is not up yet.
func twoTTZDs(t *testing.T) *labtest.Lab {
	t.Helper()
	n, _ := labtest.Chain(2)
	return n.Write(t)
}
