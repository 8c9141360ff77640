package migrate_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"isis-ttz/lab/test/labtest"
)

type plannedNextHops struct {
	NextHops []string `json:"next_hops"`
}

type plannedRoute struct {
	Router, Prefix string
	Before, After  plannedNextHops
}

// zonePlan is the JSON of ttzctl plan.
type zonePlan struct {
	Ramp     []int
	Seconds  float64
	Warnings []struct {
		Name    string
		Routers []string
	}
	Levels []struct {
		Before, After struct{ LSPs int }
		Withdrawn     []string
		Paths         struct{ Changed int }
		Routes        []plannedRoute
	}
}

func planOf(lab *labtest.Lab, zone string) (p zonePlan) {
	lab.T().Helper()
	lab.JSON(&p, "plan", zone, "--routes")
	return p
}

// routeKey names one route of one router.
type routeKey struct{ router, prefix string }

// neighborsByPort returns, for each router and each of its interfaces, the other routers in that subnet.
func neighborsByPort(lab *labtest.Lab) map[string]map[string][]string {
	type port struct{ router, name string }
	onSubnet := map[netip.Prefix][]port{}
	neighbors := map[string]map[string][]string{}
	for _, n := range lab.Nodes() {
		neighbors[n.Name] = map[string][]string{}
		var interfaces []struct {
			Name      string
			Addresses []netip.Prefix
		}
		lab.JSON(&interfaces, "show", "interfaces", n.Name)
		for _, i := range interfaces {
			if len(i.Addresses) == 0 {
				continue
			}
			subnet := i.Addresses[0].Masked()
			neighbors[n.Name][i.Name] = nil
			for _, other := range onSubnet[subnet] {
				neighbors[n.Name][i.Name] = append(neighbors[n.Name][i.Name], other.router)
				neighbors[other.router][other.name] = append(neighbors[other.router][other.name], n.Name)
			}
			onSubnet[subnet] = append(onSubnet[subnet], port{n.Name, i.Name})
		}
	}
	return neighbors
}

// kernelNextHops returns, for each route of each kernel, the routers that it sends to.
func kernelNextHops(lab *labtest.Lab) map[routeKey][]string {
	hops := map[routeKey][]string{}
	for router, neighbors := range neighborsByPort(lab) {
		for prefix, route := range lab.KernelRoutes(router) {
			key := routeKey{router, prefix}
			for _, hop := range route.NextHops {
				if others, isCircuit := neighbors[hop.Interface]; isCircuit && hop.Gateway != "" {
					hops[key] = append(hops[key], others...)
				}
			}
		}
	}
	return hops
}

// differences compares every route in every kernel with the plan, in a lab of
// point-to-point links. It returns them by router.
func (p zonePlan) differences(lab *labtest.Lab, hidden bool) (routers map[string][]string, compared int) {
	kernels := kernelNextHops(lab)
	routers = map[string][]string{}
	for _, route := range p.Levels[0].Routes {
		key := routeKey{route.Router, route.Prefix}
		want := route.Before.NextHops
		if hidden {
			want = route.After.NextHops
		}
		got := slices.Compact(slices.Sorted(slices.Values(kernels[key])))
		if !slices.Equal(got, slices.Sorted(slices.Values(want))) {
			difference := fmt.Sprintf("%s by %v, not %v", route.Prefix, got, want)
			routers[route.Router] = append(routers[route.Router], difference)
		}
		delete(kernels, key)
	}
	for key, got := range kernels {
		routers[key.router] = append(routers[key.router],
			fmt.Sprintf("%s by %v, which the plan lacks", key.prefix, got))
	}
	return routers, len(p.Levels[0].Routes)
}

// expectRoutes waits until every route in every kernel is the plan's. A walk
// ends without knowing whether routers outside have run their last SPF.
func (p zonePlan) expectRoutes(t *testing.T, lab *labtest.Lab, hidden bool) {
	t.Helper()
	differences, compared := p.differences(lab, hidden)
	for deadline := time.Now().Add(labtest.Timeout); len(differences) > 0 && time.Now().Before(deadline); {
		differences, compared = p.differences(lab, hidden)
	}
	for router, lines := range differences {
		t.Errorf("hidden: %v; %s has %d routes that are not the plan's: %v",
			hidden, router, len(lines), lines[:min(len(lines), 4)])
	}
	t.Logf("hidden: %v; %d routes compared with the plan, of which %d paths change",
		hidden, compared, p.Levels[0].Paths.Changed)
}

// expectWalk compares the crossing costs of a migration with the plan's.
func (p zonePlan) expectWalk(t *testing.T, w operationReport) {
	t.Helper()
	var costs []int
	for _, step := range w.Steps {
		if step.CrossingCost != nil {
			costs = append(costs, *step.CrossingCost)
		}
	}
	// A busy controller can miss a step, but the leader counts them all.
	unplanned := func(cost int) bool { return !slices.Contains(p.Ramp, cost) }
	if w.RampSteps != len(p.Ramp)-1 || slices.ContainsFunc(costs, unplanned) {
		t.Errorf("the ramp had %d steps, by %v, and the plan has %v", w.RampSteps, costs, p.Ramp)
	}
	first := w.Steps[0].Seconds
	last := w.Steps[len(w.Steps)-1].Seconds
	t.Logf("the walk took %.1f s after %.1f s of checks, and the plan has %.1f s", last-first, first, p.Seconds)
}
