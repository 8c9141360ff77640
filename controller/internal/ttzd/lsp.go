package ttzd

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/netip"
	"slices"

	"isis-ttz/controller/internal/network"
)

type databaseTree struct{ LSP []lspTree }

type lspTree struct {
	ID    network.LSPID `json:"lsp-id"`
	State struct {
		Checksum uint16
		Sequence uint32 `json:"sequence-number"`
		Length   uint16 `json:"pdu-length"`
		Lifetime uint16 `json:"remaining-lifetime"`
		Flags    []string
	}
	TLVs json.RawMessage
}

type metricTree struct{ State struct{ Metric uint32 } }

// reachTree fits the container of each kind of TLV that announces something:
// narrow, wide or of a topology.
type reachTree struct {
	Neighbors struct {
		Neighbor []struct {
			ID        network.LSPID `json:"system-id"`
			Topology  uint16        `json:"mt-id"`
			Narrow    *metricTree   `json:"default-metric"`
			Instances struct{ Instance []metricTree }
		}
	}
	Prefixes struct {
		Prefix []struct {
			metricTree
			Prefix netip.Prefix
			Narrow metricTree `json:"default-metric"`
		}
	}
}

type tlvTree struct {
	Hostname struct{ State struct{ Hostname []string } }

	NarrowIS     reachTree `json:"is-reachability"`
	WideIS       reachTree `json:"extended-is-reachability"`
	TopologyIS   reachTree `json:"mt-isn"`
	InternalIPv4 reachTree `json:"ipv4-internal-reachability"`
	ExternalIPv4 reachTree `json:"ipv4-external-reachability"`
	WideIPv4     reachTree `json:"extended-ipv4-reachability"`
	TopologyIPv4 reachTree `json:"mt-ipv4-reachability"`
	IPv6         reachTree `json:"ipv6-reachability"`
	TopologyIPv6 reachTree `json:"mt-ipv6-reachability"`
}

// header is the LSP less its content.
func (t *lspTree) header(level network.Level) network.LSP {
	s := t.State
	return network.LSP{
		Level:      level,
		ID:         t.ID,
		Sequence:   s.Sequence,
		Checksum:   s.Checksum,
		Length:     s.Length,
		Lifetime:   s.Lifetime,
		Overloaded: slices.Contains(s.Flags, "OVERLOAD"),
	}
}

func (t *lspTree) convert(level network.Level) (network.LSP, error) {
	lsp := t.header(level)
	lsp.Text = string(t.TLVs)
	var tlvs struct{ TLV []tlvTree }
	if err := json.Unmarshal([]byte(cmp.Or(lsp.Text, "{}")), &tlvs); err != nil {
		return network.LSP{}, fmt.Errorf("LSP %s: %w", lsp.ID, err)
	}
	for _, t := range tlvs.TLV {
		for _, name := range t.Hostname.State.Hostname {
			lsp.Hostname = name
		}
		addReachability(&lsp, t.NarrowIS, t.WideIS, t.TopologyIS)
		addReachability(&lsp, t.InternalIPv4, t.ExternalIPv4, t.WideIPv4, t.TopologyIPv4, t.IPv6, t.TopologyIPv6)
	}
	lsp.Sort()
	return lsp, nil
}

func addReachability(l *network.LSP, trees ...reachTree) {
	for _, t := range trees {
		for _, n := range t.Neighbors.Neighbor {
			if n.Narrow != nil {
				l.Neighbors = append(l.Neighbors, network.Link{ID: n.ID.NodeID, Metric: n.Narrow.State.Metric})
			}
			for _, link := range n.Instances.Instance {
				l.Neighbors = append(l.Neighbors, network.Link{
					ID:       n.ID.NodeID,
					Metric:   link.State.Metric,
					Topology: n.Topology,
				})
			}
		}
		for _, p := range t.Prefixes.Prefix {
			metric := cmp.Or(p.State.Metric, p.Narrow.State.Metric)
			l.Prefixes = append(l.Prefixes, network.Prefix{Prefix: p.Prefix, Metric: metric})
		}
	}
}
