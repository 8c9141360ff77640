package ttzd

import (
	"time"

	"isis-ttz/controller/internal/network"
)

type neighborDatabasesTree struct {
	Entries []struct {
		State struct {
			Interface string           `json:"interface-id"`
			Level     network.Level    `json:"level-number"`
			System    network.SystemID `json:"system-id"`
			Age       uint32
			Truncated bool
		}
		LSPs struct {
			LSP []struct {
				ID    network.LSPID `json:"lsp-id"`
				State struct {
					Sequence uint32 `json:"sequence-number"`
					Checksum uint16
				}
			}
		}
	} `json:"neighbor-database"`
}

func (t *neighborDatabasesTree) convert() (all []network.NeighborDatabase) {
	for _, e := range t.Entries {
		s := e.State
		l := network.NeighborDatabase{
			Interface: s.Interface,
			Level:     s.Level,
			Neighbor:  s.System,
			Age:       time.Duration(s.Age) * time.Second,
			Truncated: s.Truncated,
		}
		for _, lsp := range e.LSPs.LSP {
			l.LSPs = append(l.LSPs, network.LSP{
				Level:    s.Level,
				ID:       lsp.ID,
				Sequence: lsp.State.Sequence,
				Checksum: lsp.State.Checksum,
				Lifetime: 1,
			})
		}
		all = append(all, l)
	}
	return all
}
