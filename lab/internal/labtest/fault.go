package labtest

import "fmt"

// SignalTTZD is a shell command that sends a signal, such as KILL, to the ttzd of the node that it runs in.
func SignalTTZD(signal string) string {
	return `for p in /proc/[0-9]*; do if [ "$(cat $p/comm)" = ttzd ]; then kill -` + signal + ` ${p#/proc/}; fi; done 2>/dev/null; true`
}

// Nft gives a command to a node's firewall, and returns its output.
func (l *Lab) Nft(node, command string) string {
	l.t.Helper()
	r := Run(l.t, l.OnHost(node, "nft", command))
	if r.Code != 0 {
		l.t.Fatalf("%s: nft %s:\n%s", node, command, r)
	}
	return r.Stdout
}

// Silence drops the frames at a node's interface, and the carrier stays. IS-IS
// is lost only on its way out, as packet sockets read before the firewall does.
func (l *Lab) Silence(node, port string) (restore func()) {
	l.t.Helper()
	l.Nft(node, fmt.Sprintf("table netdev silence { chain in { type filter hook ingress device %q priority 0; policy drop; }; "+
		"chain out { type filter hook egress device %[1]q priority 0; policy drop; }; }", port))
	return func() { l.Nft(node, "delete table netdev silence") }
}
