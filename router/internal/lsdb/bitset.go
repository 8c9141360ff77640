package lsdb

// bitSet is a set of slots. The zero value is empty.
type bitSet struct {
	words []uint64
	count int
}

func (b *bitSet) has(s slot) bool { return int(s/64) < len(b.words) && b.words[s/64]>>(s%64)&1 != 0 }

func (b *bitSet) add(s slot) {
	if b.has(s) {
		return
	}
	for int(s/64) >= len(b.words) {
		b.words = append(b.words, 0)
	}
	b.words[s/64] |= 1 << (s % 64)
	b.count++
}

// remove reports whether the slot was in the set.
func (b *bitSet) remove(s slot) bool {
	if !b.has(s) {
		return false
	}
	b.words[s/64] &^= 1 << (s % 64)
	b.count--
	return true
}
