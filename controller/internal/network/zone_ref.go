package network

import (
	"fmt"
	"regexp"
	"slices"
)

// ZoneRef is a zone as a user names it: by its number, or else by the host name of its virtual node.
type ZoneRef struct {
	ID   ZoneID
	Name string
}

var zoneName = regexp.MustCompile(`^[[:alpha:]][[:alnum:]._-]{0,254}$`)

// ParseZoneRef reads a number, or a word that starts with a letter.
func ParseZoneRef(text string) (ZoneRef, error) {
	if zoneName.MatchString(text) {
		return ZoneRef{Name: text}, nil
	}
	id, err := ParseZoneID(text)
	if err != nil {
		return ZoneRef{}, fmt.Errorf("%w, or a name such as fabric-a: "+
			"a letter, then up to 254 letters, digits, dots, dashes and underscores", err)
	}
	return ZoneRef{ID: id}, nil
}

func (r ZoneRef) String() string {
	if r.Name != "" {
		return r.Name
	}
	return fmt.Sprint(r.ID)
}

// ZoneName returns what people call a zone: the name that a member has for it, or else its number.
func ZoneName(views []*View, id ZoneID) string {
	for _, v := range views {
		ref := v.LastZone
		if v.Zone != nil {
			ref = v.Zone.Ref()
		}
		if ref.ID == id && ref.Name != "" {
			return ref.Name
		}
	}
	return fmt.Sprint(id)
}

// ZoneNamed returns the number of the one zone whose virtual node has a host name.
func ZoneNamed(views []*View, name string) (ZoneID, error) {
	var ids []ZoneID
	for _, v := range views {
		if v.Zone != nil && v.Zone.Hostname == name && !slices.Contains(ids, v.Zone.ID) {
			ids = append(ids, v.Zone.ID)
		}
	}
	switch len(ids) {
	case 0:
		return 0, noSuchZone(views, name)
	case 1:
		return ids[0], nil
	}
	return 0, fmt.Errorf("the zones %v are all called %s: name one by its number", ids, name)
}

// noSuchZone says what there is instead.
func noSuchZone(views []*View, name string) error {
	var others []string
	for _, v := range views {
		if v.Zone != nil && !slices.Contains(others, v.Zone.Name()) {
			others = append(others, v.Zone.Name())
		}
	}
	if unread := Unread(views); unread != nil {
		return fmt.Errorf("no router that answers is in zone %s:\n%w", name, unread)
	}
	if len(others) > 0 {
		return fmt.Errorf("no router is in zone %s; the zones are %v", name, others)
	}
	return fmt.Errorf("no router is in zone %s: make it with 'ttzctl zone create %[1]s ...'", name)
}
