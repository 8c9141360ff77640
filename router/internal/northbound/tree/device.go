package tree

import (
	"fmt"
	"reflect"
	"strconv"

	goyang "github.com/openconfig/goyang/pkg/yang"

	"isis-ttz/yang"
)

// Device is a configuration in ygot's structs. ygot's own Unmarshal gives the
// same, but checks again what the tree has checked, and formats every container
// for a debug log that is off: at 2,000 interfaces that takes seconds.
func Device(root *Node) *yang.Device {
	device := new(yang.Device)
	fillStruct(reflect.ValueOf(device).Elem(), root)
	return device
}

// fillStruct copies the children of n to a generated struct, and reports whether n holds any value.
func fillStruct(to reflect.Value, n *Node) (filled bool) {
	for _, child := range n.children {
		if child != nil && fillField(to.Field(child.Schema.field), child) {
			filled = true
		}
	}
	return filled
}

func fillField(field reflect.Value, n *Node) bool {
	switch n.Schema.Kind {
	case Container:
		container := reflect.New(field.Type().Elem())
		if !fillStruct(container.Elem(), n) {
			return false
		}
		field.Set(container)
	case List:
		for e := range n.Entries {
			entry := reflect.New(entryStruct(field.Type()))
			fillStruct(entry.Elem(), e)
			addEntry(field, n.Schema, entry)
		}
	case LeafList:
		for i, value := range n.values {
			field.Set(reflect.Append(field, reflect.Zero(field.Type().Elem())))
			n.Schema.typ.fill(field.Index(i), value)
		}
	case Leaf:
		n.Schema.typ.fill(field, n.values[0])
	}
	return !field.IsZero()
}

func addEntry(list reflect.Value, s *Schema, entry reflect.Value) {
	if s.ordered {
		if list.IsNil() {
			list.Set(reflect.New(list.Type().Elem()))
		}
		list.MethodByName("Append").Call([]reflect.Value{entry}) // it fails only on a key that is missing or repeated
		return
	}
	if list.IsNil() {
		list.Set(reflect.MakeMap(list.Type()))
	}
	keyLeaf := func(i int) reflect.Value { return reflect.Indirect(entry.Elem().Field(s.Keys[i].field)) }
	key := keyLeaf(0)
	if len(s.Keys) > 1 {
		key = reflect.New(list.Type().Key()).Elem()
		for i := range s.Keys {
			key.Field(i).Set(keyLeaf(i))
		}
	}
	list.SetMapIndex(key, entry)
}

// fill sets a field of a generated struct. It takes a canonical value, which always parses.
func (t *leafType) fill(to reflect.Value, value string) {
	if to.Kind() == reflect.Pointer {
		to.Set(reflect.New(to.Type().Elem()))
		to = to.Elem()
	}
	switch {
	case t.kind == goyang.Yint64:
		n, _ := strconv.ParseInt(value, 10, 64)
		to.SetInt(n)
	case t.isNumber():
		n, _ := strconv.ParseUint(value, 10, 64)
		to.SetUint(n)
	case t.kind == goyang.Ybool:
		to.SetBool(value == "true")
	case t.choices != nil:
		to.SetInt(t.numbers[value])
	case to.Kind() == reflect.String: // also a union of strings
		to.SetString(value)
	default:
		panic(fmt.Sprintf("tree: the model has configuration of type %s, which is not supported", t.kind))
	}
}
