package pdu

import "slices"

// MaxFragments is the number of LSPs that one node can have.
const MaxFragments = 256

// Packer spreads a node's TLVs over fragments, and keeps each link and prefix
// in the fragment that it was first put in. So a change floods one fragment,
// and nothing is ever missing while two fragments are on their way (ISO 10589
// section 7.3.4). The zero value is ready.
type Packer struct {
	// Reserved is how many of the [MaxFragments] it must leave unused.
	Reserved int
	// Spare is how many of its last fragments take no new prefix, beside the
	// very last. So a node that is full of prefixes still has room for a link.
	Spare int
	// Closed are fragments that must be left, counted from the packer's first.
	// Only what must be in fragment 0 stays there.
	Closed []int
	home   map[itemName]int
}

// itemName names an item from one packing to the next.
type itemName struct {
	code Code
	key  string
	nth  int // among those with the same key, such as parallel links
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
	names := nameItems(items)

	bins := make([]bin, 1, 8)
	home := make(map[itemName]int, len(items))
	place := func(i, fragment, room int) bool {
		if i >= pinned && slices.Contains(p.Closed, fragment) {
			return false
		}
		for fragment >= len(bins) {
			bins = append(bins, bin{})
		}
		if !bins[fragment].add(items[i], room) {
			return false
		}
		home[names[i]] = fragment
		return true
	}
	var homeless []int
	for i := range items {
		fragment, known := p.home[names[i]]
		if i < pinned {
			fragment, known = 0, true
		}
		if !known || fragment >= MaxFragments-p.Reserved || !place(i, fragment, room) {
			homeless = append(homeless, i)
		}
	}
	for _, i := range homeless {
		end := MaxFragments - p.Reserved
		if items[i].code.listsPrefixes() {
			end -= 1 + p.Spare
		}
		placed := place(i, 0, room-firstFragmentSlack)
		for fragment := 1; !placed && fragment < end; fragment++ {
			placed = place(i, fragment, room)
		}
		if !placed {
			dropped++
		}
	}
	p.home = home

	lists := make([][]item, len(bins))
	for i, it := range items {
		if fragment, ok := home[names[i]]; ok {
			lists[fragment] = append(lists[fragment], it)
		}
	}
	for _, list := range lists {
		fragments = append(fragments, appendItems(nil, list))
	}
	return fragments, dropped
}

func (c Code) listsPrefixes() bool {
	return c == CodeInternalReach || c == CodeExternalReach || c == CodeIPv4Reach || c == CodeMTIPv4Reach ||
		c == CodeIPv6Reach || c == CodeMTIPv6Reach || c == CodeLocators
}

// Adopt takes over the layout of fragments that another router packed.
func (p *Packer) Adopt(fragments []*LSP) {
	var items []item
	var homes []int
	for _, lsp := range fragments {
		for _, it := range itemsOf(lsp.TLVs) {
			items, homes = append(items, it), append(homes, int(lsp.ID.Fragment))
		}
	}
	p.home = make(map[itemName]int, len(items))
	for i, name := range nameItems(items) {
		p.home[name] = homes[i]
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
		b.size, b.lists[i] = size, grown
	}
	return size <= room
}
