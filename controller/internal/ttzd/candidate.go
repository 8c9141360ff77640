package ttzd

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/ygot/ygot"
)

// Candidate is changes to a ttzd's configuration that are gathered one by one, to
// be made in one transaction. The router checks each as it is added, and keeps none.
type Candidate struct {
	client *Client
	edit   ConfigEdit
}

// Candidate returns one with no changes.
func (c *Client) Candidate() *Candidate { return &Candidate{client: c} }

// Empty reports whether there is nothing to commit.
func (c *Candidate) Empty() bool { return len(c.edit.Delete) == 0 && len(c.edit.Values) == 0 }

// Set adds the value of a leaf, or {} for an entry of a list.
func (c *Candidate) Set(ctx context.Context, value ConfigValue) (err error) {
	if value.Path, err = c.parse(ctx, ConfigEdit{Values: []ConfigValue{value}}); err != nil {
		return err
	}
	c.edit.Values = append(c.edit.Values, value)
	return nil
}

// Delete adds the removal of all that is at a path. It reports whether that takes back a Set.
func (c *Candidate) Delete(ctx context.Context, path ConfigPath) (undoes bool, err error) {
	if path, err = c.parse(ctx, ConfigEdit{Delete: []ConfigPath{path}}); err != nil {
		return false, err
	}
	// A transaction's deletes come first, so they would not undo what was set before them.
	before := len(c.edit.Values)
	c.edit.Values = slices.DeleteFunc(c.edit.Values, func(v ConfigValue) bool { return path.covers(v.Path) })
	c.edit.Delete = append(c.edit.Delete, path)
	return len(c.edit.Values) < before, nil
}

// parse has the router check an edit of one path. It returns that as the router
// spells it, so that two paths to one place can be compared.
func (c *Candidate) parse(ctx context.Context, edit ConfigEdit) (ConfigPath, error) {
	reply, err := c.client.send(ctx, edit, Parse)
	if err != nil {
		return "", err
	}
	if len(reply.GetResponse()) != 1 {
		return "", fmt.Errorf("%s: its gNMI reply does not have the path", c.client.node.Name)
	}
	path, err := ygot.PathToString(reply.GetResponse()[0].GetPath())
	return ConfigPath(path), err
}

// Diff returns what a commit would change, or why the router would refuse it.
func (c *Candidate) Diff(ctx context.Context) ([]Difference, error) {
	return c.client.Edit(ctx, c.edit, DryRun)
}

// Commit makes all the changes, and then has none. If it fails, it keeps them.
func (c *Candidate) Commit(ctx context.Context) ([]Difference, error) {
	differences, err := c.client.Edit(ctx, c.edit, Apply)
	if err == nil {
		c.Discard()
	}
	return differences, err
}

// Discard drops the changes.
func (c *Candidate) Discard() { c.edit = ConfigEdit{} }

// Keys returns the values of a list's key, such as /interfaces/interface/name: those
// that the router has, in its configuration or its state, and those that the changes add.
func (c *Candidate) Keys(ctx context.Context, key ConfigPath) (all []string, err error) {
	query, err := key.gnmi()
	if err != nil || len(query.GetElem()) < 2 {
		return nil, fmt.Errorf("%s is no path to a key", key)
	}
	last := len(query.GetElem()) - 1
	list := query.GetElem()[:last]
	name := query.GetElem()[last].GetName()
	for _, value := range c.edit.Values {
		if path, err := value.Path.gnmi(); err == nil && leadsTo(list, path.GetElem()) {
			all = append(all, path.GetElem()[last-1].GetKey()[name])
		}
	}
	settings, err := c.client.settings(ctx, key, gnmi.GetRequest_ALL)
	for _, s := range settings {
		text := string(s.Value)
		// A string loses its quotes, and a number stays as it is written.
		_ = json.Unmarshal(s.Value, &text)
		all = append(all, text)
	}
	return all, err
}

// covers reports whether another path is at or below p.
func (p ConfigPath) covers(other ConfigPath) bool {
	above, errAbove := p.gnmi()
	below, errBelow := other.gnmi()
	return errAbove == nil && errBelow == nil && leadsTo(above.GetElem(), below.GetElem())
}

// leadsTo reports whether a path starts as a query does, in which a missing key is a wildcard.
func leadsTo(query, path []*gnmi.PathElem) bool {
	return len(query) <= len(path) && slices.EqualFunc(query, path[:len(query)], func(q, p *gnmi.PathElem) bool {
		for key, value := range q.GetKey() {
			if value != p.GetKey()[key] {
				return false
			}
		}
		return q.GetName() == p.GetName()
	})
}
