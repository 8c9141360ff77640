package kernel

import (
	"errors"
	"net/netip"
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

func manyRoutes(n int, ipv6 bool, hops []state.NextHop) []state.Route {
	routes := make([]state.Route, n)
	for i := range routes {
		a := byte(i >> 16)
		b := byte(i >> 8)
		c := byte(i)
		prefix := netip.PrefixFrom(netip.AddrFrom4([4]byte{100 + a, b, c}), 24)
		if ipv6 {
			prefix = netip.PrefixFrom(netip.AddrFrom16([16]byte{0x20, 0x01, 0x0d, 0xb8, a, b, c}), 56)
		}
		routes[i] = state.Route{Prefix: prefix, NextHops: hops, Source: config.FromISIS}
	}
	return routes
}

// BenchmarkFIB takes 100,000 routes through their life. The floor is the time
// that the kernel needs to add them from messages that are already encoded.
func BenchmarkFIB(b *testing.B) {
	b.Run("IPv4", func(b *testing.B) { benchmarkFIB(b, false) })
	b.Run("IPv6", func(b *testing.B) { benchmarkFIB(b, true) })
}

func benchmarkFIB(b *testing.B, ipv6 bool) {
	const n = 100_000
	r := newFIBRig(b, false)
	defer r.Close()
	hops := []state.NextHop{r.a4, r.b4}
	if ipv6 {
		hops = []state.NextHop{r.a6, r.b6}
	}
	all := manyRoutes(n, ipv6, hops)
	tenth := manyRoutes(n/10, ipv6, hops[:1])
	none := manyRoutes(n, ipv6, nil)

	spent := map[string]time.Duration{}
	measure := func(name string, f func() error) {
		start := time.Now()
		if err := f(); err != nil {
			b.Fatal(err)
		}
		spent[name] += time.Since(start)
	}
	update := func(routes []state.Route) func() error {
		return func() error {
			for _, route := range routes {
				r.table.set(route)
			}
			return r.table.flush()
		}
	}
	for b.Loop() {
		measure("add", update(all))
		measure("move-tenth", update(tenth))
		measure("audit", func() error { return errors.Join(r.table.audit(), r.table.flush()) })
		via := r.table.routes[all[n-1].Prefix].have
		measure("delete", update(none))

		batches := encodeBatches(all, via)
		measure("floor", func() (err error) {
			for i := 0; i < len(batches) && err == nil; i++ {
				r.table.writer.encoder = batches[i]
				err = r.table.writer.exchange(nil)
			}
			return err
		})
		if found, err := listRoutes(); len(found) != n {
			b.Fatalf("the floor added %d routes (error: %v)", len(found), err)
		}
		if err := r.removeAll(); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(0, "ns/op")
	for name, d := range spent {
		b.ReportMetric(d.Seconds()*1000/float64(b.N), name+"-ms")
	}
}

func encodeBatches(routes []state.Route, to entry) (batches []encoder) {
	for batch := range slices.Chunk(routes, maxBatchMessages) {
		var e encoder
		for _, r := range batch {
			to.encodeAdd(&e, r.Prefix, unix.NLM_F_EXCL, false)
			e.end(0)
		}
		batches = append(batches, e)
	}
	return batches
}
