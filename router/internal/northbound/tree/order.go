package tree

import (
	"encoding/json"
	"iter"
	"slices"
	"strings"

	"github.com/openconfig/gnmi/proto/gnmi"
)

// Reordered yields each list of a fresh tree whose order is the user's, and
// differs from that in the old one by more than entries gone or appended. Its
// value is the entries' keys in their new order. [Query.Diff] sees no order.
func Reordered(old, fresh *Node) iter.Seq2[Path, *gnmi.TypedValue] {
	return func(yield func(Path, *gnmi.TypedValue) bool) {
		if fresh != nil {
			reordered(fresh.Schema.Root(), old, fresh, yield)
		}
	}
}

func reordered(at Path, old, fresh *Node, yield func(Path, *gnmi.TypedValue) bool) bool {
	if old == nil || fresh == nil {
		return true
	}
	for _, s := range at.Schema().Children {
		was := old.Child(s)
		is := fresh.Child(s)
		if s.ordered && (moved(was, is) || moved(is, was)) {
			text, _ := json.Marshal(order(is, is)) // strings cannot fail
			if !yield(at.with(s, nil), Plain.Value(text)) {
				return false
			}
		}
		for a, b := range pairs(s, was, is, nil) {
			if !s.IsLeaf() && !reordered(at.with(s, stepTo(a, b).Keys), a, b, yield) {
				return false
			}
		}
	}
	return true
}

// moved reports whether a list does not start with the entries that it shares
// with another, in the other's order.
func moved(other, list *Node) bool {
	shared := order(other, list)
	return !slices.Equal(shared, order(list, list)[:len(shared)])
}

// order is the keys of those entries of a list that another has too.
func order(list, other *Node) (keys []string) {
	for entry := range list.Entries {
		if other.lookUp(entry.values) != nil {
			keys = append(keys, strings.Join(entry.values, " "))
		}
	}
	return keys
}
