package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"isis-ttz/controller/linklist"
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// Trial hides the zones of a list of links, all at once, and shows them again.
type Trial struct {
	Options
	Links *linklist.Network
	Model pdu.ZoneModel
	// LikeFRR has the routers outside the zones act like FRR.
	LikeFRR bool
	// Adjust, unless it is nil, changes the settings of each member.
	Adjust func(*config.Zone)
	// Progress, unless it is nil, is told each stage as it begins.
	Progress func(stage string)
}

// Report is the result of a trial.
type Report struct {
	Faults []Fault
	// Observer is an outside router. The counts are of its live LSPs with fragment number 0.
	Observer              string
	LSPsBefore, LSPsAfter int
	RampSteps             int // of all zones, on the way in
	Migration, Rollback   time.Duration
	Restored              bool // every route is as it was before
}

// trialLimit is far more virtual time than a walk takes.
const trialLimit = 24 * time.Hour

// Run plays the trial. It fails if a router refuses its configuration, or a zone cannot be hidden.
func (t Trial) Run() (*Report, error) {
	n := New(t.Options)
	var refusal error
	n.Refused = func(r *Router, err error) {
		refusal = cmp.Or(refusal, fmt.Errorf("%s refuses its configuration: %w", r.Name, err))
	}
	zones := t.build(n)
	if refusal != nil {
		return nil, refusal
	}
	outside := slices.IndexFunc(n.Routers, func(r *Router) bool { return r.config.ISIS.Zone == nil })
	if outside < 0 {
		return nil, errors.New("every router is in a zone; leave one out, to see what the outside sees")
	}
	observer := n.Routers[outside]
	t.begin("converging")
	n.Start()
	if !n.Settle(trialLimit) {
		return nil, errors.New("the network does not converge")
	}
	report := &Report{Observer: observer.Name, LSPsBefore: observer.LiveNodes(pdu.Level2)}
	before := n.Tables()
	checker := n.Watch()

	var err error
	t.begin("migrating")
	if report.Migration, err = walkAll(n, zones, config.Hidden); err != nil {
		return nil, err
	}
	report.LSPsAfter = observer.LiveNodes(pdu.Level2)
	for _, z := range zones {
		report.RampSteps += int(z.Status().RampSteps)
	}
	t.begin("rolling back")
	if report.Rollback, err = walkAll(n, zones, config.Visible); err != nil {
		return nil, err
	}
	report.Faults = checker.Faults
	report.Restored = slices.Equal(before, n.Tables())
	return report, nil
}

func (t Trial) begin(stage string) {
	if t.Progress != nil {
		t.Progress(stage)
	}
}

func (t Trial) build(n *Network) []*Zone {
	routers := map[*linklist.Router]*Router{}
	members := map[linklist.ZoneID][]*Router{}
	var ids []linklist.ZoneID
	for _, listed := range t.Links.Routers {
		r := n.Add(listed.Name, listed.Number)
		routers[listed] = r
		members[listed.Zone] = append(members[listed.Zone], r)
		if listed.Zone != 0 {
			ids = append(ids, listed.Zone)
		} else if t.LikeFRR {
			r.ActLikeFRR()
		}
	}
	for _, l := range t.Links.Links {
		wire := n.Connect(routers[l.From], routers[l.To], pdu.Metric(l.Metric), pdu.Metric(l.ReverseMetric))
		for _, p := range wire.Ports {
			p.Configure(SlowPeriodicPDUs)
		}
	}
	slices.Sort(ids)
	var zones []*Zone
	for _, id := range slices.Compact(ids) {
		zones = append(zones, n.Zone(pdu.ZoneID(id), members[id], func(z *config.Zone) {
			z.Model = t.Model
			z.ExportLinkSubnets = t.Model == pdu.MeshModel
			if t.Adjust != nil {
				t.Adjust(z)
			}
		}))
	}
	return zones
}

// walkAll commands the zones, and returns how long the last took.
func walkAll(n *Network, zones []*Zone, intent config.Intent) (time.Duration, error) {
	start := n.Elapsed()
	for _, z := range zones {
		z.Command(z.Members[0], intent)
	}
	arrived := func() bool { return !slices.ContainsFunc(zones, func(z *Zone) bool { return !z.In(intent) }) }
	for !n.RunUntil(time.Minute, arrived) {
		for _, z := range zones {
			s := z.Status()
			if len(s.Alarms) > 0 {
				return 0, fmt.Errorf("zone %d: alarm %s: %s", z.ID, s.Alarms[0].Name, s.Alarms[0].Text)
			}
			if !z.In(intent) && n.Elapsed()-start > trialLimit {
				return 0, fmt.Errorf("zone %d is stuck in phase %s, waiting for %s", z.ID, s.Phase, s.WaitingFor)
			}
		}
	}
	took := n.Elapsed() - start
	if !n.Settle(trialLimit) {
		return 0, fmt.Errorf("the network does not converge once the zones are %s", intent)
	}
	return took, nil
}

// Tables lists every route of every router, in a form to compare.
func (n *Network) Tables() []string {
	var all []string
	for _, r := range n.Routers {
		for prefix, route := range r.Routes {
			all = append(all, fmt.Sprint(r.Name, " ", prefix, " ", route.Metric, " ", route.NextHops))
		}
	}
	slices.Sort(all)
	return all
}
