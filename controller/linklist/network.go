// Package linklist describes a network by its links alone: read from a list as
// a spreadsheet saves it, or made as a fat tree, with zones laid over it.
//
// It knows neither the router nor the controller, so that both can use it. The
// Go names here are no public API.
package linklist

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The limits of a network.
const (
	MaxRouters = 4096
	MaxLinks   = 65000
	// MaxNumber is the highest N of a router rN.
	MaxNumber = 9999
	MaxMetric = 1<<24 - 2 // RFC 5305 section 3 takes a link with 2^24-1 out of SPF
)

// DefaultMetric is the metric of links that are given none.
const DefaultMetric = 10

// Network is routers, and the point-to-point links between them.
type Network struct {
	// Routers are in the order of their numbers.
	Routers []*Router
	// Links are in the order of the list.
	Links []Link

	// byName has the routers by their names in lower case.
	byName map[string]*Router
}

// Router is a node of the network.
type Router struct {
	Name string
	// Number is the N of a router rN. Those with other names get the lowest
	// that are free, in the order of the list.
	Number int
	// Zone is 0 outside any zone.
	Zone ZoneID
}

// Link joins two routers.
type Link struct {
	From, To *Router
	// Metric is that from From towards To.
	Metric        uint32
	ReverseMetric uint32
}

var (
	numberedName = regexp.MustCompile(`^[rR]?0*(\d+)$`)
	// Names end up in container names, file names and configurations.
	safeName = regexp.MustCompile(`^[a-zA-Z][a-zA-Z0-9_.-]{0,39}$`)
)

// parseName reads "7", "R07" and "r7" as r7, and "New York" as New-York.
func parseName(text string) (Router, error) {
	name := strings.Join(strings.Fields(text), "-")
	if m := numberedName.FindStringSubmatch(name); m != nil {
		number, err := strconv.Atoi(m[1])
		if err != nil || number > MaxNumber {
			return Router{}, fmt.Errorf("router %.50q: numbers go up to %d", text, MaxNumber)
		}
		return Router{Name: "r" + m[1], Number: number}, nil
	}
	if !safeName.MatchString(name) {
		return Router{}, fmt.Errorf("%.50q cannot name a router: use a number, or up to 40 ASCII letters, digits, "+
			"'_', '.' and '-' with a letter first", text)
	}
	return Router{Name: name, Number: unnumbered}, nil
}

const unnumbered = -1

// find returns the router of a name, however it is spelt, or nil.
func (n *Network) find(text string) *Router {
	parsed, err := parseName(text)
	if err != nil {
		return nil
	}
	return n.byName[strings.ToLower(parsed.Name)]
}

// router returns the router of a name, and adds it if it is new.
func (n *Network) router(text string) (*Router, error) {
	if r := n.find(text); r != nil {
		return r, nil
	}
	r, err := parseName(text)
	if err != nil {
		return nil, err
	}
	if len(n.Routers) == MaxRouters {
		return nil, fmt.Errorf("a network has at most %d routers", MaxRouters)
	}
	return n.add(&r), nil
}

func (n *Network) add(r *Router) *Router {
	if n.byName == nil {
		n.byName = map[string]*Router{}
	}
	n.Routers = append(n.Routers, r)
	n.byName[strings.ToLower(r.Name)] = r
	return r
}

// number gives a number to each router whose name has none.
func (n *Network) number() {
	taken := map[int]bool{}
	for _, r := range n.Routers {
		taken[r.Number] = true
	}
	next := 1
	for _, r := range n.Routers {
		for taken[next] {
			next++
		}
		if r.Number == unnumbered {
			r.Number, taken[next] = next, true
		}
	}
	slices.SortFunc(n.Routers, func(a, b *Router) int { return a.Number - b.Number })
}

// Apart returns those of the routers that links among them alone do not join to the first.
func (n *Network) Apart(routers []*Router) []*Router {
	unreached := map[*Router]bool{}
	for _, r := range routers[1:] {
		unreached[r] = true
	}
	neighbors := map[*Router][]*Router{}
	for _, l := range n.Links {
		neighbors[l.From] = append(neighbors[l.From], l.To)
		neighbors[l.To] = append(neighbors[l.To], l.From)
	}
	for queue := []*Router{routers[0]}; len(queue) > 0; queue = queue[1:] {
		for _, next := range neighbors[queue[0]] {
			if unreached[next] {
				unreached[next] = false
				queue = append(queue, next)
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(routers), func(r *Router) bool { return !unreached[r] })
}

// Names lists the first few of some routers, for a message.
func Names(routers []*Router) string {
	const most = 10
	var names []string
	for _, r := range routers[:min(len(routers), most)] {
		names = append(names, r.Name)
	}
	if len(routers) > most {
		names = append(names, fmt.Sprintf("and %d more", len(routers)-most))
	}
	return strings.Join(names, ", ")
}
