// Package view owns what clients see: it renders the committed configuration
// and snapshots of the router's state as YANG data, and only the parts that a
// query can match. No secret gets into what it makes. It knows nothing of RPCs,
// or of where the snapshots come from.
package view

import (
	"strconv"
	"strings"
	"time"

	"isis-ttz/router/internal/northbound/translate"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
)

// Paths are the places in the model that state is rendered at.
type Paths struct {
	Root, ISIS, AFTs tree.Path
}

// NewPaths finds those places below the root of a schema.
func NewPaths(schema *tree.Schema) Paths {
	instance := schema.Root().To("network-instances/network-instance", translate.Instance)
	return Paths{
		Root: schema.Root(),
		ISIS: instance.To("protocols/protocol", "ISIS", translate.Instance).To("isis"),
		AFTs: instance.To("afts"),
	}
}

// Database is the list of a level's LSPs.
func (p Paths) Database(level pdu.Level) tree.Path {
	return p.ISIS.To("levels/level", number(level)).To("link-state-database/lsp")
}

// Needs says which snapshots a query can match a part of.
type Needs struct {
	Links, Status bool
	BGP           bool
	Databases     pdu.Levels
	Routes        bool
	NextHops      bool // the next hops and their groups, which take Links and Routes too
}

// Needs returns the snapshots that it takes to answer q.
func (p Paths) Needs(q *tree.Query) Needs {
	if q.Content == tree.Config {
		return Needs{}
	}
	var n Needs
	n.NextHops = q.Overlaps(p.AFTs.To("next-hop-groups")) || q.Overlaps(p.AFTs.To("next-hops"))
	n.Routes = n.NextHops || q.Overlaps(p.AFTs.To("ipv4-unicast")) || q.Overlaps(p.AFTs.To("ipv6-unicast"))
	n.Status = p.wantsLabels(q) || q.Overlaps(p.Root.To("bfd")) || q.Overlaps(p.ISIS.To("global/segment-routing/state"))
	n.BGP = q.Overlaps(p.bgp())
	n.Links = n.NextHops || q.Overlaps(p.Root.To("interfaces"))
	for _, part := range []string{
		"global/state",
		"global/graceful-restart/state/status",
		"levels/level/system-level-counters",
		"interfaces",
		"zones/zone",
		"neighbor-databases",
	} {
		n.Status = n.Status || q.Overlaps(p.ISIS.To(part))
	}
	for level := range pdu.BothLevels.All {
		if q.Overlaps(p.Database(level)) {
			n.Databases |= level.Set()
		}
	}
	return n
}

func (p Paths) newRoot() *tree.Node { return tree.New(p.Root.Schema()) }

// entry is an entry of a list below n, which has its keys in its state too.
func entry(n *tree.Node, list string, keys ...string) *tree.Node {
	return withStateKeys(n.At(list, keys...))
}

func withStateKeys(entry *tree.Node) *tree.Node {
	for i, key := range entry.Schema.Keys {
		entry.At("state").Set(key.Name, entry.Values()[i])
	}
	return entry
}

type unsigned interface {
	~uint8 | ~uint16 | ~uint32 | ~uint64
}

func number[T unsigned](n T) string { return strconv.FormatUint(uint64(n), 10) }

func boolean(b bool) string { return strconv.FormatBool(b) }

// text is a leaf of free text, perhaps from the network. An empty one is absent.
func text[T ~string](s T) []string {
	if s == "" {
		return nil
	}
	return []string{strings.ToValidUTF8(string(s), "\uFFFD")}
}

// when is a value that a condition can leave out.
func when(condition bool, value string) []string {
	if !condition {
		return nil
	}
	return []string{value}
}

func either(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func each[T any](items []T, format func(T) string) []string {
	values := make([]string, len(items))
	for i, item := range items {
		values[i] = format(item)
	}
	return values
}

// named is the names of those items that have one.
func named[T comparable](items []T, names map[T]string) []string {
	var values []string
	for _, item := range items {
		values = append(values, when(names[item] != "", names[item])...)
	}
	return values
}

// nodeID is a system ID, with the pseudonode number only where there is one.
func nodeID(id pdu.NodeID) string { return either(id.IsPseudonode(), id.String(), id.System.String()) }

// secondsLeft rounds up, and fits 16 bits.
func secondsLeft(until, now time.Time) uint16 {
	const longest = (1<<16 - 1) * time.Second
	return uint16((min(max(until.Sub(now), 0), longest) + time.Second - 1) / time.Second)
}
