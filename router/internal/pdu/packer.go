package pdu

import "slices"

// MaxFragments is the number of LSPs that one node can have.
const MaxFragments = 256

// Packer spreads a node's TLVs over fragments, and keeps each link and prefix
// in the fragment that it was first put in. So a change floods one fragment,
// and nothing is ever missing while two fragments are on their way (ISO 10589
// section 7.3.4). The zero value is ready.
type Packer struct {
	// Reserved is how many of the [MaxFragments] the packer must leave unused.
	Reserved int
	// Spare is how many of the last fragments take no new prefix, beside the
	// very last. So a node that is full of prefixes still has room for a link.
	Spare int
	// Closed are the fragments that must be emptied, counted from the packer's first.
	// Only what must be in fragment 0 stays there.
	Closed     []int
	fragmentOf map[itemName]int // where the last packing put each item
}

// itemName names an item from one packing to the next.
type itemName struct {
	code Code
	key  string
	nth  int // the item's number among those with the same key, such as parallel links
}

// firstFragmentSlack keeps room in fragment 0 for what must be there to grow.
const firstFragmentSlack = 64

// Pack returns the encoded TLVs of each fragment, of at most room bytes. First
// goes to fragment 0, as far as it fits. A fragment that has fallen out of use
// is empty. Dropped counts the entries that found no place.
func (p *Packer) Pack(room int, first, rest []TLV) (fragments [][]byte, dropped int) {
	items := itemsOf(first)
	pinned := len(items)
	items = append(items, itemsOf(rest)...)
	k := packing{
		items:      items,
		names:      nameItems(items),
		pinned:     pinned,
		closed:     p.Closed,
		bins:       make([]bin, 1, 8),
		fragmentOf: make(map[itemName]int, len(items)),
	}
	usable := MaxFragments - p.Reserved

	var unplaced []int
	for i := range items {
		fragment, known := p.fragmentOf[k.names[i]]
		if i < pinned {
			fragment = 0
			known = true
		}
		if !known || fragment >= usable || !k.place(i, fragment, room) {
			unplaced = append(unplaced, i)
		}
	}
	for _, i := range unplaced {
		end := usable
		if items[i].code.listsPrefixes() {
			end -= 1 + p.Spare
		}
		if !k.placeFirstFit(i, end, room) {
			dropped++
		}
	}
	p.fragmentOf = k.fragmentOf
	return k.encode(), dropped
}

// packing is the work of one [Packer.Pack].
type packing struct {
	items  []item
	names  []itemName // one for each item
	pinned int        // how many of the first items belong in fragment 0
	closed []int      // see [Packer]

	bins       []bin            // one for each fragment
	fragmentOf map[itemName]int // the items that have been placed
}

// place puts item i in a fragment, and reports whether it may go there and fits.
func (k *packing) place(i, fragment, room int) bool {
	if i >= k.pinned && slices.Contains(k.closed, fragment) {
		return false
	}
	for fragment >= len(k.bins) {
		k.bins = append(k.bins, bin{})
	}
	if !k.bins[fragment].add(k.items[i], room) {
		return false
	}
	k.fragmentOf[k.names[i]] = fragment
	return true
}

// placeFirstFit puts item i in the first fragment below end that takes it, and reports whether one did.
func (k *packing) placeFirstFit(i, end, room int) bool {
	placed := k.place(i, 0, room-firstFragmentSlack)
	for fragment := 1; !placed && fragment < end; fragment++ {
		placed = k.place(i, fragment, room)
	}
	return placed
}

// encode returns the TLVs of each fragment, with the items in their original order.
func (k *packing) encode() (fragments [][]byte) {
	lists := make([][]item, len(k.bins))
	for i, it := range k.items {
		if fragment, ok := k.fragmentOf[k.names[i]]; ok {
			lists[fragment] = append(lists[fragment], it)
		}
	}
	for _, list := range lists {
		fragments = append(fragments, appendItems(nil, list))
	}
	return fragments
}

func (c Code) listsPrefixes() bool {
	return c == CodeInternalReach || c == CodeExternalReach || c == CodeIPv4Reach || c == CodeMTIPv4Reach ||
		c == CodeIPv6Reach || c == CodeMTIPv6Reach || c == CodeLocators
}

// Adopt takes over the layout of fragments that another router packed.
func (p *Packer) Adopt(fragments []*LSP) {
	var items []item
	var numbers []int
	for _, lsp := range fragments {
		for _, it := range itemsOf(lsp.TLVs) {
			items = append(items, it)
			numbers = append(numbers, int(lsp.ID.Fragment))
		}
	}
	p.fragmentOf = make(map[itemName]int, len(items))
	for i, name := range nameItems(items) {
		p.fragmentOf[name] = numbers[i]
	}
}

func nameItems(items []item) []itemName {
	names := make([]itemName, len(items))
	seen := make(map[itemName]int, len(items))
	for i, it := range items {
		name := itemName{code: it.code, key: string(it.key)}
		names[i] = itemName{name.code, name.key, seen[name]}
		seen[name]++
	}
	return names
}

// bin bounds the size of a fragment whatever order its items are added in, so
// that a fragment's bytes depend on its content alone. The items of one list
// must be next to each other in the end.
type bin struct {
	size  int
	lists []binList
}

// binList is the entries that can share TLVs.
type binList struct {
	sample         item
	bytes, longest int
}

// size is an upper bound: every TLV but the last is too full for the longest entry.
func (l binList) size() int {
	if l.bytes == 0 {
		return 0
	}
	room := maxTLVValue - len(l.sample.head)
	tlvs := 1
	if l.bytes > room {
		tlvs += (l.bytes - 1) / max(1, room-l.longest+1)
	}
	return l.bytes + tlvs*(2+len(l.sample.head))
}

func (b *bin) add(it item, room int) bool {
	if b.size+len(it.value) > room {
		return false
	}
	if it.key == nil {
		size := b.size + 2 + len(it.head) + len(it.value)
		if size <= room {
			b.size = size
		}
		return size <= room
	}
	i := 0
	for i < len(b.lists) && !it.joins(b.lists[i].sample) {
		i++
	}
	if i == len(b.lists) {
		b.lists = append(b.lists, binList{sample: it})
	}
	old := b.lists[i]
	grown := binList{old.sample, old.bytes + len(it.value), max(old.longest, len(it.value))}
	size := b.size - old.size() + grown.size()
	if size <= room {
		b.size = size
		b.lists[i] = grown
	}
	return size <= room
}
