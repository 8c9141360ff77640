package lab_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"isis-ttz/lab/internal/labtest"
)

// membersOnly returns a ttzctl that knows r1 to r3 alone, as routers outside any lab.
func membersOnly(t *testing.T, lab *labtest.Lab) func(password string, code int, args string, texts ...string) {
	t.Helper()
	inventory := "version: 1\ndefaults: {skip-verify: true}\nnodes:\n"
	for _, name := range []string{"r1", "r2", "r3"} {
		inventory += fmt.Sprintf("  %s: {address: %q}\n", name, lab.Target(name).Address)
	}
	file := filepath.Join(t.TempDir(), "routers.yml")
	if err := os.WriteFile(file, []byte(inventory), 0o600); err != nil {
		t.Fatal(err)
	}
	return func(password string, code int, args string, texts ...string) {
		t.Helper()
		cmd := lab.Command()
		cmd.Args, cmd.Env = append([]string{"ttzctl", "-i", file}, strings.Fields(args)...), append(cmd.Env, "TTZ_PASSWORD="+password)
		r := labtest.Run(t, cmd)
		for _, text := range append(texts, "") {
			if r.Code != code || !strings.Contains(r.String(), text) {
				t.Fatalf("ttzctl %s: exit status %d, want %d and %q:\n%s", args, r.Code, code, text, r)
			}
		}
	}
}

func TestVerifyByCSNPsAndNeverWithoutEvidence(t *testing.T) {
	t.Parallel()
	n, members := triangle()
	n.Zone(7, members...)
	lab := n.Up(t)
	expect, password := membersOnly(t, lab), lab.Target("r1").Password
	nft := func(rules string) {
		t.Helper()
		for _, node := range []string{"r4", "r5"} {
			lab.Nft(node, rules)
		}
	}
	patiently := "verify 7 --timeout " + labtest.Patience.String()
	expect("wrong", 2, patiently, "refuses the login")
	expect(password, 1, patiently, "(by its CSNPs) holds LSP 0000.0000.0003.00-00 of member r3")

	// A level-2 CSNP has the PDU type 25, at byte 21.
	nft("table netdev mute { chain out { type filter hook egress device eth1 priority 0; @ll,112,24 0xfefe03 @ll,168,8 25 drop; }; }")
	lab.Must("migrate", "7")
	expect(password, 2, "verify 7 --timeout 1s", "no router outside the zone could be read", "r4: no edge has had a whole set of CSNPs")
	nft("delete table netdev mute")
	expect(password, 0, patiently, "(weaker evidence: the level-2 CSNPs of", "By weaker evidence, zone 7 is hidden")
	expect(password, 0, patiently+" --json", `"weak": true`)

	lab.Exec("r5", "kill -KILL $(cat /run/frr/watchfrr.pid /run/frr/isisd.pid)")
	lab.Expect(2, "status", "r5: ")
}
