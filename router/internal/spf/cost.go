package spf

import (
	"math"
	"math/bits"
)

// Cost is the length of a path. Outside decides and Inside breaks ties, so no
// sum of one can ever spill into the other (RFC 9666 section 3.2). On a plain
// path Outside is the sum of all metrics, and Inside counts the links at metric 0.
type Cost struct{ Outside, Inside uint64 }

// unreachable is the cost where there is no path.
func unreachable() Cost { return Cost{math.MaxUint64, math.MaxUint64} }

// Less orders costs.
func (c Cost) Less(o Cost) bool { return c.lessBit(o) == 1 }

// lessBit is Less as 0 or 1, with no branch for the processor to guess wrong.
func (c Cost) lessBit(o Cost) int {
	_, borrow := bits.Sub64(c.Inside, o.Inside, 0)
	_, borrow = bits.Sub64(c.Outside, o.Outside, borrow)
	return int(borrow)
}
