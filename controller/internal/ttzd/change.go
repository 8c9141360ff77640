package ttzd

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/openconfig/gnmi/proto/gnmi"

	"isis-ttz/controller/internal/network"
)

// edit sets a path below the IS-IS instance to a JSON value or, with none, deletes it.
type edit struct {
	path  []*gnmi.PathElem
	value []byte
}

// encode returns the JSON of a plain value, whose encoding cannot fail.
func encode(value any) json.RawMessage {
	text, _ := json.Marshal(value)
	return text
}

// change makes edits below the IS-IS instance, in one transaction.
func (c *Client) change(ctx context.Context, edits ...edit) error {
	return c.request(ctx, func(ctx context.Context) error {
		// The instance has whatever name its configuration gave it.
		found, err := c.get(ctx, queries{anyISIS + "/global": new(globalTree)})
		if err != nil {
			return err
		}
		if len(found) == 0 {
			return errors.New("it runs no IS-IS")
		}
		instance := found[0].GetElem()[:len(found[0].GetElem())-1]
		request := new(gnmi.SetRequest)
		for _, e := range edits {
			path := &gnmi.Path{Elem: slices.Concat(instance, e.path)}
			if e.value == nil {
				request.Delete = append(request.Delete, path)
			} else {
				value := &gnmi.TypedValue{Value: &gnmi.TypedValue_JsonVal{JsonVal: e.value}}
				request.Update = append(request.Update, &gnmi.Update{Path: path, Val: value})
			}
		}
		return c.set(ctx, request)
	})
}

func zonePath(id network.ZoneID, below ...string) []*gnmi.PathElem {
	return entryPath("zones", "zone", "zone-id", fmt.Sprint(id), below)
}

func linkPath(name string, below ...string) []*gnmi.PathElem {
	return entryPath("interfaces", "interface", "interface-id", name, append([]string{"zone"}, below...))
}

func entryPath(container, list, key, value string, below []string) []*gnmi.PathElem {
	path := []*gnmi.PathElem{{Name: container}, {Name: list, Key: map[string]string{key: value}}}
	for _, name := range below {
		path = append(path, &gnmi.PathElem{Name: name})
	}
	return path
}
