package config

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/pdu"
)

func valid() *Router {
	c := DefaultISIS()
	area, id, _ := pdu.ParseNET("49.0001.0000.0000.2088.00")
	c.SystemID = id
	c.Areas = []pdu.Area{area}
	c.Circuits = []Circuit{DefaultCircuit("eth1")}
	c.Zone = DefaultZone(7)
	return &Router{ISIS: c}
}

func TestValidateNamesTheCauseAndThePlace(t *testing.T) {
	if err := valid().Validate(); err != nil {
		t.Fatal(err)
	}
	for want, change := range map[string]func(*Router){
		"the host name has 256 bytes":        func(r *Router) { r.Hostname = strings.Repeat("x", 256) },
		`interface "a b": a Linux interface`: func(r *Router) { r.Interfaces = []Interface{{Name: "a b"}} },
		"write 10.0.0.0/8": func(r *Router) {
			r.Statics = []StaticRoute{{Prefix: netip.MustParsePrefix("10.0.0.1/8")}}
		},
		"it needs 1 to 3 NETs, and has 0":     func(r *Router) { r.ISIS.Areas = nil },
		"lsp-mtu-size 100":                    func(r *Router) { r.ISIS.LSPSize = 100 },
		"below lsp-lifetime-interval (15m0s)": func(r *Router) { r.ISIS.LSPLifetime = 900 * time.Second },
		"level 1: the secret of key 3": func(r *Router) {
			r.ISIS.Level[0].Authentication.Keys = []Key{{Key: pdu.Key{ID: 3, Algorithm: pdu.HMACMD5}}}
		},
		`"eth1": metric 64 does not fit level 2`: func(r *Router) {
			r.ISIS.Level[1].MetricStyle = Narrow
			r.ISIS.Circuits[0].Level[1].Metric = 64
		},
		`"eth1": it is a link of zone 8`:     func(r *Router) { r.ISIS.Circuits[0].Zone = 8 },
		"would have this router's system ID": func(r *Router) { r.ISIS.Zone.ID = 600 },
		"zone 7 is in level 2":               func(r *Router) { r.ISIS.Levels = pdu.Level1Only },
		"zone TLV types 22 and 101":          func(r *Router) { r.ISIS.ZoneCodes.Zone = 22 },
		"static route 10.0.0.0/8: next hop 0.0.0.0 is no unicast": func(r *Router) {
			r.Statics = []StaticRoute{{
				Prefix:   netip.MustParsePrefix("10.0.0.0/8"),
				NextHops: []StaticNextHop{{Address: netip.IPv4Unspecified()}},
			}}
		},
	} {
		r := valid()
		change(r)
		if err := r.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestInterfacesAreLimited(t *testing.T) {
	for _, c := range []struct {
		limit        int
		pointToPoint bool
	}{{MaxCircuits, true}, {MaxLANs, false}} {
		r := valid()
		r.ISIS.Circuits = nil
		for i := range c.limit + 1 {
			circuit := DefaultCircuit(InterfaceName(fmt.Sprint("eth", i)))
			circuit.PointToPoint = c.pointToPoint
			r.ISIS.Circuits = append(r.ISIS.Circuits, circuit)
		}
		if err := r.Validate(); err == nil || !strings.Contains(err.Error(), fmt.Sprint("the limit is ", c.limit)) {
			t.Errorf("one more than %d: %v", c.limit, err)
		}
		r.ISIS.Circuits = r.ISIS.Circuits[:c.limit]
		if err := r.Validate(); err != nil {
			t.Error(err)
		}
	}
}
