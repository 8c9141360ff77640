package labtest

import (
	"context"
	"fmt"
	"net"
	"net/http"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"
)

// metricsAddress is where a ttzd serves its metrics, inside its node.
const metricsAddress = "127.0.0.1:9187"

// Gauges returns, by name, the gauges without labels of a ttzd in a network with Metrics.
func Gauges(node Node) (map[string]float64, error) {
	dial := func(_ context.Context, network, address string) (conn net.Conn, err error) {
		err = inNetworkOf(node.PID, func() error {
			conn, err = net.Dial(network, address)
			return err
		})
		return conn, err
	}
	client := http.Client{Timeout: Timeout, Transport: &http.Transport{DialContext: dial, DisableKeepAlives: true}}
	reply, err := client.Get("http://" + metricsAddress + "/metrics")
	if err != nil {
		return nil, fmt.Errorf("the metrics of %s: %w", node.Name, err)
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("the metrics of %s: %s", node.Name, reply.Status)
	}
	parser := expfmt.NewTextParser(model.UTF8Validation)
	families, err := parser.TextToMetricFamilies(reply.Body)
	if err != nil {
		return nil, fmt.Errorf("the metrics of %s: %w", node.Name, err)
	}
	gauges := map[string]float64{}
	for name, family := range families {
		if m := family.GetMetric()[0]; m.GetGauge() != nil && len(m.GetLabel()) == 0 {
			gauges[name] = m.GetGauge().GetValue()
		}
	}
	return gauges, nil
}
