package store

import (
	"net/netip"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// MemoryFile holds what a graceful restart needs: the neighbours, and what the
// router's hellos said to them.
const MemoryFile = "restart.json"

// memoryFile has a shape of its own, as walkFile has. IDs and MAC addresses are lists of bytes.
type memoryFile struct {
	header
	System   [6]byte        `json:"system-id"`
	Started  time.Time      `json:"started"`
	Levels   [2]levelEntry  `json:"levels"`
	Circuits []circuitEntry `json:"circuits"`
}

type levelEntry struct {
	Refresh     time.Time `json:"refresh"`
	WritesAlias bool      `json:"writes-virtual-node"`
}

type circuitEntry struct {
	Interface    string          `json:"interface"`
	Link         int             `json:"link-index"`
	Identity     [6]byte         `json:"speaks-as"`
	Pseudonode   uint8           `json:"pseudonode"`
	LANID        [2]lanEntry     `json:"lan-ids"`
	IPv4         netip.Addr      `json:"ipv4-address,omitzero"`
	IPv6         netip.Addr      `json:"ipv6-address,omitzero"`
	AliasOnly    bool            `json:"muted"`
	AliasPresent bool            `json:"virtual-node"`
	AliasSpeaks  bool            `json:"speaker"`
	Neighbors    []neighborEntry `json:"neighbors"`
}

type lanEntry struct {
	System     [6]byte `json:"system-id"`
	Pseudonode uint8   `json:"pseudonode"`
}

type neighborEntry struct {
	System     [6]byte `json:"system-id"`
	MAC        [6]byte `json:"mac"`
	Levels     uint8   `json:"levels"`
	HasCircuit bool    `json:"has-circuit-id"`
	Circuit    uint32  `json:"circuit-id"`
	IPv4Label  uint32  `json:"ipv4-label"`
	IPv6Label  uint32  `json:"ipv6-label"`
}

// Memory returns what was stored for a graceful restart, or the zero value.
func (s *Store) Memory() (state.Memory, error) {
	f, err := load[memoryFile](s, MemoryFile)
	if f == nil {
		return state.Memory{}, err
	}
	m := state.Memory{System: f.System, Started: f.Started}
	for i, l := range f.Levels {
		m.Levels[i] = state.LevelMemory{Refresh: l.Refresh, WritesAlias: l.WritesAlias}
	}
	for _, c := range f.Circuits {
		m.Circuits = append(m.Circuits, c.read())
	}
	return m, nil
}

func (e circuitEntry) read() state.CircuitMemory {
	c := state.CircuitMemory{
		Interface:    config.InterfaceName(e.Interface),
		Link:         state.LinkIndex(e.Link),
		Identity:     e.Identity,
		Pseudonode:   e.Pseudonode,
		AliasOnly:    e.AliasOnly,
		AliasPresent: e.AliasPresent,
		AliasSpeaks:  e.AliasSpeaks,
		IPv4:         e.IPv4,
		IPv6:         e.IPv6,
	}
	for i, lan := range e.LANID {
		c.LANID[i] = pdu.NodeID{System: lan.System, Pseudonode: lan.Pseudonode}
	}
	for _, n := range e.Neighbors {
		c.Neighbors = append(c.Neighbors, state.NeighborMemory{
			System:     n.System,
			MAC:        n.MAC,
			Levels:     pdu.Levels(n.Levels),
			HasCircuit: n.HasCircuit,
			Circuit:    n.Circuit,
			IPv4Label:  pdu.Label(n.IPv4Label),
			IPv6Label:  pdu.Label(n.IPv6Label),
		})
	}
	return c
}

// SaveMemory replaces the stored memory.
func (s *Store) SaveMemory(m state.Memory) error {
	f := memoryFile{header: header{formatVersion}, System: m.System, Started: m.Started}
	for i, l := range m.Levels {
		f.Levels[i] = levelEntry{l.Refresh, l.WritesAlias}
	}
	for _, c := range m.Circuits {
		f.Circuits = append(f.Circuits, circuitEntryOf(c))
	}
	return save(s, MemoryFile, f)
}

func circuitEntryOf(c state.CircuitMemory) circuitEntry {
	e := circuitEntry{
		Interface:    string(c.Interface),
		Link:         int(c.Link),
		Identity:     c.Identity,
		Pseudonode:   c.Pseudonode,
		AliasOnly:    c.AliasOnly,
		AliasPresent: c.AliasPresent,
		AliasSpeaks:  c.AliasSpeaks,
		IPv4:         c.IPv4,
		IPv6:         c.IPv6,
	}
	for i, lan := range c.LANID {
		e.LANID[i] = lanEntry{lan.System, lan.Pseudonode}
	}
	for _, n := range c.Neighbors {
		e.Neighbors = append(e.Neighbors, neighborEntry{
			System:     n.System,
			MAC:        n.MAC,
			Levels:     uint8(n.Levels),
			HasCircuit: n.HasCircuit,
			Circuit:    n.Circuit,
			IPv4Label:  uint32(n.IPv4Label),
			IPv6Label:  uint32(n.IPv6Label),
		})
	}
	return e
}
