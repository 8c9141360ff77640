package fabric

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/netip"
	"slices"
)

type databaseTree struct{ LSP []lspTree }

type lspTree struct {
	ID    LSPID `json:"lsp-id"`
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
			ID        LSPID       `json:"system-id"`
			Topology  uint16      `json:"mt-id"`
			Narrow    *metricTree `json:"default-metric"`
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
func (t *lspTree) header(level Level) LSP {
	s := t.State
	return LSP{
		Level: level, ID: t.ID, Sequence: s.Sequence, Checksum: s.Checksum, Length: s.Length, Lifetime: s.Lifetime,
		Overloaded: slices.Contains(s.Flags, "OVERLOAD"),
	}
}

func (t *lspTree) convert(level Level) (LSP, error) {
	lsp := t.header(level)
	lsp.Text = string(t.TLVs)
	var tlvs struct{ TLV []tlvTree }
	if err := json.Unmarshal([]byte(cmp.Or(lsp.Text, "{}")), &tlvs); err != nil {
		return LSP{}, fmt.Errorf("LSP %s: %w", lsp.ID, err)
	}
	for _, t := range tlvs.TLV {
		for _, name := range t.Hostname.State.Hostname {
			lsp.Hostname = name
		}
		lsp.addReach(t.NarrowIS, t.WideIS, t.TopologyIS, t.InternalIPv4, t.ExternalIPv4, t.WideIPv4, t.TopologyIPv4, t.IPv6, t.TopologyIPv6)
	}
	lsp.sort()
	return lsp, nil
}

func (l *LSP) addReach(trees ...reachTree) {
	for _, t := range trees {
		for _, n := range t.Neighbors.Neighbor {
			if n.Narrow != nil {
				l.Neighbors = append(l.Neighbors, Link{n.ID.NodeID, n.Narrow.State.Metric, 0})
			}
			for _, link := range n.Instances.Instance {
				l.Neighbors = append(l.Neighbors, Link{n.ID.NodeID, link.State.Metric, n.Topology})
			}
		}
		for _, p := range t.Prefixes.Prefix {
			l.Prefixes = append(l.Prefixes, Prefix{p.Prefix, cmp.Or(p.State.Metric, p.Narrow.State.Metric)})
		}
	}
}
