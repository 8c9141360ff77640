package labtest

import (
	"os/exec"
	"path/filepath"
	"strings"
)

// Capture is a recording of the IS-IS on one interface, in both directions.
type Capture struct {
	File string

	lab  *Lab
	stop func() Result
}

// Capture starts to record.
func (l *Lab) Capture(node, port string) *Capture {
	l.t.Helper()
	Need(l.t, "tshark")
	file := filepath.Join(l.t.TempDir(), node+"-"+port+".pcap")
	const filter = "isis or ether proto 0x8870"
	cmd := l.OnHost(node, "tcpdump", "-i", port, "-Z", "root", "-U", "--immediate-mode",
		"-s", "10000", "-B", "8192", "-w", file, filter)
	return &Capture{file, l, l.Background(cmd, "listening on")}
}

// CaptureAt starts a capture at each of some ports, written as in "r4:eth1 r5:eth1".
func CaptureAt(lab *Lab, ports string) (captures []*Capture) {
	lab.t.Helper()
	for port := range strings.FieldsSeq(ports) {
		node, name, _ := strings.Cut(port, ":")
		captures = append(captures, lab.Capture(node, name))
	}
	return captures
}

// Stop ends the recording, which must have missed nothing.
func (c *Capture) Stop() {
	c.lab.t.Helper()
	if r := c.stop(); r.Code != 0 || !strings.Contains(r.Stderr, "\n0 packets dropped by kernel") {
		c.lab.t.Fatalf("the capture %s is not whole:\n%s", filepath.Base(c.File), r)
	}
}

// Packets returns a line for each packet so far that matches a tshark display
// filter: the fields with tabs between, or tshark's summary if none are named.
func (c *Capture) Packets(filter string, fields ...string) []string {
	c.lab.t.Helper()
	args := []string{"-n", "-r", c.File, "-Y", filter}
	if len(fields) > 0 {
		args = append(args, "-T", "fields")
	}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	r := Run(c.lab.t, exec.CommandContext(c.lab.ctx, "tshark", args...))
	if r.Code != 0 && !strings.Contains(r.Stderr, "cut short") { // the last packet may be half written
		c.lab.t.Fatalf("tshark -Y %q:\n%s", filter, r.Stderr)
	}
	var lines []string
	for line := range strings.Lines(r.Stdout) {
		lines = append(lines, strings.TrimSuffix(line, "\n"))
	}
	return lines
}

// Merge stops captures and joins them, as starting tshark is slow.
func Merge(captures ...*Capture) *Capture {
	l := captures[0].lab
	l.t.Helper()
	merged := &Capture{filepath.Join(l.t.TempDir(), "merged.pcapng"), l, captures[0].stop}
	args := []string{"-w", merged.File}
	for _, c := range captures {
		c.Stop()
		args = append(args, c.File)
	}
	MustRun(l.t, exec.CommandContext(l.ctx, "mergecap", args...))
	return merged
}

// Malformed is the display filter for all that tshark finds wrong.
const Malformed = `_ws.malformed || _ws.expert.severity >= "Error" || ` +
	`(isis.lsp.remaining_life > 0 && isis.lsp.checksum.status != "Good")`

// ExpectNone fails the test if any packet matches a display filter. What says what such a packet is.
func (c *Capture) ExpectNone(what, filter string) {
	c.lab.t.Helper()
	if packets := c.Packets(filter); len(packets) > 0 {
		first := packets[:min(len(packets), 20)]
		c.lab.t.Errorf("the capture has %d packets %s:\n%s", len(packets), what, strings.Join(first, "\n"))
	}
}
