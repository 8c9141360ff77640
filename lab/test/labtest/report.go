package labtest

import (
	"context"
	"encoding/json"
	"strings"
)

// The number of lines that logState shows of a ttzd and of an FRR router.
const (
	logLines = 40
	frrLines = 160
)

// logState logs the state of a lab whose test has failed.
func logState(l *Lab) {
	l.ctx = context.WithoutCancel(l.ctx)
	var inv inventory
	if json.Unmarshal([]byte(l.Ctl("inventory", "--json").Stdout), &inv) != nil || inv.Nodes == nil {
		return
	}
	l.t.Logf("status:\n%s", l.Ctl("status"))
	for _, n := range inv.Nodes {
		switch n.Role {
		case "frr":
			shown := l.Ctl("lab", "exec", n.Name, "--", "vtysh",
				"-c", "show isis neighbor detail", "-c", "show isis route",
				"-c", "show ip route", "-c", "show isis database detail")
			l.t.Logf("%s shows:\n%s", n.Name, firstLines(shown.String()))
		case "ttzd":
			lines := strings.Split(l.Ctl("lab", "logs", n.Name).Stdout, "\n")
			l.t.Logf("the end of %s's log:\n%s", n.Name, strings.Join(lines[max(0, len(lines)-logLines):], "\n"))
		}
	}
}

func firstLines(text string) string {
	lines := strings.SplitAfter(text, "\n")
	return strings.Join(lines[:min(len(lines), frrLines)], "")
}
