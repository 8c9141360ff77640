package parttest

import (
	"net/netip"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/pdu"
)

// listener joins circuits and flooding, and stands in for all parts above them.
type listener struct{ *Rig }

func (l listener) CircuitsChanged() { l.Flooding.FollowCircuits() }

func (l listener) LevelMayHaveChanged(c *circuit.Circuit, level pdu.Level, flipped bool) {
	l.Flooding.Level(level).On(c).FollowAdjacencies(flipped)
}

func (l listener) DatabaseRequested(c *circuit.Circuit, level pdu.Level) {
	l.Flooding.Level(level).On(c).RequestDatabase()
}

func (l listener) Stored(change flood.Change) { l.Rig.Stored = append(l.Rig.Stored, change.LSP.ID) }

func (listener) Closed(*circuit.Circuit)                             {}
func (listener) AdjacenciesMayHaveChanged(*circuit.Circuit)          {}
func (listener) HandOverAnswered(*circuit.Circuit)                   {}
func (listener) Forgotten(*flood.Level, pdu.LSPID)                   {}
func (listener) CountEntries(*flood.Level) int                       { return 0 }
func (listener) CountGrowth(*flood.Level, *pdu.LSP) int              { return 0 }
func (listener) FullChanged()                                        {}
func (listener) Described(*flood.Exchange, *pdu.SNP)                 {}
func (listener) Reclaim(*flood.Level, pdu.LSPEntry, *pdu.LSP) bool   { return false }
func (listener) HeardAgain(*flood.Level, pdu.LSPEntry, pdu.LSPEntry) {}

// noRestart is the restart of a router that has long been running.
type noRestart struct{}

func (noRestart) Resume(*circuit.Circuit) bool                                        { return false }
func (noRestart) ReservedPseudonode(*circuit.Circuit) uint8                           { return 0 }
func (noRestart) WithholdsHellos(*circuit.Circuit) bool                               { return false }
func (noRestart) Signal(*circuit.Circuit, *pdu.Hello) pdu.Restart                     { return pdu.Restart{} }
func (noRestart) Heard(*circuit.Circuit, *circuit.Adjacency, *pdu.Hello, pdu.Restart) {}

// Quiet stands in for the listeners of the higher parts, and for a router that offers all transit.
type Quiet struct{}

// AdvertisementsChanged does nothing.
func (Quiet) AdvertisementsChanged(pdu.Level) {}

// PrefixChanged does nothing.
func (Quiet) PrefixChanged(netip.Prefix) {}

// AttachmentChanged does nothing.
func (Quiet) AttachmentChanged() {}

// OverloadBit is never set.
func (Quiet) OverloadBit(pdu.Level) bool { return false }

// Overloaded is never true.
func (Quiet) Overloaded() bool { return false }

// Attached is never true.
func (Quiet) Attached(pdu.Topology) bool { return false }

// ConnectFlooding gives flooding another originator or seam. Nil keeps that of the rig.
func (r *Rig) ConnectFlooding(originator flood.Originator, seam flood.Seam) {
	if originator == nil {
		originator = listener{r}
	}
	if seam == nil {
		seam = r.Seam.Flood
	}
	r.Flooding.Connect(listener{r}, originator, seam)
}
