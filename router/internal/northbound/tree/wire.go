package tree

import "google.golang.org/protobuf/encoding/protowire"

// The fields of gnmi.Path, of gnmi.PathElem, and of an entry of any map.
const (
	fieldPathElem = 3
	fieldElemName = 1
	fieldElemKey  = 2
	fieldMapKey   = 1
	fieldMapValue = 2
)

// PathEncoder writes paths as the bytes of a gnmi.Path. In a large answer most
// of each path is that of the leaf before, and is not encoded again; protobuf's
// own encoder would spend most of the answer's time on the maps of their keys.
type PathEncoder struct {
	last    Path
	encoded []byte
	ends    []int // where each step of last ends in encoded
}

// Encode takes a run of steps below the root. Its result holds until the next call.
func (e *PathEncoder) Encode(p Path) []byte {
	same := 0
	for same < min(len(p), len(e.last)) && p[same].Equal(e.last[same]) {
		same++
	}
	e.last = p
	e.ends = e.ends[:same]
	if same == 0 {
		e.encoded = e.encoded[:0]
	} else {
		e.encoded = e.encoded[:e.ends[same-1]]
	}
	for _, step := range p[same:] {
		e.encoded = step.appendTo(e.encoded)
		e.ends = append(e.ends, len(e.encoded))
	}
	return e.encoded
}

func (s Step) appendTo(out []byte) []byte {
	elem := appendString(make([]byte, 0, 128), fieldElemName, s.Schema.Name)
	for i, key := range s.Keys {
		entry := appendString(make([]byte, 0, 64), fieldMapKey, s.Schema.Keys[i].Name)
		elem = AppendField(elem, fieldElemKey, appendString(entry, fieldMapValue, key))
	}
	return AppendField(out, fieldPathElem, elem)
}

func appendString(out []byte, field protowire.Number, text string) []byte {
	return protowire.AppendString(protowire.AppendTag(out, field, protowire.BytesType), text)
}

// AppendField adds an encoded message to another, as one of its fields.
func AppendField(out []byte, field protowire.Number, message []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(out, field, protowire.BytesType), message)
}
