package manage_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// inShell gives lines to a node's command line, which must end with the code and print the lines of want.
func inShell(lab *labtest.Lab, node, lines string, code int, want string) {
	t := lab.T()
	t.Helper()
	cmd := lab.Command("shell", node)
	cmd.Stdin = strings.NewReader(lines)
	if r := labtest.Run(t, cmd); r.Code != code || !labtest.LinesPattern(want).MatchString(r.String()) {
		t.Errorf("%s\ngives exit status %d and\n%swant %d and\n%s", lines, r.Code, r, code, want)
	}
}

// TestTheShell has the ttzd r1 of zone 7, beside the FRR router r4.
func TestTheShell(t *testing.T) {
	t.Parallel()
	lab := labtest.ZonedTriangle(t)
	lab.Step("show", showInTheShell)
	lab.Step("change", changeInTheShell)
	lab.Step("terminal", typeInTheShell)
	lab.Step("probes from a hidden zone", func(t *testing.T, lab *labtest.Lab) {
		labtest.Need(t, "ping", "traceroute")
		lab.Must("migrate", "7")
		// From the address of its zone link, r3 would get no answer.
		inShell(lab, "r3", "ping 10.255.0.4 count 1\nping 2001:db8:ff::4 co 1 size 100", 0,
			"… 1 received…\n108 bytes from 2001:db8:ff::4…")
		inShell(lab, "r3", "traceroute 10.255.0.4", 0, "… 10.255.0.4 … ms")
		inShell(lab, "r3", "ping 10.255.0.4 count 1 source 10.0.2.2\nshow zone", 1, "… 0 received…")
	})
}

func showInTheShell(_ *testing.T, lab *labtest.Lab) {
	for _, c := range []struct {
		node, line string
		code       int
		want       string
	}{
		{"r1", "show isis neighbor", 0, "eth3 2 0000.0000.0004 r4 up …"},
		{"r4", "SH ISIS NEIGHBORS det", 0, "eth1 2 0000.0000.0001 r1 up … 49.0001 …"},
		{"r1", "sh isis int", 0, "eth1 up point-to-point 10 1 zone"},
		{"r1", "sh isis int eth9", 1, "r1 has no IS-IS interface eth9"},
		{"r1", "sh isis nei r4 json", 0, "[\n{\n\"interface\": \"eth3\","},
		{"r1", "sh run | include host", 2, "… column 8: there are no pipes…"},
		{"r1", "sh isis sum", 0, "System ID 0000.0000.0001\nAdjacencies 3\nZone 7, visible"},
		{"r4", "sh isis sum json", 0, `"system_id": "0000.0000.0004",`},
		{"r1", "sh isis database", 0, "5 live LSPs"},
		{"r4", "sh isis da detail r2.00-00", 0, "1 live LSPs\nneighbour 0000.0000.0001.00 (r1), metric 10"},
		{"r1", "sh isis da r9", 1, "r1 has no LSP of r9"},
		{"r1", "sh ip ro 10.0.1.77", 0, "10.0.1.0/24 connected …"},
		{"r4", "sh ipv6 ro", 0, "2001:db8:ff::2/128 isis …"},
		{"r4", "sh ipv6 ro 10.255.0.2", 1, "r4 has no such route to 10.255.0.2/32"},
		{"r1", "sh ip ro 10.0.0", 2, `ttzctl: line 1: column 10: "10.0.0": want an address or a prefix`},
		{"r1", "show zone", 0, "Phase visible\nr3 0000.0000.0003 …"},
		{"r4", "show zone", 0, "r4 is in no zone."},
		{"r1", "sh run /system", 0, "hostname: r1"},
		{"r4", "sh run", 0, "router isis lab"},
		{"r4", "set /system/config/hostname x", 2, "… use vtysh there"},
		{"r1", "ping 10.255.0.4 count 0", 2, "… column 23: count is \"0\": want a number from 1 …"},
	} {
		inShell(lab, c.node, c.line, c.code, c.want)
	}
	if routes := lab.Must("shell", "r1", "-c", "show ip route"); strings.Contains(routes, "2001:db8") {
		lab.T().Errorf("the IPv4 routes have IPv6:\n%s", routes)
	}
}

func changeInTheShell(t *testing.T, lab *labtest.Lab) {
	const (
		hostname = "set /sys/c/hostname "
		address  = "/interfaces/interface[name=lo]/sub/sub[index=0]/ipv4/addresses/address[ip=10.9.9.9]"
	)
	before := lab.Must("config", "get", "r1")
	for _, c := range []struct {
		lines string
		code  int
		want  string
	}{
		{
			lines: hostname + "x\nshow diff",
			code:  2,
			want:  "… no commit follows …\n- /system/config/hostname: \"r1\"\n+ /system/config/hostname: \"x\"",
		},
		{
			lines: hostname + "x\ndiscard\ncommit",
			code:  0,
			want:  "r1 has that configuration already.",
		},
		{
			lines: hostname + "x\nset isis/global/config/net nonsense\ncommit",
			code:  1,
			want:  "ttzctl: line 2: r1: the router refuses: isis/global/config/net: …",
		},
		{
			lines: hostname + "x\nset " + address + "\ncommit",
			code:  1,
			want:  "ttzctl: line 3: …prefix-length…",
		},
		{
			lines: hostname + "x\ndelete /interfaces/interface[name=lo]/name\ncommit",
			code:  1,
			want:  "ttzctl: line 2: … this is a key…",
		},
		{
			lines: hostname + "x\ndelete ''\ncommit",
			code:  2,
			want:  "ttzctl: line 2: column 8: the path is empty…",
		},
		{
			lines: "set " + address + "/config/prefix-length 32\ndelete " + address + "\nshow diff\ncommit",
			code:  0,
			want:  "A commit would change nothing.",
		},
		{
			lines: "set isis/lev/lev[level-number=02]/c/metric-style WIDE_METRIC\n" +
				"delete isis/lev/lev[level-number=2]/c/metric-style\ncommit",
			code: 0,
			want: "r1 has that…",
		},
		{
			lines: "set /key/key[name=a]\ndelete /key/key[name=*]\ncommit",
			code:  0,
			want:  "r1 has that…",
		},
		{
			lines: "delete /interfaces/interface[name=eth7]\ncommit",
			code:  0,
			want:  "warning: r1 shows nothing at /interfaces/interface[name=eth7]",
		},
	} {
		inShell(lab, "r1", c.lines, c.code, c.want)
		if after := lab.Must("config", "get", "r1"); after != before {
			t.Fatalf("%s\nhas changed the configuration to\n%s", c.lines, after)
		}
	}

	// After its first line the configuration is not valid, and after the second it is.
	inShell(lab, "r1", "set "+address+"\nset "+address+"/config/prefix-length 32\ncommit", 0, "+ …/prefix-length: 32")
	lab.WaitRoute("r4", "10.9.9.9/32", "eth1")
	inShell(lab, "r1", "delete "+address+"\ncommit", 0, "- …/prefix-length: 32")
}

func typeInTheShell(t *testing.T, lab *labtest.Lab) {
	home := t.TempDir()
	open := func() *labtest.Terminal {
		terminal := labtest.OpenTerminal(t,
			append([]string{"env", "HOME=" + home}, lab.Command("shell", "r1").Args...)...)
		terminal.Await("r1#")
		return terminal
	}
	terminal := open()
	terminal.Type("ping 10.255.0.4 count 1000\n")
	terminal.Await("icmp_seq=1 ")
	terminal.Type("\x03")
	terminal.Await(`ping statistics(?s:.*)r1#`)

	// After a line that fails, the rest of a paste would commit half of a change.
	terminal.Type("\x1b[200~set /sys/c/hostname x\nset /sys/c/nonsense\ncommit\n\x1b[201~")
	terminal.Await(`commit\n% skipped.*\nr1\*#`)
	terminal.Type("discard\n")
	terminal.Await(`discard\nr1#`)

	// A key chain that only the changes have is offered too.
	terminal.Type("set /keychains/keychain[name=core]/keys/key[key-id=1]/config/secret-key 'why? s3cret'\n")
	terminal.Await(`s3cret'\nr1\*#`)
	terminal.Type("set isis/levels/level[level-number=2]/authentication/config/keyc\t\t\n")
	terminal.Await(`config/keychain core\nr1\*#`)
	terminal.Type("\x04")
	terminal.Await(`not committed.*\nr1\*#`)
	terminal.Type("\x04")
	terminal.AwaitEnd(0)
	lab.Expect(1, "config get r1 /keychains", "nothing configured")

	history, err := os.ReadFile(filepath.Join(home, ".ttzctl_history"))
	if err != nil || strings.Contains(string(history), "s3cret") {
		t.Errorf("the history (%v) is\n%s", err, history)
	}
	terminal = open()
	terminal.Type("\x1b[A") // the up arrow
	terminal.Await(`r1# set isis/.*/keychain core`)
}
