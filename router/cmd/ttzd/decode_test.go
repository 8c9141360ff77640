package main

import (
	"strings"
	"testing"
)

func TestDecodeSaysThatItFoundNoISIS(t *testing.T) {
	const (
		rawIPCapture = "\xd4\xc3\xb2\xa1\x02\x00\x04\x00\x00\x00\x00\x00\x00\x00\x00\x00" +
			"\xff\xff\x00\x00\x65\x00\x00\x00"
		oneByte = "\x00\x00\x00\x00\x00\x00\x00\x00\x01\x00\x00\x00\x01\x00\x00\x00" + "\x45"
	)
	for capture, want := range map[string]string{
		rawIPCapture:           "ttzd: -: no IS-IS found in 0 packets\n",
		rawIPCapture + oneByte: "ttzd: -: no IS-IS found in 1 packet\n",
	} {
		var stdout, stderr strings.Builder
		code := execute([]string{"decode", "--json", "-"}, strings.NewReader(capture), &stdout, &stderr)
		if code != 0 || stdout.String() != "" || stderr.String() != want {
			t.Errorf("exit code %d, output %q, errors %q; want only %q", code, stdout.String(), stderr.String(), want)
		}
	}
}
