//go:build full

package daemon

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/openconfig/gnmi/proto/gnmi"
)

func (n *node) replace(path, value string) error {
	ctx, updates := n.updates(path, value)
	_, err := n.client.Set(ctx, &gnmi.SetRequest{Replace: updates})
	return err
}

// The neighbour takes back 50 prefixes and announces 50 others, again and again,
// while the adjacency has a hold time of 3 s.
func TestAStalledSubscriberCostsNoAdjacencyAndNoMemory(t *testing.T) {
	const (
		rounds    = 50 // enough to fill the queues of routes and of statuses
		quickLSPs = `{"lsp-first-wait-interval":1,"lsp-second-wait-interval":1,"lsp-max-wait-interval":1}`
	)
	r1, r2 := twoRouters(t)
	for _, n := range []*node{r1, r2} {
		must(t, n.set(timersPath, `{"hello-interval":1,"hello-multiplier":3}`))
		must(t, n.set(isisPath+"/global/timers/lsp-generation/config", quickLSPs))
	}
	flaps := func() string { return r1.getter(flapsPath)() + " and " + r2.getter(flapsPath)() }
	c := r1.crowd()
	flapsBefore := flaps()
	round := 0
	name := func() string { return fmt.Sprintf(`"round-%d"`, round) }
	// The least of ten readings leaves out what is just on its way to the readers, which can double the heap.
	churn := func() float64 {
		heap := math.Inf(1)
		for left := rounds; left > 0; left-- {
			round++
			subnet := fmt.Sprintf("172.%d.%d.", 16+round>>8, round&255)
			var addresses []string
			for i := range 50 {
				addresses = append(addresses, fmt.Sprintf(`{"ip":"%s%d","config":{"prefix-length":32}}`, subnet, i))
			}
			c.hears(name(), func() {
				must(t, r2.replace(loopbackIPsPath, "["+strings.Join(addresses, ",")+"]"))
				r1.await(r1.routes, subnet+"49 ", true)
				must(t, r2.set(hostnamePath, name()))
			})
			if left <= 10 {
				heap = min(heap, r1.liveHeap())
			}
		}
		t.Logf("after %d rounds the live heap is %.2f MB, and each reader has got %.1f MB",
			round, heap/1e6, float64(c.readers[0].received.Load())/1e6)
		return heap
	}

	churn() // fills all that has a bound
	early := churn()
	sentEarly := c.readers[0].received.Load()
	churn()
	late := churn()
	sent := c.readers[0].received.Load()
	if late-early > float64(sent-sentEarly)/10 {
		t.Error("the heap has grown by over a tenth of what one client has missed")
	}
	if now := flaps(); now != flapsBefore {
		t.Errorf("the adjacency changes were %s, and are %s", flapsBefore, now)
	}

	must(t, c.stalled.until(name()))
	if got := c.stalled.received.Load(); got > sent/10 {
		t.Errorf("the stalled client caught up in %d bytes, and the others got %d: its changes were not coalesced",
			got, sent)
	}
}
