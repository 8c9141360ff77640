package main

import (
	"strings"
	"testing"

	"isis-ttz/router/internal/kernel/kerneltest"
)

// Should a refusal ever fail, the router that starts must not be on the machine's network.
func TestMain(m *testing.M) { kerneltest.Main(m) }

func TestCommandLine(t *testing.T) {
	kerneltest.Require(t)
	const capture = "\xd4\xc3\xb2\xa1\x02\x00\x04\x00\x00\x00\x00\x00\x00\x00\x00\x00" +
		"\xff\xff\x00\x00\x68\x00\x00\x00" + // Cisco HDLC
		"\x00\x00\x00\x00\x00\x00\x00\x00\x15\x00\x00\x00\x15\x00\x00\x00" +
		"\x8f\x00\xfe\xfe\x83\x11\x01\x00\x1b\x01\x00\x00\x00\x11\x00\x00\x00\x00\x00\x61\x00" // an empty PSNP
	for _, c := range []struct {
		args, stdin    string
		code           int
		stdout, stderr string
	}{
		{"--version", "", 0, "ttzd version ", ""},
		{"--help", "", 0, "Examples:", ""},
		{"completion bash", "", 0, "__start_ttzd", ""},
		{"decode -", capture, 0, "l2-psnp frame=1", ""},
		{"decode --json -", capture + "\x00", exitFailure, `"source_id":"0000.0000.0061.00"`, "cut short in packet 2"},
		{"decode absent.pcap", "", exitFailure, "", "absent.pcap: no such file"},
		{"decode", "", exitUsage, "", "See 'ttzd decode --help'"},
		{"decode --zone-tlv-type 22 -", capture, exitUsage, "", "no standard TLV's"},
		{"--log-level loud", "", exitUsage, "", "one of error, warning, info, debug"},
		{"--tls-cert r1.crt", "", exitUsage, "", "tls-key"},
		{"--tls-cert r1.crt --tls-key r1.key --plaintext", "", exitUsage, "", "plaintext"},
		{"r1.yaml", "", exitUsage, "", `unknown command "r1.yaml"`},
		{"--config absent.yaml --state-dir " + t.TempDir(), "", exitFailure, "", "absent.yaml"},
	} {
		var stdout, stderr strings.Builder
		code := execute(strings.Fields(c.args), strings.NewReader(c.stdin), &stdout, &stderr)
		printed := strings.Contains(stdout.String(), c.stdout) && strings.Contains(stderr.String(), c.stderr)
		if code != c.code || !printed {
			t.Errorf("ttzd %s: exit code %d, output %q, errors %q", c.args, code, stdout.String(), stderr.String())
		}
	}
}
