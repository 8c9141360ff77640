package sim_test

import (
	"testing"
	"time"

	"isis-ttz/router/internal/driver"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
)

func TestTheStateSaysOverloadedWhileTheLSPDoes(t *testing.T) {
	for name, script := range map[string]string{
		"a drain":         "drain r2",
		"a start":         "kill r2\nrun 1m\nrestart r2",
		"a full database": "set r2 max-lsps=3\nannounce r1 172.16.0.0/32 600",
		"the setting":     "set r2 overload=yes",
	} {
		t.Run(name, func(t *testing.T) {
			l := newLine(t, "start")
			overloaded := false
			l.Advanced = func(r *sim.Router, out driver.Output) {
				for _, change := range out.LSPs {
					p, _ := pdu.Decode(change.PDU)
					lsp, ok := p.(*pdu.LSP)
					if r != l.r2 || !ok || lsp.ID != r.SystemID().Node().LSP(0) || !lsp.Flags.Has(pdu.FlagOverload) {
						continue
					}
					overloaded = true
					if !r.Status().Overloaded {
						t.Error("the LSP has the overload bit, and the state says otherwise")
					}
				}
			}
			l.do(script)
			l.Run(10 * time.Second)
			if !overloaded {
				t.Error("r2 never set the overload bit")
			}
		})
	}
}
