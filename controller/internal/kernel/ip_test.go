package kernel

import (
	"net/netip"
	"os"
	"testing"

	"isis-ttz/controller/internal/network/networktest"
)

func TestKernel(t *testing.T) {
	table, err := parseIP(recorded(t))
	if err != nil {
		t.Fatal(err)
	}
	networktest.Expect(t, table.Loopbacks(), "[10.255.0.15 2001:db8:ff::15]")
	for address, want := range map[string]string{
		"10.255.0.17":  "&{10.255.0.17/32 isis 0 20 [{eth3 10.15.17.17} {eth9 10.9.9.17}]}",
		"10.255.0.23":  "&{10.255.0.23/32 isis 0 20 [{eth9 10.9.9.23}]}",
		"192.0.2.1":    "&{192.0.2.0/24 boot 0 0 []}",
		"198.51.100.1": "&{0.0.0.0/0 boot 0 0 [{eth9 10.9.9.17}]}",
		"2001:db8::1":  "<nil>",
	} {
		networktest.Expect(t, table.Lookup(netip.MustParseAddr(address)), want)
	}
}

func TestAKernelThatDoesNotForward(t *testing.T) {
	table, err := parseIP(append(recorded(t), "1\n0\n"...))
	networktest.Expect(t, []any{
		table.Forwards(netip.IPv4Unspecified()), table.Forwards(netip.IPv6Unspecified()), err,
	}, "[true false <nil>]")
}

// recorded returns what ip has printed on a real router.
func recorded(t testing.TB) []byte {
	t.Helper()
	text, err := os.ReadFile("testdata/ip.json")
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// FuzzIPOutput gives a text to the reader of what ip prints.
func FuzzIPOutput(f *testing.F) {
	f.Add(string(recorded(f)))
	f.Fuzz(func(t *testing.T, text string) {
		if table, err := parseIP([]byte(text)); err == nil {
			networktest.CheckLookup(t, table)
		}
	})
}
