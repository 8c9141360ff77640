// Package lsdb owns one level's link-state database: the LSPs as they were
// received, their ages, and the flags that say where each must still be
// flooded. It does not read TLVs, and decides nothing.
package lsdb

import (
	"container/heap"
	"iter"
	"math"
	"slices"
	"time"

	"isis-ttz/router/internal/pdu"
)

// ZeroAgeLifetime is how long a purge is kept (ISO 10589 section 7.3.16.4).
const ZeroAgeLifetime = 60 * time.Second

// Entry is the place of one LSP ID. It lasts from version to version, until it
// is removed. The bytes of a version never change.
type Entry struct {
	// LSPEntry has the remaining lifetime that the LSP was stored with. The one in Raw may be another router's.
	pdu.LSPEntry
	Flags   pdu.LSPFlags
	heapPos int32 // its position in the database's expiryHeap; it fills the gap after Flags
	Raw     []byte
	Arrived time.Time
	// Expires is when a live LSP must be purged, and a purge removed.
	Expires time.Time

	slot    slot
	version uint32   // counts the replacements
	shared  *pdu.LSP // nil unless the database has a [Pool]
}

// slot is a small number that no other entry has, for bit sets.
type slot int32

// removed reports whether the entry has left the database, so that its slot may be another's by now.
func (e *Entry) removed() bool { return e.Raw == nil }

// At returns the LSP entry with the lifetime that remains at now. A live LSP
// keeps at least a second, so that only a purge looks like one.
func (e *Entry) At(now time.Time) pdu.LSPEntry {
	s := e.LSPEntry
	if !s.Purge() {
		s.Lifetime = uint16(min(max(e.Expires.Sub(now)/time.Second, 1), math.MaxUint16))
	}
	return s
}

// Decode returns the LSP with its TLVs. Other routers may share those, so the caller must copy what it changes in them.
func (e *Entry) Decode() *pdu.LSP {
	if e.shared != nil {
		return withLifetime(e.shared, e.Lifetime)
	}
	p, _ := pdu.Decode(e.Raw) // it was decoded before it was stored
	lsp, _ := p.(*pdu.LSP)
	return lsp
}

// Database is the LSPs of one level.
type Database struct {
	byID     map[pdu.LSPID]*Entry
	byExpiry expiryHeap
	free     []slot
	bytes    int64
	pool     *Pool // nil in a real router

	// The ordered entries are brought up to date only when [Database.All] reads them.
	ordered []*Entry
	added   []*Entry // are not among them yet
	removed bool     // says that some of them have been removed
}

// New returns an empty database.
func New() *Database { return &Database{byID: map[pdu.LSPID]*Entry{}} }

// Len counts the entries, purges included.
func (d *Database) Len() int { return len(d.byID) }

// Bytes is the sum of the lengths of all LSPs.
func (d *Database) Bytes() int64 { return d.bytes }

// Get returns the entry of id, or nil.
func (d *Database) Get(id pdu.LSPID) *Entry { return d.byID[id] }

// Put stores lsp in place of any other version. A live one lasts for lifetime.
// Each [SRM] must then flood or clear the entry.
func (d *Database) Put(now time.Time, lsp *pdu.LSP, lifetime time.Duration) *Entry {
	e := d.byID[lsp.ID]
	if e == nil {
		e = &Entry{slot: slot(len(d.byID))}
		if n := len(d.free); n > 0 {
			e.slot = d.free[n-1]
			d.free = d.free[:n-1]
		}
		d.byID[lsp.ID] = e
		d.added = append(d.added, e)
		d.byExpiry.Push(e)
	}
	if lsp.Purge() {
		lifetime = ZeroAgeLifetime
	}
	d.bytes += int64(len(lsp.Raw) - len(e.Raw))
	e.LSPEntry, e.Flags, e.Raw = lsp.LSPEntry, lsp.Flags, lsp.Raw
	e.Arrived, e.Expires = now, now.Add(lifetime)
	if d.pool != nil {
		e.shared = d.pool.share(lsp)
		e.Raw = e.shared.Raw
	}
	e.version++
	heap.Fix(&d.byExpiry, int(e.heapPos))
	return e
}

// Remove forgets an entry, which must be in no [SRM].
func (d *Database) Remove(e *Entry) {
	delete(d.byID, e.ID)
	heap.Remove(&d.byExpiry, int(e.heapPos))
	d.free = append(d.free, e.slot)
	d.removed = true
	d.bytes -= int64(len(e.Raw))
	e.Raw, e.shared = nil, nil
}

// Oldest returns the entry that expires first, or nil.
func (d *Database) Oldest() *Entry {
	if len(d.byExpiry) == 0 {
		return nil
	}
	return d.byExpiry[0]
}

// All returns the entries in order of ID. The slice is good until the next Put
// of a new ID, or Remove.
func (d *Database) All() []*Entry {
	if len(d.added) > 0 {
		slices.SortFunc(d.added, func(a, b *Entry) int { return a.ID.Compare(b.ID) })
		rest := len(d.ordered) // those that have not yet made room
		d.ordered = append(d.ordered, d.added...)
		for i, e := range slices.Backward(d.added) {
			at, _ := slices.BinarySearchFunc(d.ordered[:rest], e.ID, compareID)
			copy(d.ordered[at+i+1:], d.ordered[at:rest])
			d.ordered[at+i] = e
			rest = at
		}
		d.added = nil
	}
	if d.removed {
		d.ordered = slices.DeleteFunc(d.ordered, (*Entry).removed)
		d.removed = false
	}
	return d.ordered
}

func compareID(e *Entry, id pdu.LSPID) int { return e.ID.Compare(id) }

// Range yields the entries from first to last, both included. Meanwhile
// entries may be replaced, but none added or removed.
func (d *Database) Range(first, last pdu.LSPID) iter.Seq[*Entry] {
	return func(yield func(*Entry) bool) {
		all := d.All()
		i, _ := slices.BinarySearchFunc(all, first, compareID)
		for _, e := range all[i:] {
			if e.ID.Compare(last) > 0 || !yield(e) {
				return
			}
		}
	}
}

// Node yields a node's fragments.
func (d *Database) Node(id pdu.NodeID) iter.Seq[*Entry] {
	return d.Range(id.LSP(0), id.LSP(math.MaxUint8))
}

// System yields a router's fragments, and those of its pseudonodes.
func (d *Database) System(id pdu.SystemID) iter.Seq[*Entry] {
	return d.Range(id.Node().LSP(0), pdu.NodeID{System: id, Pseudonode: math.MaxUint8}.LSP(math.MaxUint8))
}

// expiryHeap implements [heap.Interface].
type expiryHeap []*Entry

func (h *expiryHeap) Len() int           { return len(*h) }
func (h *expiryHeap) Less(i, j int) bool { return (*h)[i].Expires.Before((*h)[j].Expires) }

func (h *expiryHeap) Swap(i, j int) {
	s := *h
	s[i], s[j] = s[j], s[i]
	s[i].heapPos, s[j].heapPos = int32(i), int32(j)
}

func (h *expiryHeap) Push(x any) {
	e, _ := x.(*Entry)
	e.heapPos = int32(len(*h))
	*h = append(*h, e)
}

func (h *expiryHeap) Pop() any {
	last := len(*h) - 1
	e := (*h)[last]
	*h = slices.Delete(*h, last, last+1)
	return e
}
