package migrate_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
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
		cmd := lab.InventoryCommand(file, strings.Fields(args)...)
		cmd.Env = append(cmd.Env, "TTZ_PASSWORD="+password)
		labtest.Run(t, cmd).Expect(t, "ttzctl "+args, code, texts...)
	}
}

func TestVerifyByCSNPsAndNeverWithoutEvidence(t *testing.T) {
	t.Parallel()
	lab := labtest.ZonedTriangle(t)
	expect := membersOnly(t, lab)
	password := lab.Target("r1").Password
	verify := "verify 7 --timeout " + labtest.Timeout.String()
	expect("wrong", 2, verify, "refuses the login")
	expect(password, 1, verify, "(by its CSNPs) holds LSP 0000.0000.0003.00-00 of member r3")

	atR4 := labtest.DropPDUs(lab, "r4", labtest.L2CSNP)
	atR5 := labtest.DropPDUs(lab, "r5", labtest.L2CSNP)
	lab.Must("migrate", "7")
	expect(password, 2, "verify 7 --timeout 1s", "no router outside the zone could be read",
		"r4: no edge has had a whole set of CSNPs")
	atR4.Remove()
	atR5.Remove()
	expect(password, 0, verify, "(weaker evidence: the level-2 CSNPs of", "By weaker evidence, zone 7 is hidden")
	expect(password, 0, verify+" --json", `"weak": true`)

	lab.Exec("r5", "kill -KILL $(cat /run/frr/watchfrr.pid /run/frr/isisd.pid)")
	lab.Expect(2, "status", "r5: ")
}

func TestVerifyFailsOnAPlantedLSP(t *testing.T) {
	t.Parallel()
	lab := labtest.ZonedTriangle(t)
	lab.Expect(1, "verify 7", "r4 holds LSP 0000.0000.0003.00-00 of member r3",
		"r4 holds no live LSP 0000.0000.0007.00-00")
	lab.Must("migrate", "7")
	lab.Expect(0, "verify 7")

	// The edge would purge the planted LSP as soon as it heard of it. So r4 may send only hellos.
	labtest.DropPDUsExcept(lab, "r4", labtest.P2PHello)
	const planted = "0000.0000.0003.00-00"
	lab.Inject("r1", "eth3", labtest.ForgeLSP(2, planted, 1000, 1200, labtest.TLV(137, []byte("r3")...)))
	lab.Eventually("r4 to hold the planted LSP", func() bool { return lab.LSP("r4", 2, planted).Sequence == 1000 })
	lab.Expect(1, "verify 7", "r4 holds LSP "+planted+" of member r3")
}

func TestVerifyFailsOnARemovedRoute(t *testing.T) {
	t.Parallel()
	lab := labtest.ZonedTriangle(t)
	lab.Must("migrate", "7")
	lab.Expect(0, "verify 7")
	// Stopped, zebra cannot put the route back. Nothing but the kernel knows that it is gone.
	lab.Exec("r5", "kill -STOP $(cat /run/frr/zebra.pid) && ip route del 10.255.0.3/32")
	lab.Expect(1, "verify 7", "to 10.255.0.3 by r5: r5 has no route")
}
