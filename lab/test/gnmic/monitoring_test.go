//go:build gnmic

package gnmic_test

import (
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

func TestGnmicFeedsTheDashboard(t *testing.T) {
	t.Parallel()
	labtest.Need(t, "gnmic")
	lab := labtest.ZonedTriangle(t)
	var dashboard struct {
		Panels []struct {
			Targets []struct{ Expr, LegendFormat string }
		}
	}
	panels, errPanels := os.ReadFile("../../monitoring/dashboard.json")
	collector, errCollector := os.ReadFile("../../monitoring/gnmic.yml")
	free, errPort := net.Listen("tcp", "127.0.0.1:0")
	if err := errors.Join(errPanels, errCollector, errPort, json.Unmarshal(panels, &dashboard)); err != nil {
		t.Fatal(err)
	}
	address := free.Addr().String()
	file := filepath.Join(t.TempDir(), "collector.yml")
	config := lab.Must("inventory", "--gnmic") + strings.Replace(string(collector), "127.0.0.1:9804", address, 1)
	gnmic := exec.Command("gnmic", "--config", file, "subscribe")
	if err := errors.Join(free.Close(), os.WriteFile(file, []byte(config), 0o600), gnmic.Start()); err != nil {
		t.Fatal(err)
	}
	labtest.KillAtEnd(t, gnmic)

	// awaitSeries waits until gnmic offers a series that matches.
	awaitSeries := func(pattern string) (line string) {
		lab.Eventually("gnmic to offer "+pattern, func() bool {
			response, err := http.Get("http://" + address + "/metrics")
			if err != nil {
				return false
			}
			defer response.Body.Close()
			text, _ := io.ReadAll(response.Body) // a part of it does no harm
			line = string(regexp.MustCompile("(?m)^" + pattern + ".*").Find(text))
			return line != ""
		})
		return line
	}
	awaitSeries(`gnmic_link_oper_status\{interface_name="eth1",source="r3",.*\} 1$`)
	awaitSeries(`gnmic_lsp_sequence_number\{.*"0000.0000.0004.00-00",source="r2"`)
	for _, panel := range dashboard.Panels {
		for _, query := range panel.Targets {
			metric := regexp.MustCompile(`gnmic_\w+`).FindString(query.Expr)
			if metric == "" {
				continue
			}
			line := awaitSeries(metric + `\{`)
			for _, label := range regexp.MustCompile(`\{\{(\w+)`).FindAllStringSubmatch(query.LegendFormat, -1) {
				if !regexp.MustCompile(`[{,]` + label[1] + `=`).MatchString(line) {
					t.Errorf("%s: there is no label %s in %s", query.Expr, label[1], line)
				}
			}
		}
	}
}
