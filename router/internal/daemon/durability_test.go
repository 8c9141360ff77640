package daemon

import (
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"isis-ttz/router/internal/kernel/kerneltest"
)

// The kill falls at any point of a Set. That one may count or not; none before it is lost.
func TestACommitSurvivesAKill(t *testing.T) {
	kerneltest.Require(t, "nsenter")
	n := newNode(t, "1")
	n.start()
	var acknowledged atomic.Int64
	for range 5 {
		enough := acknowledged.Load() + 3
		ended := make(chan struct{})
		go func() {
			defer close(ended)
			for n.set(hostnamePath, strconv.FormatInt(acknowledged.Load()+1, 10)) == nil {
				acknowledged.Add(1)
			}
		}()
		n.await(func() string { return strconv.FormatBool(acknowledged.Load() >= enough) }, "true", true)
		_ = n.stop(syscall.SIGKILL)
		<-ended

		n.start()
		got, err := strconv.ParseInt(strings.Trim(n.getter(hostnamePath)(), `"`), 10, 64)
		if last := acknowledged.Load(); err != nil || got < last || got > last+1 {
			t.Fatalf("after the Set of %d, the router starts with %d (%v)", last, got, err)
		}
	}
}

func TestAFullDiskKeepsTheOldConfiguration(t *testing.T) {
	kerneltest.Require(t, "nsenter") // the mount is in the tests' own namespace
	n := newNode(t, "1")
	disk := n.options.StateDir
	must(t, os.Mkdir(disk, 0o700))
	must(t, syscall.Mount("tmpfs", disk, "tmpfs", 0, "size=1m"))
	t.Cleanup(func() { must(t, syscall.Unmount(disk, syscall.MNT_DETACH)) })
	want := func(name string) {
		t.Helper()
		if got := n.getter(hostnamePath)(); got != name {
			t.Fatalf("the host name is %s, want %s", got, name)
		}
	}
	n.start()
	must(t, n.set(hostnamePath, `"old"`))

	filler := filepath.Join(disk, "filler")
	if err := os.WriteFile(filler, make([]byte, 2<<20), 0o600); !errors.Is(err, syscall.ENOSPC) {
		t.Fatalf("filling the disk: %v", err)
	}
	err := n.set(hostnamePath, `"new"`)
	if status.Code(err) != codes.Internal || !strings.Contains(err.Error(), "no space left") {
		t.Fatalf("a Set on a full disk: %v", err)
	}
	want(`"old"`)
	_ = n.stop(syscall.SIGKILL)
	n.start()
	want(`"old"`)

	must(t, os.Remove(filler))
	must(t, n.set(hostnamePath, `"new"`))
	_ = n.stop(syscall.SIGKILL)
	n.start()
	want(`"new"`)
}
