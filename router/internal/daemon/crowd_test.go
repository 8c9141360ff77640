package daemon

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc"
	"google.golang.org/grpc/encoding"
	protocodec "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
)

// A listener subscribes to everything, on a connection of its own. It only
// searches what it gets for a text, so that the time taken is the router's.
type listener struct {
	encoding.CodecV2
	stream   gnmi.GNMI_SubscribeClient
	cancel   context.CancelFunc
	last     []byte
	received atomic.Int64 // bytes
}

func (l *listener) Unmarshal(data mem.BufferSlice, _ any) error {
	l.last = data.Materialize()
	l.received.Add(int64(len(l.last)))
	return nil
}

// syncResponse is the whole of that message on the wire.
const syncResponse = "\x18\x01"

func (l *listener) until(text string) error {
	defer time.AfterFunc(2*time.Minute, l.cancel).Stop() // only so that a hang fails
	for {
		if _, err := l.stream.Recv(); err != nil {
			return fmt.Errorf("waiting for %q: %w", text, err)
		}
		if string(l.last) == text || text != syncResponse && bytes.Contains(l.last, []byte(text)) {
			return nil
		}
	}
}

func (n *node) listen() *listener {
	const window = 64 << 10 // or gRPC itself would take in megabytes for a client that has stalled
	ctx, root := n.request("/")
	l := &listener{CodecV2: encoding.GetCodecV2(protocodec.Name)}
	ctx, l.cancel = context.WithCancel(ctx)
	var err error
	l.stream, err = n.dial(grpc.WithStaticStreamWindowSize(window)).Subscribe(ctx, grpc.ForceCodecV2(l))
	must(n.t, err)
	everything := &gnmi.Subscription{Path: root, Mode: gnmi.SubscriptionMode_ON_CHANGE}
	list := &gnmi.SubscriptionList{Subscription: []*gnmi.Subscription{everything}}
	must(n.t, l.stream.Send(&gnmi.SubscribeRequest{Request: &gnmi.SubscribeRequest_Subscribe{Subscribe: list}}))
	return l
}

// A crowd is 100 subscribers, of which one reads nothing.
type crowd struct {
	t       testing.TB
	stalled *listener
	readers []*listener
}

func (n *node) crowd() crowd {
	c := crowd{t: n.t, stalled: n.listen()}
	for range 99 {
		c.readers = append(c.readers, n.listen())
	}
	c.hears(syncResponse, func() {})
	return c
}

// hears makes a change, and returns the time from before that until all readers have a text.
func (c crowd) hears(text string, change func()) time.Duration {
	var all sync.WaitGroup
	for _, l := range c.readers {
		all.Go(func() {
			if err := l.until(text); err != nil {
				c.t.Error(err)
			}
		})
	}
	began := time.Now()
	change()
	all.Wait()
	return time.Since(began)
}

func BenchmarkAChangeReaches99Of100Subscribers(b *testing.B) {
	r1, _ := twoRouters(b)
	r1.ip("link add spare type bridge")
	args := r1.inside("ip", "-batch", "-") // started beforehand, which takes longer than what is measured
	ip := exec.Command(args[0], args[1:]...)
	commands, err := ip.StdinPipe()
	must(b, err)
	spawn(b, ip, 0)
	c := r1.crowd()
	round := 0
	for name, change := range map[string]func() time.Duration{
		"Set": func() time.Duration {
			name := fmt.Sprintf(`"round-%d"`, round)
			return c.hears(name, func() { must(b, r1.set(hostnamePath, name)) })
		},
		"kernel": func() time.Duration {
			mtu := fmt.Sprint(10000 + round%50000)
			return c.hears(mtu, func() {
				_, err := fmt.Fprintln(commands, "link set spare mtu", mtu)
				must(b, err)
			})
		},
	} {
		b.Run(name, func(b *testing.B) {
			var sum, worst time.Duration
			for b.Loop() {
				round++
				took := change()
				sum += took
				worst = max(worst, took)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(sum.Seconds()*1000/float64(b.N), "mean-ms")
			b.ReportMetric(worst.Seconds()*1000, "worst-ms")
		})
	}
}
