package daemon

import (
	"io"
	"net/http"
	"strings"
	"testing"
)

func (n *node) metrics() string {
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Get("http://" + n.options.MetricsListen + "/metrics")
	must(n.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(n.t, err)
	return string(text)
}

func TestMetricsFollowTheRouter(t *testing.T) {
	r1, r2 := twoRouters(t)
	must(t, r2.set(hostnamePath, `"second"`))
	if r1.set("/system/config/motd", `"x"`) == nil {
		t.Error("a Set of a leaf that the model lacks has passed")
	}
	const (
		adjacency = `ttzd_isis_adjacency_up{hostname="second",interface="eth1",level="2",neighbor="0000.0000.0002"} 1`
		routes    = `ttzd_routes{family="ipv6",protocol="isis"} `
	)
	for _, line := range []string{
		adjacency, routes + "1", `ttzd_isis_lsps{level="2"} 2`, "ttzd_isis_converged 1",
		`ttzd_gnmi_requests_total{code="NOT_FOUND",rpc="Set"} 1`,
	} {
		r1.await(r1.metrics, line+"\n", true)
	}
	text := r1.metrics()
	if !strings.Contains(text, "ttzd_step_seconds_count ") || strings.Contains(text, "ttzd_step_seconds_count 0") {
		t.Errorf("no step was timed:\n%s", text)
	}

	r1.ip("link set eth1 down")
	r1.await(r1.metrics, routes+"0\n", true)
	r1.await(r1.metrics, adjacency, false)
}
