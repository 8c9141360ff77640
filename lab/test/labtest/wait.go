package labtest

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"
)

const (
	// Timeout bounds each wait. It is long, for busy machines: no test
	// depends on how soon something happens.
	Timeout = 3 * time.Minute

	pollInterval = 250 * time.Millisecond
)

// Eventually waits for a condition, in a test that has no lab. What completes the words "waiting for".
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	poll(context.Background(), t, what, holds)
}

// Eventually waits for a condition. What completes the words "waiting for".
func (l *Lab) Eventually(what string, holds func() bool) {
	l.t.Helper()
	poll(l.ctx, l.t, what, holds)
}

// Await waits until check finds no problem. If it gives up, it logs the last one.
func (l *Lab) Await(what string, check func() (problem string)) {
	l.t.Helper()
	var problem string
	defer func() {
		if problem != "" {
			l.t.Logf("%s: %s", what, problem)
		}
	}()
	l.Eventually(what, func() bool {
		problem = check()
		return problem == ""
	})
}

func poll(ctx context.Context, t testing.TB, what string, holds func() bool) {
	t.Helper()
	ctx, cancel := context.WithTimeout(ctx, Timeout)
	defer cancel()
	for !holds() {
		select {
		case <-ctx.Done():
			t.Fatalf("gave up waiting for %s", what)
		case <-time.After(pollInterval):
		}
	}
}

// WaitLog waits until a node's log has a text.
func (l *Lab) WaitLog(node, text string) {
	l.t.Helper()
	l.Eventually(fmt.Sprintf("%s to log %q", node, text), func() bool { return strings.Contains(l.Logs(node), text) })
}
