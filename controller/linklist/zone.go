package linklist

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// ZoneID identifies a zone. The first is 1.
type ZoneID uint32

// AddZone puts routers in a zone, from text such as "600=r1,r2,r10-r19". A zone
// that could not be hidden is refused, and leaves the network as it was.
func (n *Network) AddZone(text string) (ZoneID, error) {
	idText, list, found := strings.Cut(text, "=")
	id, err := strconv.ParseUint(strings.TrimSpace(idText), 10, 32)
	if !found || err != nil || id == 0 {
		return 0, fmt.Errorf("zone %.50q: want ID=ROUTER,ROUTER,... with an ID from 1 to 4294967295", text)
	}
	members, err := n.parseMembers(list)
	if err == nil {
		err = n.checkZone(ZoneID(id), members)
	}
	if err != nil {
		return 0, fmt.Errorf("zone %d: %w", id, err)
	}
	for _, r := range members {
		r.Zone = ZoneID(id)
	}
	return ZoneID(id), nil
}

// Members returns the routers of a zone, or with 0 those of none.
func (n *Network) Members(id ZoneID) []*Router {
	return slices.DeleteFunc(slices.Clone(n.Routers), func(r *Router) bool { return r.Zone != id })
}

var nameRange = regexp.MustCompile(`^([rR]?\d+)-([rR]?\d+)$`)

func (n *Network) parseMembers(list string) ([]*Router, error) {
	named := map[*Router]bool{}
	for item := range strings.SplitSeq(list, ",") {
		item = strings.TrimSpace(item)
		if item == "" {
			continue
		}
		ends := []string{item, item}
		if m := nameRange.FindStringSubmatch(item); m != nil && n.find(item) == nil {
			ends = m[1:]
		}
		for _, name := range ends {
			if n.find(name) == nil {
				return nil, fmt.Errorf("no router %.50q in the network, which has %s", name, Names(n.Routers))
			}
		}
		first := slices.Index(n.Routers, n.find(ends[0]))
		last := slices.Index(n.Routers, n.find(ends[1]))
		for _, r := range n.Routers[min(first, last) : max(first, last)+1] {
			named[r] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(n.Routers), func(r *Router) bool { return !named[r] }), nil
}

func (n *Network) checkZone(id ZoneID, members []*Router) error {
	if len(members) == 0 {
		return errors.New("it names no router")
	}
	if len(n.Members(id)) > 0 {
		return errors.New("it is given twice: name all of its routers at once")
	}
	inside := map[*Router]bool{}
	for _, r := range members {
		inside[r] = true
		if r.Zone != 0 {
			return fmt.Errorf("%s is already in zone %d", r.Name, r.Zone)
		}
	}
	if apart := n.Apart(members); len(apart) > 0 {
		return fmt.Errorf("a zone must be connected, and no links within it lead from %s to %s",
			members[0].Name, Names(apart))
	}
	if !slices.ContainsFunc(n.Links, func(l Link) bool { return inside[l.From] != inside[l.To] }) {
		return errors.New("no link leads out of it, so there is no router to hide it from")
	}
	return nil
}
