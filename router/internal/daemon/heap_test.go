package daemon

import (
	"regexp"
	"strconv"
	"syscall"
	"testing"
)

// liveHeap sends SIGUSR2, and reads the answer in the log.
func (n *node) liveHeap() float64 {
	before := len(n.log())
	newLines := func() string { return n.log()[before:] }
	must(n.t, n.router.Process.Signal(syscall.SIGUSR2))
	n.await(newLines, "the live heap has ", true)
	match := regexp.MustCompile(`the live heap has (\d+) bytes`).FindStringSubmatch(newLines())
	size, err := strconv.ParseFloat(match[1], 64)
	must(n.t, err)
	return size
}

func TestTheLoggedHeapShowsWhatSubscribersHold(t *testing.T) {
	r1, _ := twoRouters(t)
	alone := r1.liveHeap()
	r1.crowd()
	if crowded := r1.liveHeap(); crowded < alone+1e6 {
		t.Errorf("the heap has %.0f bytes, and with 100 subscribers %.0f", alone, crowded)
	}
}
