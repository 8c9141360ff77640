package northbound

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc"
	"google.golang.org/grpc/encoding"
	protocodec "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

func configWithInterfaces(n int) string {
	var links, circuits strings.Builder
	for i := range n {
		fmt.Fprintf(&links, "{name: eth%d, subinterfaces: {subinterface: {index: 0, "+
			"ipv4: {addresses: {address: {ip: 10.%d.%d.0, config: {prefix-length: 31}}}}}}},\n", i, i>>8, i&255)
		fmt.Fprintf(&circuits, "{interface-id: eth%d, config: {circuit-type: POINT_TO_POINT}},\n", i)
	}
	return fmt.Sprintf(`{interfaces: {interface: [%s]},
network-instances: {network-instance: {name: DEFAULT, protocols: {protocol: {identifier: ISIS, name: DEFAULT, isis: {
  global: {config: {net: 49.0001.0000.0000.0061.00, level-capability: LEVEL_2}},
  interfaces: {interface: [%s]}}}}}}}`, &links, &circuits)
}

func statusWithCircuits(n int) *state.ISIS {
	status := busyStatus()
	status.Zone, status.Circuits = nil, nil
	for i := range n {
		c := busyStatus().Circuits[0]
		c.Interface = config.InterfaceName(fmt.Sprint("eth", i))
		status.Circuits = append(status.Circuits, c)
	}
	return status
}

func routeTable(n int) (routes []state.Route) {
	for i := range n {
		routes = append(routes, viaEth1(fmt.Sprintf("10.%d.%d.%d/32", i>>16, i>>8&255, i&255), "10.0.1.1"))
	}
	return routes
}

func lspWithPrefixes(id pdu.SystemID, sequence uint32, n int) state.LSP {
	var tlvs []pdu.TLV
	for chunk := range slices.Chunk(routeTable(n), 25) {
		reach := pdu.IPReach{Type: pdu.CodeIPv4Reach}
		for _, r := range chunk {
			reach.Prefixes = append(reach.Prefixes, pdu.Prefix{
				Prefix: netip.PrefixFrom(r.Prefix.Addr(), 32),
				Metric: 10,
			})
		}
		tlvs = append(tlvs, reach)
	}
	return makeLSP(id, sequence, tlvs...)
}

func BenchmarkSetAmong2000Interfaces(b *testing.B) {
	r := newRig(b, writeFile(b, "large.yaml", configWithInterfaces(2000)))
	for i := 0; b.Loop(); i++ {
		r.set(update(hostname, fmt.Sprint(i)))
	}
}

// syncOnly decodes no notification, so that a benchmark's time is the server's.
type syncOnly struct{ encoding.CodecV2 }

func (c syncOnly) Unmarshal(data mem.BufferSlice, message any) error {
	if data.Len() > len("\x18\x01") {
		return nil
	}
	return c.CodecV2.Unmarshal(data, message)
}

// subscribeUndecoded opens a subscription of which only the sync response is decoded.
func (r *rig) subscribeUndecoded(client gnmi.GNMIClient, request *gnmi.SubscribeRequest) subscriber {
	stream := must(client.Subscribe(r.ctx, grpc.ForceCodecV2(syncOnly{encoding.GetCodecV2(protocodec.Name)})))
	return subscriber{r, must(stream, stream.Send(request))}
}

func BenchmarkSubscribeOnce(b *testing.B) {
	r := newRig(b, "testdata/edge.yaml")
	r.router.with(func(s *routerState) {
		s.routes = routeTable(100_000)
		s.lsps = nil
		for i := range 1000 {
			s.lsps = append(s.lsps, lspWithPrefixes(pdu.SystemID{4: byte(i >> 8), 5: byte(i)}, 1, 100))
		}
	})
	for name, path := range map[string]string{
		"100000 routes":             instancePath + "/afts",
		"1000 LSPs of 100 prefixes": lspPath,
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				r.subscribeUndecoded(r.client, subscribeRequest(path, "mode:ONCE")).untilSync()
			}
		})
	}
}

// One change on a router with 64 adjacencies, until it has reached the last of 99
// clients that subscribe to everything. A 100th reads nothing.
func BenchmarkFanOut(b *testing.B) {
	const circuits = 64
	r := newRig(b, writeFile(b, "large.yaml", configWithInterfaces(circuits)))
	r.router.with(func(s *routerState) {
		s.status = statusWithCircuits(circuits)
		s.routes = routeTable(1000)
		s.lsps = []state.LSP{lspWithPrefixes(system(1), 0, 150)}
	})
	r.subscribeUndecoded(r.dial(), subscribeRequest("/", "", "mode:SAMPLE")).next()
	var readers []subscriber
	for range 99 {
		readers = append(readers, r.subscribeUndecoded(r.dial(), subscribeRequest("/", "updates_only:true")))
		readers[len(readers)-1].untilSync()
	}
	r.feed.Status(r.router.now().status) // as a router does every CounterInterval
	var round uint32
	for name, change := range map[string]func(){
		"adjacency": func() {
			status := statusWithCircuits(circuits)
			status.Circuits[0].Levels[0].Adjacencies[0].NeighborCircuitID = round
			r.router.with(func(s *routerState) { s.status = status })
			r.feed.Status(status)
		},
		"LSP": func() { r.feed.LSPs([]state.LSP{lspWithPrefixes(system(1), round, 150)}) },
		"route": func() {
			r.feed.Routes([]state.Route{{Prefix: prefix("192.0.2.0/24"), Discard: true, Metric: uint64(round)}})
		},
		"configuration": func() { r.set(update(hostname, fmt.Sprint(round))) },
	} {
		deliver := func() time.Duration {
			round++
			began := time.Now()
			change()
			var all sync.WaitGroup
			for _, s := range readers {
				all.Go(func() { must(s.stream.Recv()) })
			}
			all.Wait()
			return time.Since(began)
		}
		b.Run(name, func(b *testing.B) {
			var worst time.Duration
			for b.Loop() {
				worst = max(worst, deliver())
			}
			b.ReportMetric(worst.Seconds()*1000, "worst-ms")
		})
	}
}
