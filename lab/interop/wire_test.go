package interop

import (
	"fmt"
	"os/exec"
	"strings"

	"isis-ttz/lab/internal/labtest"
)

// PDU types (ISO 10589 section 9).
const (
	typeL2LSP  = 20
	typeL2CSNP = 25
)

// losses is a rule that loses the PDUs of one type as they leave an interface.
type losses struct {
	lab  *labtest.Lab
	node string
}

func lose(lab *labtest.Lab, node, port string, pduType int) losses {
	lab.T().Helper()
	l := losses{lab, node}
	// The LLC header is at byte 14, then comes IS-IS, with its type in the fifth byte.
	l.lab.Nft(l.node, fmt.Sprintf(`table netdev lossy { chain out { type filter hook egress device %q priority 0; `+
		`@ll,112,32 0xfefe0383 @ll,168,8 %d counter drop; }; }`, port, pduType))
	return l
}

// end waits until the rule has lost something, and removes it.
func (l losses) end() {
	l.lab.T().Helper()
	await(l.lab, l.node+" to lose a PDU", func() string { return lacks(l.lab.Nft(l.node, "list table netdev lossy"), "!packets 0 ") })
	l.lab.Nft(l.node, "delete table netdev lossy")
}

// clean stops a capture, which must hold packets and nothing that tshark finds wrong.
func clean(lab *labtest.Lab, c *labtest.Capture) {
	t := lab.T()
	t.Helper()
	c.Stop()
	if len(c.Packets("isis")) == 0 {
		t.Error("the capture holds no IS-IS")
	}
	if bad := c.Packets(labtest.Malformed); len(bad) > 0 {
		t.Errorf("tshark finds fault with:\n%s", strings.Join(bad, "\n"))
	}
}

// lspFilter is the display filter for a level's LSP such as 0000.0000.0001.00-00.
func lspFilter(level int, id string) string {
	digits := strings.NewReplacer(".", "", "-", "").Replace(id)
	var octets []string
	for i := 0; i < len(digits); i += 2 {
		octets = append(octets, digits[i:i+2])
	}
	return fmt.Sprintf("isis.type == %d && isis.lsp.lsp_id == %s", 16+2*level, strings.Join(octets, ":"))
}

// claim is a line of tshark's dissection, and texts, as in lacks, for all that is indented below it.
type claim struct {
	heading string
	texts   []string
}

func under(heading string, texts ...string) claim { return claim{heading, texts} }

// tsharkShows waits until the claims hold for the last packet that matches a display filter.
func tsharkShows(lab *labtest.Lab, c *labtest.Capture, filter string, claims ...claim) {
	lab.T().Helper()
	await(lab, "tshark to show "+filter, func() string {
		r := labtest.Run(lab.T(), exec.Command("tshark", "-n", "-V", "-r", c.File, "-Y", filter))
		packets := strings.Split(strings.TrimSpace(r.Stdout), "\n\n")
		last := packets[len(packets)-1]
		for _, claim := range claims {
			part := subtree(last, claim.heading)
			if part == "" {
				return fmt.Sprintf("no %q in:\n%s%s", claim.heading, last, r.Stderr)
			}
			if amiss := lacks(part, claim.texts...); amiss != "" {
				return amiss
			}
		}
		return ""
	})
}

// subtree is the first line that starts with heading, and those indented below it.
func subtree(text, heading string) string {
	var part strings.Builder
	depth := -1
	for line := range strings.Lines(text) {
		bare := strings.TrimLeft(line, " ")
		switch indent := len(line) - len(bare); {
		case depth < 0 && !strings.HasPrefix(bare, heading):
			continue
		case depth < 0:
			depth = indent
		case indent <= depth:
			return part.String()
		}
		part.WriteString(line)
	}
	return part.String()
}
