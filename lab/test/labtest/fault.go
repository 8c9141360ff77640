package labtest

import "fmt"

// SignalTTZD is a shell command that sends a signal, such as KILL, to the ttzd of the node that it runs in.
func SignalTTZD(signal string) string {
	const script = `for p in /proc/[0-9]*; do
		if [ "$(cat $p/comm)" = ttzd ]; then kill -%s ${p#/proc/}; fi
	done 2>/dev/null; true`
	return fmt.Sprintf(script, signal)
}

// Nft gives a command to a node's firewall, and returns its output.
func (l *Lab) Nft(node, command string) string {
	l.t.Helper()
	return MustRun(l.t, l.OnHost(node, "nft", command))
}

// Silence drops the frames at a node's interface, and the carrier stays. IS-IS
// is lost only on its way out, as packet sockets read before the firewall does.
func (l *Lab) Silence(node, port string) (restore func()) {
	l.t.Helper()
	const rules = "table netdev silence { " +
		"chain in { type filter hook ingress device %q priority 0; policy drop; }; " +
		"chain out { type filter hook egress device %[1]q priority 0; policy drop; }; }"
	l.Nft(node, fmt.Sprintf(rules, port))
	return func() { l.Nft(node, "delete table netdev silence") }
}

// The PDU types that tests filter by (ISO 10589 section 9).
const (
	P2PHello = 17
	L2LSP    = 20
	L2CSNP   = 25
)

// PDUFilter is a rule of a node's firewall that drops some IS-IS PDUs as they leave its eth1.
type PDUFilter struct {
	lab  *Lab
	node string
}

// DropPDUs drops the PDUs of one type that a node sends on its eth1.
func DropPDUs(lab *Lab, node string, pduType int) PDUFilter {
	lab.t.Helper()
	return filterPDUs(lab, node, "==", pduType)
}

// DropPDUsExcept drops the PDUs of all other types that a node sends on its eth1.
func DropPDUsExcept(lab *Lab, node string, pduType int) PDUFilter {
	lab.t.Helper()
	return filterPDUs(lab, node, "!=", pduType)
}

func filterPDUs(lab *Lab, node, operator string, pduType int) PDUFilter {
	lab.t.Helper()
	// The LLC header is at byte 14 of a frame. Then comes IS-IS, with the PDU type in its fifth byte.
	const rules = "table netdev pdus { chain out { type filter hook egress device eth1 priority 0; " +
		"@ll,112,32 0xfefe0383 @ll,168,8 %s %d counter drop; }; }"
	lab.Nft(node, fmt.Sprintf(rules, operator, pduType))
	return PDUFilter{lab, node}
}

// Remove lets the PDUs pass again.
func (f PDUFilter) Remove() {
	f.lab.t.Helper()
	f.lab.Nft(f.node, "delete table netdev pdus")
}

// RemoveAfterADrop waits until the filter has dropped a PDU, and removes it.
func (f PDUFilter) RemoveAfterADrop() {
	f.lab.t.Helper()
	f.lab.Await(f.node+" to drop a PDU", func() string {
		return Mismatch(f.lab.Nft(f.node, "list table netdev pdus"), "!packets 0 ")
	})
	f.Remove()
}
