package interop

import (
	"fmt"
	"os/exec"
	"strings"

	"isis-ttz/lab/test/labtest"
)

// expectWellFormed stops a capture, which must hold packets and nothing that tshark finds wrong.
func expectWellFormed(lab *labtest.Lab, c *labtest.Capture) {
	t := lab.T()
	t.Helper()
	c.Stop()
	if len(c.Packets("isis")) == 0 {
		t.Error("the capture holds no IS-IS")
	}
	c.ExpectNone("that are malformed", labtest.Malformed)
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

// claim is a line of tshark's dissection, and texts, as for [labtest.Mismatch], for all that is indented below it.
type claim struct {
	heading string
	texts   []string
}

func under(heading string, texts ...string) claim { return claim{heading, texts} }

// tsharkShows waits until the claims hold for the last packet that matches a display filter.
func tsharkShows(lab *labtest.Lab, c *labtest.Capture, filter string, claims ...claim) {
	lab.T().Helper()
	lab.Await("tshark to show "+filter, func() string {
		r := labtest.Run(lab.T(), exec.Command("tshark", "-n", "-V", "-r", c.File, "-Y", filter))
		packets := strings.Split(strings.TrimSpace(r.Stdout), "\n\n")
		last := packets[len(packets)-1]
		for _, claim := range claims {
			part := subtree(last, claim.heading)
			if part == "" {
				return fmt.Sprintf("no %q in:\n%s%s", claim.heading, last, r.Stderr)
			}
			if problem := labtest.Mismatch(part, claim.texts...); problem != "" {
				return problem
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
