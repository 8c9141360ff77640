package fabric

import (
	"errors"
	"fmt"
	"net/netip"
	"testing"

	"isis-ttz/controller/internal/clab"
)

func addresses(texts ...string) Device {
	var d Device
	for _, text := range texts {
		d.Addresses = append(d.Addresses, netip.MustParseAddr(text))
	}
	return d
}

func routersAndHosts() []*View {
	node := func(name string, role clab.Role, devices map[string]Device) *View {
		return &View{Name: name, Role: role, Table: &Table{Devices: devices}}
	}
	return []*View{
		node("r1", clab.TTZD, map[string]Device{
			"lo": addresses("127.0.0.1", "10.255.0.1"), "eth1": addresses("10.1.0.1"),
		}),
		node("r2", clab.FRR, map[string]Device{"lo": addresses("127.0.0.1"), "eth1": addresses("10.2.0.1")}),
		node("h1", clab.Host, map[string]Device{
			"lo": addresses("2001:db8:ff::1"), "eth0": addresses("172.20.20.2"),
			"eth1": addresses("10.1.0.2", "2001:db8:1::2", "fe80::2"), "eth2": addresses("10.2.0.2"),
		}),
		node("h2", clab.Host, map[string]Device{"eth0": addresses("172.20.20.3")}),
		{Name: "r3", Role: clab.TTZD, Err: errors.New("r3: no answer")},
	}
}

func describeEndpoint(e Endpoint, err error) string {
	switch {
	case err != nil:
		return err.Error()
	case e.Node == nil:
		return fmt.Sprint(e.Addresses)
	}
	return fmt.Sprint(e.Node.Name, e.Addresses)
}

func TestSources(t *testing.T) {
	for text, want := range map[string]string{
		"r1":        "r1[10.255.0.1]",
		"r2":        "r2[]",
		"h1":        "h1[2001:db8:ff::1 10.1.0.2 10.2.0.2]",
		"10.2.0.1":  "r2[10.2.0.1]",
		"127.0.0.1": "r1, r2 all have the address 127.0.0.1: name one of them",
		"192.0.2.1": "no node that answers has the address 192.0.2.1:\nr3: no answer",
		"r3":        "r3: no answer",
	} {
		expect(t, describeEndpoint(Source(routersAndHosts(), text)), want)
	}
}

func TestDestinations(t *testing.T) {
	for text, want := range map[string]string{
		"r1":               "r1[10.255.0.1]",
		"::ffff:192.0.2.1": "[192.0.2.1]",
		"10.255.0.3/32":    "[10.255.0.3]",
		"10.255.0.0/24":    `"10.255.0.0/24" is no router, host or address`,
		"r2":               "r2 has no loopback address: give another of its addresses",
		"h2":               "h2 has no address, but for those of its management interface",
		"r3":               "r3: no answer\ngive its address in place of its name",
	} {
		expect(t, describeEndpoint(Destination(routersAndHosts(), text)), want)
	}
}

func TestAHostSendsFromTheLinkThatItsRouteTakes(t *testing.T) {
	host, err := Source(routersAndHosts(), "h1")
	if err != nil {
		t.Fatal(err)
	}
	route := Route{Prefix: netip.MustParsePrefix("10.9.0.0/16"), NextHops: []NextHop{{Interface: "eth2"}}}
	host.Node.Table.Routes = []Route{route}
	for to, want := range map[string]string{
		"10.9.0.1": "10.2.0.2", "10.8.0.1": "10.1.0.2", "2001:db8::9": "2001:db8:ff::1",
	} {
		expect(t, host.AddressFor(netip.MustParseAddr(to)), want)
	}
}
