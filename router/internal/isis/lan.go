package isis

import (
	"bytes"
	"fmt"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// MaxLANNeighbors is how many adjacencies one level of a LAN may have. A hello
// must list them all, and that many fit an MTU of 1500.
const MaxLANNeighbors = 200

// newcomerCSNP is how soon the DIS describes the database to a new neighbour,
// whose own side of the adjacency needs a hello of ours to come up.
const newcomerCSNP = 200 * time.Millisecond

func (r *Router) sendLANHello(c *circuit, l *level) {
	cl, settings := c.in(l), c.settings(l.number)
	interval := settings.HelloInterval
	if cl.dis {
		interval = min(interval, max(interval/3, time.Second)) // its loss costs more (8.4.4)
	}
	h := r.hello(c, l.number, interval)
	if h.Priority, h.LANID = r.priority(c, l.number), c.lanIDOf(l); !h.LANID.IsPseudonode() {
		h.LANID = pdu.NodeID{System: c.identity, Pseudonode: c.pseudonode}
	}
	var heard pdu.LANNeighbors
	for _, a := range c.adjacencies {
		if a.levels.Has(l.number) {
			heard = append(heard, a.mac)
		}
	}
	h.TLVs = append(h.TLVs, heard)
	r.sendAsEach(c, h)
	if cl.helloAt = r.after(r.jitter(interval)); r.now.Before(c.insistUntil) {
		r.hasten(&cl.helloAt, handOverRepeat)
	}
}

// receiveLANHello brings an adjacency up once the neighbour hears us too (8.4.2.5).
func (r *Router) receiveLANHello(c *circuit, from pdu.MAC, h *pdu.Hello, g greeting) bool {
	levels := h.Level.Set()
	r.dropAdjacencies(c, "another router took its MAC address", func(a *adjacency) bool {
		return a.mac == from && a.levels == levels && a.system != h.Source
	})
	var a *adjacency
	others := 0
	for _, o := range c.adjacencies {
		if o.levels == levels && o.mac == from {
			a = o
		} else if o.levels == levels {
			others++
		}
	}
	if others >= MaxLANNeighbors {
		r.reject(c, h, from, fmt.Sprintf("the LAN is at its limit of %d neighbours", MaxLANNeighbors))
		return false
	}
	if a == nil {
		a = &adjacency{system: h.Source, mac: from, levels: levels, state: pdu.Down}
		c.adjacencies = append(c.adjacencies, a)
	}
	next := pdu.Initializing
	if r.hearsUs(c, h) {
		next = pdu.Up
	}
	if news := a.hear(r.now, h, g); news || next != a.state {
		r.setState(c, a, next, "the neighbour no longer hears us")
		r.adjacenciesChanged(c)
	}
	return true
}

// elect chooses the designated IS: the highest priority, then the highest MAC
// address (8.4.5). Another router's LAN ID counts once it names that router.
func (r *Router) elect(c *circuit, l *level) {
	cl := c.in(l)
	priority, mac := r.priority(c, l.number), c.link.MAC
	if c.voices.muted {
		mac = pdu.MAC{} // it does not stand
	}
	dis, lanID := cl.flooding, pdu.NodeID{System: c.identity, Pseudonode: c.pseudonode}
	for _, a := range c.adjacencies {
		if a.upIn(l.number) && (a.priority > priority || a.priority == priority && bytes.Compare(a.mac[:], mac[:]) > 0) {
			dis, priority, mac = false, a.priority, a.mac
			if lanID = a.lanID; lanID.System != a.system {
				lanID = pdu.NodeID{}
			}
		}
	}
	if !cl.flooding || !lanID.IsPseudonode() {
		lanID = pdu.NodeID{}
	}
	if lanID != cl.lanID {
		r.hasten(&cl.helloAt, 0)
		if lanID.IsPseudonode() {
			c.counters.DISChanges++
			r.log(config.LogInfo, c, fmt.Sprintf("the %s DIS is %s", l.number, lanID.System))
		}
	}
	if cl.dis, cl.lanID = dis, lanID; dis {
		r.hasten(&cl.csnpAt, newcomerCSNP)
	} else {
		cl.csnpAt = time.Time{}
	}
}
