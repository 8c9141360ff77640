package kernel

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/kernel/kerneltest"
)

func ipBatch(t *testing.T, count int, line func(i int) string) {
	t.Helper()
	var lines strings.Builder
	for i := range count {
		fmt.Fprintln(&lines, line(i))
	}
	file := filepath.Join(t.TempDir(), "batch")
	if err := os.WriteFile(file, []byte(lines.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	kerneltest.IP(t, "-batch "+file)
}

func TestAnInterruptedDumpIsRepeated(t *testing.T) {
	kerneltest.Require(t)
	a, _ := veth(t, "a", "b", 1500)
	const count = 2000 // more than the kernel sends ahead
	ipBatch(t, count, func(i int) string { return fmt.Sprintf("address add 10.0.%d.%d/32 dev a", i/250, i%250) })

	parsed := 0
	all, err := dump(unix.RTM_GETADDR, unix.RTM_NEWADDR, unix.SizeofIfAddrmsg, func(m []byte) (address, bool) {
		found, _ := parseAddress(m)
		ours := found.link == a.Index && found.prefix.Addr().Is4()
		if ours {
			parsed++
			if parsed == 1 {
				// The rest move up, and one would be skipped.
				kerneltest.IP(t, "address del "+found.prefix.String()+" dev a")
			}
		}
		return found, ours
	})
	if err != nil || len(all) != count-1 || parsed <= count {
		t.Errorf("got %d addresses after reading %d (error: %v), want %d from a second dump",
			len(all), parsed, err, count-1)
	}
}

func TestADumpHasElevenAttempts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for interruptions, want := range map[int]error{10: nil, 11: nl.ErrDumpInterrupted} {
			attempts := 0
			start := time.Now()
			got, err := uninterrupted(func() ([]int, error) {
				attempts++
				if attempts <= interruptions {
					return []int{attempts}, nl.ErrDumpInterrupted
				}
				return []int{attempts}, nil
			})
			took := time.Since(start).Round(100 * time.Millisecond)
			hasLastResult := err != nil || got[0] == 11
			if !errors.Is(err, want) || attempts != 11 || !hasLastResult || took != time.Second {
				t.Errorf("with %d interruptions: got %v, %v after %d attempts in %v",
					interruptions, got, err, attempts, took)
			}
		}
	})
}

func TestRoutesSurviveAnOverflow(t *testing.T) {
	withBothKernels(t, func(t *testing.T, r *fibRig) {
		r.table.set(isisRoute("192.0.2.1/32", r.a4))
		if err := r.table.flush(); err != nil {
			t.Fatal(err)
		}
		// Only notifications that do not matter get through, and the one that does is lost.
		r.watcher.drain()
		growBuffers(r.watcher.socket.GetFd(), 1)
		ipBatch(t, 100, func(i int) string { return fmt.Sprintf("route add 10.9.0.%d/32 dev a table 9", i) })
		kerneltest.IP(t, "route del 192.0.2.1/32")
		r.run()
		r.await("192.0.2.1 187 10.1.0.2@a")
	})
}
