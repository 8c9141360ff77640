package page_test

import (
	"bufio"
	"bytes"
	"net/url"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"isis-ttz/lab/test/labtest"
)

// markupName is the host name in the LSP of router 9, which the test forges.
const markupName = "<script>alert(1)</script>"

// serve starts the controller, and returns the link that it prints and a function that stops it.
func serve(t *testing.T, lab *labtest.Lab, address string) (*url.URL, func() (log string)) {
	t.Helper()
	var stderr bytes.Buffer
	cmd := lab.Command("serve", "--listen", address)
	cmd.Stderr = &stderr
	stdout, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	stop := func() string {
		if cmd.ProcessState == nil {
			_ = cmd.Process.Signal(syscall.SIGTERM) // if it has ended, Wait tells how
			if err := cmd.Wait(); err != nil {
				t.Errorf("ttzctl serve: %v\n%s", err, &stderr)
			}
		}
		return stderr.String()
	}
	t.Cleanup(func() { stop() })
	line, _ := bufio.NewReader(stdout).ReadString('\n')
	link, err := url.Parse(strings.TrimSpace(strings.TrimPrefix(line, "Serving test at ")))
	if err != nil || link.Port() == "" {
		t.Fatalf("ttzctl serve says %q", line)
	}
	return link, stop
}

// awaitNodes waits until a drawing has exactly the routers of these numbers. Number 7 is the virtual node.
func (b *browser) awaitNodes(view, numbers string) {
	b.t.Helper()
	const drawn = `[...document.querySelectorAll("#%s .node:not(.lan)")]
		.map((n) => Number(n.dataset.id.slice(10, 14))).sort().join(" ") === %q`
	b.await(drawn, view, numbers)
}

// operate presses a zone's button, confirms, and waits for a new outcome.
func (b *browser) operate(action, want string) {
	b.t.Helper()
	const outcome = `document.querySelector("article").dataset.outcome`
	last := b.text(outcome)
	b.press("." + action)
	b.press("#confirm-yes")
	b.await(`%s !== %q && !%[1]s.endsWith("running")`, outcome, last)
	if got := b.text(outcome); got != action+" "+want {
		b.t.Fatalf("%s, want %s:\n%s", got, want, b.text("document.body.innerText"))
	}
}

// recordPhases keeps each phase that the page shows in the variable phases.
const recordPhases = `window.phases = new Set(),
	new MutationObserver(() => phases.add(document.querySelector("[aria-current=step]").textContent))
		.observe(document.querySelector("article"), { subtree: true, childList: true })`

// Zone 7 is r1 to r3, between the FRR routers r4 and r5, which share a LAN.
func TestMigrateAndRollBackFromThePage(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	r1, r2, r3, r4, r5 := n.TTZD(1), n.TTZD(2), n.TTZD(3), n.FRR(4), n.FRR(5)
	n.Link(r1, r3, 10)
	n.Link(r2, r3, 10)
	n.Link(r1, r4, 10)
	n.Link(r2, r5, 10)
	n.LAN(100, r4, r5)
	n.Zone(7, r1, r2, r3)
	lab := n.Up(t)
	lab.Env = []string{"TTZ_TOKEN="}
	link, stop := serve(t, lab, "127.0.0.1:0")
	b := openBrowser(t, link.Host)

	b.do("opening the link", chromedp.Navigate(link.String()))
	b.awaitNodes("real", "1 2 3 4 5")
	b.awaitNodes("outside", "1 2 3 4 5")
	b.awaitText("#real .size", "6 nodes, 6 links")
	if location := b.text("location.href"); location != "http://"+link.Host+"/" {
		t.Errorf("the address bar has %s", location)
	}

	b.await(`!document.body.classList.contains("moving")`)
	b.do("clicking r5", chromedp.Click(chromedp.CSS(`#real [data-id="0000.0000.0005.00"]`)))
	b.awaitText("#drawer td", "r2")
	b.press(".tabs button:nth-child(2)")
	b.awaitText("#drawer h3", "0000.0000.0005.00-00")
	b.press(".tabs button:nth-child(3)")
	b.awaitText("#drawer td", r3.IPv4.String()+"/32")

	lab.Inject("r4", "eth1",
		labtest.ForgeLSP(2, "0000.0000.0009.00-00", 1, 3600, labtest.TLV(137, []byte(markupName)...)))
	b.awaitNodes("outside", "1 2 3 4 5 9")
	b.press(`#outside [data-id="0000.0000.0009.00"]`)
	b.awaitText("#drawer-title", markupName)
	b.awaitText("#outside .label", markupName)
	if scripts := b.text("document.querySelectorAll('script').length"); scripts != "1" {
		t.Errorf("the page has %s scripts, want only its own", scripts)
	}

	const overload = labtest.ISIS + "/global/lsp-bit/overload-bit/config/set-bit"
	lab.Set("r1", overload, "true")
	b.awaitText(".notices", "overloaded-edge")
	b.await(`document.querySelector("#real .leader.alarmed")`)
	b.operate("migrate", "refused")
	b.awaitText(".notices .bad", "overload")
	lab.Set("r1", overload, "false")
	b.await(`!document.querySelector(".notices b, .alarmed")`)

	b.press(".plan")
	b.awaitText("#drawer", "Nothing blocks the migration")
	b.do("closing the drawer", chromedp.KeyEvent(kb.Escape))
	b.await(`document.querySelector("#drawer").hidden`)

	b.text(recordPhases)
	b.operate("migrate", "done")
	b.await(`phases.has("hidden") && ["offer", "ramp", "hand-over", "hide"].some((phase) => phases.has(phase))`)
	b.awaitNodes("outside", "4 5 7 9")
	b.awaitNodes("real", "1 2 3 4 5 9")
	b.awaitText("#real .size", "7 nodes, 6 links")
	b.awaitText(".verdict", "verified hidden")
	lab.Eventually("verify to agree", func() bool { return lab.Ctl("verify", "7").Code == 0 })
	lab.Eventually("graph to agree", func() bool {
		outside := lab.Ctl("graph", "--view", "outside", "--from", "r5").Stdout
		return labtest.Mismatch(outside, ">&lt;script&gt;", ">zone-7<", "!>r3<") == ""
	})

	// The page outlives its server, and asks for the next one's token.
	token := strings.TrimPrefix(link.Fragment, "token=")
	labtest.ExpectText(t, "the log", stop(), "zone 7: migrate ended: done", "!"+token)
	b.awaitText("#connection", "reconnecting")
	link, _ = serve(t, lab, link.Host)
	b.awaitText("#login", "That token was refused")
	token = strings.TrimPrefix(link.Fragment, "token=")
	b.do("typing the token", chromedp.SendKeys(chromedp.ID("token"), token+kb.Enter))
	b.awaitText("#connection", "live")

	b.operate("rollback", "done")
	b.awaitNodes("outside", "1 2 3 4 5 9")
	b.awaitText(".verdict", "not hidden, paths sound")
}
