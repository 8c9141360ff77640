package network_test

import (
	"errors"
	"fmt"
	"net/netip"
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

func addresses(texts ...string) network.Device {
	var d network.Device
	for _, text := range texts {
		d.Addresses = append(d.Addresses, netip.MustParseAddr(text))
	}
	return d
}

func routersAndHosts() []*network.View {
	node := func(name string, role network.Role, devices map[string]network.Device) *network.View {
		return &network.View{Name: name, Role: role, Table: &network.Table{Devices: devices}}
	}
	return []*network.View{
		node("r1", network.TTZD, map[string]network.Device{
			"lo":   addresses("127.0.0.1", "10.255.0.1"),
			"eth1": addresses("10.1.0.1"),
		}),
		node("r2", network.FRR, map[string]network.Device{"lo": addresses("127.0.0.1"), "eth1": addresses("10.2.0.1")}),
		node("h1", network.Host, map[string]network.Device{
			"lo":   addresses("2001:db8:ff::1"),
			"eth0": addresses("172.20.20.2"),
			"eth1": addresses("10.1.0.2", "2001:db8:1::2", "fe80::2"),
			"eth2": addresses("10.2.0.2"),
		}),
		node("h2", network.Host, map[string]network.Device{"eth0": addresses("172.20.20.3")}),
		{Name: "r3", Role: network.TTZD, Err: errors.New("r3: no answer")},
	}
}

func describeEndpoint(e network.Endpoint, err error) string {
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
		networktest.Expect(t, describeEndpoint(network.Source(routersAndHosts(), text)), want)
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
		networktest.Expect(t, describeEndpoint(network.Destination(routersAndHosts(), text)), want)
	}
}

func TestAHostSendsFromTheLinkThatItsRouteTakes(t *testing.T) {
	host, err := network.Source(routersAndHosts(), "h1")
	if err != nil {
		t.Fatal(err)
	}
	route := network.Route{
		Prefix:   netip.MustParsePrefix("10.9.0.0/16"),
		NextHops: []network.NextHop{{Interface: "eth2"}},
	}
	host.Node.Table.Routes = []network.Route{route}
	for to, want := range map[string]string{
		"10.9.0.1":    "10.2.0.2",
		"10.8.0.1":    "10.1.0.2",
		"2001:db8::9": "2001:db8:ff::1",
	} {
		networktest.Expect(t, host.AddressFor(netip.MustParseAddr(to)), want)
	}
}
