package kernel

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sirupsen/logrus/hooks/test"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/kernel/kerneltest"
	"isis-ttz/router/internal/state"
)

func TestMain(m *testing.M) { kerneltest.Main(m) }

// start runs a part until the test ends, or until stop is called.
func start(t testing.TB, run func(context.Context) error, release func()) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			t.Errorf("Run: %v", err)
		}
		release()
	})
	t.Cleanup(stop)
	return stop
}

// veth makes a pair of links, and waits until both are up.
func veth(t testing.TB, a, b config.InterfaceName, mtu int) (state.Link, state.Link) {
	t.Helper()
	kerneltest.IP(t, fmt.Sprintf("link add name %s mtu %d up type veth peer name %s mtu %[2]d", a, mtu, b),
		"link set dev "+string(b)+" up")
	return upLink(t, a), upLink(t, b)
}

func upLink(t testing.TB, name config.InterfaceName) (found state.Link) {
	t.Helper()
	kerneltest.Eventually(t, func() error {
		links, err := listLinks()
		if i := slices.IndexFunc(links, func(l link) bool { return l.Name == name && l.Up }); i >= 0 {
			found = links[i].Link
			return nil
		}
		return fmt.Errorf("%s is not up (error: %w)", name, err)
	})
	return found
}

func receive[T any](t testing.TB, c <-chan T) T {
	t.Helper()
	select {
	case v := <-c:
		return v
	case <-time.After(time.Minute):
		t.Fatal("nothing arrived")
		panic("unreachable")
	}
}

func awaitLog(t *testing.T, hook *test.Hook, parts ...string) {
	t.Helper()
	kerneltest.Eventually(t, func() error {
		var seen []string
		for _, entry := range hook.AllEntries() {
			line := fmt.Sprint(entry.Message, entry.Data)
			if !slices.ContainsFunc(parts, func(p string) bool { return !strings.Contains(line, p) }) {
				return nil
			}
			seen = append(seen, line)
		}
		return fmt.Errorf("no log line has %q among %q", parts, seen)
	})
}
