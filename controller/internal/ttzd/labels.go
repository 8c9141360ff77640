package ttzd

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"slices"

	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/network"
)

type labelsTree struct {
	Entries []struct {
		Label uint32
		State struct {
			Segment string `json:"segment-type"`
			Prefix  netip.Prefix
			Group   uint64 `json:"next-hop-group"`
		}
	} `json:"label-entry"`
}

// Labels reads the label table of a ttzd.
func (c *Client) Labels(ctx context.Context) (*network.Labels, error) {
	if err := c.checkRole(); err != nil {
		return nil, err
	}
	ctx, cancel := inventory.WithRequestTimeout(ctx)
	defer cancel()
	// afts is read as one tree, so that its next-hop groups are those of its labels.
	var afts struct {
		aftsTree
		MPLS labelsTree
	}
	var state struct {
		Enabled  bool
		Reason   string `json:"not-installed-reason"`
		Problems []string
	}
	wanted := queries{anyInstance + "/afts": &afts, anyISIS + "/global/segment-routing/state": &state}
	if _, err := c.get(ctx, wanted); err != nil {
		return nil, fmt.Errorf("%s: %w", c.node.Name, err)
	}
	labels := &network.Labels{
		Enabled:      state.Enabled,
		NotInstalled: state.Reason,
		Problems:     append([]string{}, state.Problems...),
		Entries:      []network.Label{},
	}
	groups := afts.groups()
	for _, e := range afts.MPLS.Entries {
		labels.Entries = append(labels.Entries, network.Label{
			Label:    e.Label,
			Segment:  e.State.Segment,
			Prefix:   e.State.Prefix,
			NextHops: append([]network.LabelHop{}, groups[e.State.Group]...),
		})
	}
	slices.SortFunc(labels.Entries, func(a, b network.Label) int { return cmp.Compare(a.Label, b.Label) })
	return labels, nil
}
