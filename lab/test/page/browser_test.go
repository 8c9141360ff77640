// Package page_test drives the page of ttzctl serve in headless Chromium.
package page_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"isis-ttz/lab/test/labtest"
)

const pollInterval = 100 * time.Millisecond

// browser is a Chromium in a network namespace that has only a loopback, so it
// can reach nothing but the one address that is relayed to it.
type browser struct {
	t   *testing.T
	ctx context.Context

	mu            sync.Mutex
	consoleErrors []string // exceptions, and breaches of the content security policy
}

func openBrowser(t *testing.T, address string) *browser {
	t.Helper()
	labtest.NeedRoot(t)
	labtest.Need(t, "chromium")
	home := t.TempDir()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath("chromium"),
		chromedp.NoSandbox,
		chromedp.DisableGPU,
		chromedp.WSURLReadTimeout(labtest.Timeout),
		chromedp.NoInheritEnv,
		chromedp.Env("PATH=/usr/bin:/bin", "HOME="+home),
		chromedp.Flag("no-proxy-server", true),
		chromedp.ModifyCmdFunc(func(cmd *exec.Cmd) {
			cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET, Pdeathsig: syscall.SIGKILL}
		}))
	ctx, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	if err := chromedp.Do(ctx, chromedp.EmulateViewport(1440, 860)); err != nil {
		t.Fatalf("starting Chromium: %v", err)
	}
	b := &browser{t: t, ctx: ctx}
	go relay(labtest.ListenIn(t, chromedp.FromContext(ctx).Browser.Process().Pid, address), address)
	messages := chromedp.Console(ctx)
	go func() {
		for m, err := range messages {
			if err == nil && (m.IsException() || m.Type == chromedp.ConsoleError && m.Source != "network") {
				b.mu.Lock()
				b.consoleErrors = append(b.consoleErrors, m.String())
				b.mu.Unlock()
			}
		}
	}()
	t.Cleanup(func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		if b.consoleErrors != nil {
			t.Errorf("the console has:\n%s", strings.Join(b.consoleErrors, "\n"))
		}
	})
	return b
}

func relay(listener net.Listener, address string) {
	for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
		far, err := net.Dial("tcp", address)
		if err != nil {
			near.Close()
			continue
		}
		for _, way := range [][2]net.Conn{{near, far}, {far, near}} {
			go func() {
				defer way[0].Close()
				_, _ = io.Copy(way[0], way[1])
			}()
		}
	}
}

func (b *browser) do(what string, steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, labtest.Timeout)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		b.t.Fatalf("%s: %v\nThe page says:\n%s", what, err, b.text("document.body.innerText"))
	}
}

// text returns the value of a JavaScript expression.
func (b *browser) text(expression string) string {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, labtest.Timeout)
	defer cancel()
	value, err := chromedp.Run(ctx, chromedp.Evaluate[string]("String("+expression+")"))
	if err != nil {
		b.t.Fatalf("%s: %v", expression, err)
	}
	return value
}

// await waits until a JavaScript expression is true.
func (b *browser) await(format string, args ...any) {
	b.t.Helper()
	expression := fmt.Sprintf(format, args...)
	b.do("waiting for "+expression, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		poll := chromedp.Poll[bool]("Boolean("+expression+")",
			chromedp.WithPollingInterval(pollInterval), chromedp.WithPollingTimeout(0))
		_, err := chromedp.Run(ctx, poll)
		return err
	}))
}

// awaitText waits until an element that is shown has a text in it.
func (b *browser) awaitText(selector, text string) {
	b.t.Helper()
	const shown = "[...document.querySelectorAll(%q)].some((e) => e.checkVisibility() && e.textContent.includes(%q))"
	b.await(shown, selector, text)
}

// press activates a control from the keyboard, which unlike a click cannot miss one that is moving.
func (b *browser) press(selector string) {
	b.t.Helper()
	b.await("((e) => (e?.focus(), e === document.activeElement))(document.querySelector(%q))", selector)
	b.do("pressing "+selector, chromedp.KeyEvent("\r"))
}
