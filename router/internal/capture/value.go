package capture

import (
	"encoding/hex"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"
)

// A value is a part of a PDU's description. Text and JSON are two renderings
// of one description, so they cannot disagree.
type value interface {
	appendJSON(b []byte) []byte
}

type (
	text    string
	number  string // a number in decimal
	flag    bool   // text shows only its name, and only when it is set
	list    []value
	objects []object // text gives each a line of its own
	object  []field
)

type field struct {
	name  string
	value value
}

func integer[T ~uint8 | ~uint16 | ~uint32 | ~int](n T) value {
	return number(strconv.FormatInt(int64(n), 10))
}

// bandwidth turns bytes a second into bits.
func bandwidth(bytes float32) value {
	bits := 8 * float64(bytes)
	if math.IsNaN(bits) || math.IsInf(bits, 0) {
		return text(fmt.Sprint(bits)) // JSON has no such numbers
	}
	return number(strconv.FormatFloat(bits, 'f', -1, 64))
}

func name[T fmt.Stringer](v T) value { return text(v.String()) }

func octets(b []byte) value { return text(hex.EncodeToString(b)) }

func each[T any](items []T, describe func(T) value) list {
	all := make(list, len(items))
	for i, item := range items {
		all[i] = describe(item)
	}
	return all
}

func lines[T any](items []T, describe func(T) object) objects {
	all := make(objects, len(items))
	for i, item := range items {
		all[i] = describe(item)
	}
	return all
}

// with adds a field that not every such object has.
func (o object) with(present bool, name string, v value) object {
	if !present {
		return o
	}
	return append(o, field{name, v})
}

func (n number) appendJSON(b []byte) []byte { return append(b, n...) }

func (f flag) appendJSON(b []byte) []byte { return strconv.AppendBool(b, bool(f)) }

// appendJSON escapes all that is not printable, where encoding/json would let
// a host name's C1 controls and direction marks through to the terminal.
func (t text) appendJSON(b []byte) []byte {
	b = append(b, '"')
	for _, r := range t {
		if strconv.IsPrint(r) && !strings.ContainsRune(`"\<>&`, r) {
			b = append(b, string(r)...)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			b = fmt.Appendf(b, `\u%04x`, unit)
		}
	}
	return append(b, '"')
}

func (l list) appendJSON(b []byte) []byte { return appendAll(b, '[', l, ']') }

func (o objects) appendJSON(b []byte) []byte { return appendAll(b, '[', o, ']') }

func (o object) appendJSON(b []byte) []byte { return appendAll(b, '{', o, '}') }

func (f field) appendJSON(b []byte) []byte {
	return f.value.appendJSON(append(text(f.name).appendJSON(b), ':'))
}

func appendAll[T value](b []byte, opening byte, items []T, closing byte) []byte {
	b = append(b, opening)
	for i, item := range items {
		if i > 0 {
			b = append(b, ',')
		}
		b = item.appendJSON(b)
	}
	return append(b, closing)
}

// appendLines renders the object as one line, headed by its first value, and
// the objects that it holds as lines below it.
func (o object) appendLines(b []byte, depth int) []byte {
	words := []string{plain(o[0].value)}
	var below objects
	for _, f := range o[1:] {
		switch v := f.value.(type) {
		case objects:
			below = append(below, v...)
		case flag:
			if v {
				words = append(words, f.name)
			}
		default:
			words = append(words, f.name+"="+plain(v))
		}
	}
	b = append(b, strings.Repeat("  ", depth)+strings.Join(words, " ")+"\n"...)
	for _, child := range below {
		b = child.appendLines(b, depth+1)
	}
	return b
}

// plain renders a value as one word, quoted if it might be taken for more.
func plain(v value) string {
	switch v := v.(type) {
	case text:
		s := string(v)
		if quoted := strconv.Quote(s); s == "" || len(quoted) != len(s)+2 || strings.ContainsAny(s, " =,") {
			return quoted
		}
		return s
	case list:
		words := make([]string, len(v))
		for i, item := range v {
			words[i] = plain(item)
		}
		return strings.Join(words, ",")
	}
	return string(v.appendJSON(nil))
}

// An explicitFlag is a flag that text shows whether it is set or not.
type explicitFlag struct{ flag }
