package network

import (
	"errors"
	"slices"
)

// Unread joins the errors of the views that have one.
func Unread(views []*View) error {
	var all []error
	for _, v := range views {
		all = append(all, v.Err)
	}
	return errors.Join(all...)
}

// Unconfigured returns the names of the routers that have no configuration.
func Unconfigured(views []*View) (names []string) {
	for _, v := range views {
		if v.Unconfigured {
			names = append(names, v.Name)
		}
	}
	return names
}

// Named returns the view of the node with a name in the inventory, or nil.
func Named(views []*View, name string) *View {
	return first(views, func(v *View) bool { return v.Name == name })
}

// OfSystem returns the view of the router with a system ID, or nil. The views need their ISIS part.
func OfSystem(views []*View, system SystemID) *View {
	return first(views, func(v *View) bool { return v.ISIS != nil && v.ISIS.System == system })
}

func first(views []*View, matches func(*View) bool) *View {
	if i := slices.IndexFunc(views, matches); i >= 0 {
		return views[i]
	}
	return nil
}

// Select returns the views that match, in their order and in a slice of their own.
func Select(views []*View, matches func(*View) bool) []*View {
	return slices.DeleteFunc(slices.Clone(views), func(v *View) bool { return !matches(v) })
}
