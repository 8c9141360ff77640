package circuit

import (
	"fmt"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/neighbor"
	"isis-ttz/router/internal/pdu"
)

// Identity is who the router is on a circuit. In plain IS-IS that is always the
// router itself. The seam decides on anything else, and this type carries it out.
type Identity struct {
	// System is the source of the circuit's hellos and SNPs.
	System pdu.SystemID
	// Silent is set while the circuit neither sends nor receives.
	Silent bool
	Alias  Alias
	// HandOverBegan is when System changed under an adjacency that stayed up. It is zero once that is over.
	HandOverBegan time.Time

	circuit  *Circuit
	answered bool // the neighbour's hellos name the new System
}

// Alias is a second router on a LAN, with a MAC address of its own, so its
// adjacencies come up beside the router's before those go. Traffic never uses that
// address: it follows ARP and neighbour discovery to the router's own.
//
// Several routers may share an alias, and one of them speaks for it. The others
// keep their adjacencies by listening to the hellos that name it.
type Alias struct {
	Present bool // the alias is on the LAN
	Speaks  bool // this router speaks for it
	Only    bool // this router no longer speaks as itself
}

const (
	// HandOverWindow is the most that a hand-over's handshake and the neighbour's new LSP should take.
	HandOverWindow = time.Second
	// handOverRepeat is the time between the hellos of a hand-over.
	handOverRepeat = 20 * time.Millisecond
)

// Source returns the system ID and MAC address of the circuit's LSPs and SNPs. A zero address is the link's own.
func (id *Identity) Source() (pdu.SystemID, pdu.MAC) {
	if id.Alias.Only {
		return id.circuit.set.seam.Alias()
	}
	return id.System, pdu.MAC{}
}

// Speaks is false for a circuit that only listens, while another router speaks for its alias.
func (id *Identity) Speaks() bool { return !id.Alias.Only || id.Alias.Speaks }

// Own reports whether the router is itself on the circuit, and nothing else.
func (id *Identity) Own() bool {
	return id.System == id.circuit.is.Config.SystemID && id.Alias == Alias{}
}

// SentAsOurAlias reports whether a fellow router has sent an LSP of the alias in that
// name, although this one speaks for it. This LAN may be the only link on which to hear of that.
func (id *Identity) SentAsOurAlias(from pdu.MAC, lsp pdu.LSPID) bool {
	if !id.Alias.Speaks {
		return false
	}
	system, mac := id.circuit.set.seam.Alias()
	return from == mac && lsp.System == system
}

// hasMAC reports whether a neighbour that hears an address hears the router.
func (id *Identity) hasMAC(mac pdu.MAC) bool {
	_, ofAlias := id.circuit.set.seam.Alias()
	return mac == id.circuit.Link.MAC && !id.Alias.Only || mac == ofAlias && id.Alias.Present
}

// hasSystem reports whether a neighbour that names a system means the router.
func (id *Identity) hasSystem(system pdu.SystemID) bool {
	ofAlias, _ := id.circuit.set.seam.Alias()
	return system == id.System || system == ofAlias && id.Alias.Present
}

// SetSilent ends the circuit's adjacencies for a reason and keeps it silent, or lets it speak again.
func (id *Identity) SetSilent(silent bool, reason string) {
	c := id.circuit
	if silent == id.Silent {
		return
	}
	if c.Active() && len(c.Adjacencies) > 0 {
		c.Hellos.sayFarewell()
	}
	id.Silent = silent
	c.upSince = c.is.Now
	c.is.Changed = true
	c.DropAdjacencies(reason)
	c.Hellos.Hasten(0)
}

// SetAlias changes who the router is on a LAN. Whichever name leaves the LAN says farewell.
func (id *Identity) SetAlias(next Alias) {
	c := id.circuit
	if next == id.Alias {
		return
	}
	if c.Active() && len(c.Adjacencies) > 0 {
		system, _ := c.set.seam.Alias()
		routerLeaves := next.Only && !id.Alias.Only
		aliasLeaves := id.Alias.Speaks && !next.Present && system != pdu.SystemID{}
		c.Hellos.sayLANFarewell(Alias{Only: !routerLeaves, Speaks: aliasLeaves})
	}
	id.Alias = next
	if c.Config.BFD.Enabled && c.AnyNeighbor(func(t neighbor.Traits) bool { return t.SharesBFDSession }) {
		// The adjacency that such a neighbour ends must be back before its next SPF.
		c.Hellos.repeatUntil = c.is.Now.Add(HandOverWindow)
	}
	c.BFD.expectNewSession()
	c.Hellos.Hasten(0)
	c.adjacenciesChanged()
}

// SetSystem changes the system ID of a circuit that has no adjacency to hand over.
func (id *Identity) SetSystem(system pdu.SystemID) {
	id.System = system
	id.circuit.is.Changed = true
	id.circuit.Hellos.Hasten(0)
}

// HandOver changes the system ID under a point-to-point adjacency, which stays up
// on this side. The caller ends the hand-over once the neighbour has a new LSP.
func (id *Identity) HandOver(system pdu.SystemID) {
	c := id.circuit
	c.log(config.LogInfo, fmt.Sprintf("handing the adjacency to %s over to %s", c.Neighbor().System, system))
	id.System = system
	id.HandOverBegan = c.is.Now
	id.answered = false
	c.is.Changed = true
	c.BFD.expectNewSession()

	hellos := 2 // back to back, and one of them for a loss
	if c.Neighbor().Traits.SpendsFirstHello {
		hellos++
	}
	for range hellos {
		c.Hellos.sendP2P()
	}
}

// HandingOver reports whether a hand-over is under way.
func (id *Identity) HandingOver() bool { return !id.HandOverBegan.IsZero() }

// EndHandOver returns to the usual handshake.
func (id *Identity) EndHandOver() { id.HandOverBegan = time.Time{} }

// WindowEnd is the end of the hand-over's window, while that is still to come. It is zero otherwise.
func (id *Identity) WindowEnd() time.Time {
	if !id.HandingOver() {
		return time.Time{}
	}
	return id.circuit.is.Ahead(id.HandOverBegan.Add(HandOverWindow))
}

// AwaitsAnswer reports whether the neighbour has yet to name the new system ID.
func (id *Identity) AwaitsAnswer() bool { return !id.answered && !id.WindowEnd().IsZero() }

// HoldsLSPs reports whether LSPs are kept back, until the neighbour has rebuilt its own.
func (id *Identity) HoldsLSPs() bool {
	return !id.WindowEnd().IsZero() && id.circuit.Neighbor().Traits.ComputesForEveryLSP
}

// hearAnswer completes the handshake of a hand-over, if the neighbour has got that far.
func (id *Identity) hearAnswer(theirs pdu.AdjacencyState) {
	if theirs != pdu.Down {
		id.answered = true
		id.circuit.Hellos.Hasten(0)
		id.circuit.set.listener.HandOverAnswered(id.circuit)
	}
}
