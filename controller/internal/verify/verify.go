// Package verify judges whether a zone is hidden and the network sound.
//
// It goes by evidence: the databases of the routers outside the zone, and the
// forwarding tables of all. What a member says of its own phase counts for
// nothing. A neighbour that cannot be read is judged, more weakly, by the CSNPs
// that it sends to an edge. The package only reads, and computes no route of its own.
package verify

import (
	"context"
	"fmt"
	"slices"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
)

// Parts are those that Judge needs of each view.
const Parts = network.WithISIS | network.WithZone | network.WithDatabase | network.WithTable

// Verdict is the outcome of a check, or of all.
type Verdict string

// The verdicts. A fault that was seen outweighs evidence that is missing.
const (
	Pass    Verdict = "pass"
	Fail    Verdict = "fail"
	Unknown Verdict = "unknown"
)

// Report is the verdict on a zone, with its grounds.
type Report struct {
	Zone network.ZoneID `json:"zone_id"`
	// Name is what people call the zone.
	Name        string           `json:"name"`
	Model       network.Model    `json:"model"`
	VirtualNode network.SystemID `json:"virtual_node,omitzero"`
	Verdict     Verdict          `json:"verdict"`
	// Weak is set if one of the checks is weak.
	Weak bool `json:"weak"`
	// Pending means that evidence is missing which a neighbour's next CSNP should bring.
	Pending bool `json:"-"`
	// Lingering counts the members' LSPs that a plain area proxy has left to age out.
	Lingering int      `json:"lingering_lsps,omitempty"`
	Checks    []*Check `json:"checks"`
}

// Check is one claim, and what speaks against it.
type Check struct {
	Name string `json:"name"`
	// Level is that of the databases that the check rests on.
	Level   network.Level `json:"level,omitempty"`
	Claim   string        `json:"claim"`
	Verdict Verdict       `json:"verdict"`
	// Evidence says what was looked at.
	Evidence string   `json:"evidence"`
	Faults   []string `json:"faults"`
	// Missing tells of evidence that could not be had.
	Missing []string `json:"missing"`
	// Notes tell what is no fault, and should be known.
	Notes []string `json:"notes,omitempty"`
	// Weak means that it rests on CSNPs in place of any database, or on routers' word in place of their kernels.
	Weak bool `json:"weak"`
}

func newCheck(name, claim string) *Check {
	return &Check{Name: name, Claim: claim, Faults: []string{}, Missing: []string{}}
}

func (c *Check) faultf(format string, args ...any) {
	c.Faults = append(c.Faults, fmt.Sprintf(format, args...))
}

func (c *Check) missingf(format string, args ...any) {
	c.Missing = append(c.Missing, fmt.Sprintf(format, args...))
}

func (c *Check) notef(format string, args ...any) {
	c.Notes = append(c.Notes, fmt.Sprintf(format, args...))
}

// Zone reads the whole fabric and judges it. It fails only if no router is in the zone.
func Zone(ctx context.Context, f *fabric.Fabric, id network.ZoneID) (*Report, error) {
	views := fabric.Read(ctx, f.Routers, Parts)
	return Judge(views, f.Wiring, id)
}

// Judge passes the verdict on views that were read with their [Parts].
func Judge(views []*network.View, wiring network.Wiring, id network.ZoneID) (*Report, error) {
	members, err := network.Members(views, id)
	if err != nil {
		return nil, err
	}
	levels := levelsWithAnOutside(views, members)
	r := &Report{
		Zone:    id,
		Name:    members[0].Zone.Name(),
		Model:   members[0].Zone.Model,
		Verdict: Pass,
		Checks:  []*Check{levels[0].checkEvidence(views)},
	}
	for _, z := range levels {
		r.Checks = append(r.Checks, z.checkMemberLSPs(), z.checkMentions())
		r.Pending = r.Pending || z.pending && len(z.witnesses()) == 0
		r.Lingering += len(z.lingering())
		if z.mesh {
			r.Checks = append(r.Checks, z.checkMesh())
		} else {
			r.VirtualNode = z.virtual
			r.Checks = append(r.Checks, z.checkVirtualNode())
		}
	}
	r.Checks = append(r.Checks, checkPaths(views, wiring))
	for _, c := range r.Checks {
		r.Weak = r.Weak || c.Weak
		switch {
		case len(c.Faults) > 0:
			c.Verdict, r.Verdict = Fail, Fail
		case len(c.Missing) > 0:
			c.Verdict = Unknown
			if r.Verdict == Pass {
				r.Verdict = Unknown
			}
		default:
			c.Verdict = Pass
		}
	}
	r.Pending = r.Pending && r.Verdict == Unknown
	return r, nil
}

// levelsWithAnOutside leaves out a level in which there is nobody to hide from,
// such as level 1 of a zone that is a whole area. It keeps at least one.
func levelsWithAnOutside(views, members []*network.View) []*zone {
	var all, seen []*zone
	for _, level := range members[0].Zone.Levels {
		z := newZone(views, members, level)
		all = append(all, z)
		if len(z.neighbors()) > 0 {
			seen = append(seen, z)
		}
	}
	if seen == nil {
		return all
	}
	return seen
}

func (z *zone) checkEvidence(views []*network.View) *Check {
	c := newCheck("evidence", "every router can be read")
	for _, v := range views {
		if v.Err != nil {
			c.missingf("%v", v.Err)
		}
	}
	c.Evidence = fmt.Sprintf("%d of %d routers", len(views)-len(c.Missing), len(views))
	for _, m := range z.absent {
		c.missingf("member %s was not read", m.Name())
	}
	first := z.members[0]
	for _, m := range z.members {
		if m.Zone.Model != first.Zone.Model || !slices.Equal(m.Zone.Levels, first.Zone.Levels) {
			c.faultf("%s and %s differ in the zone's model or levels", first.Name, m.Name)
		} else if m.Zone.Plain != first.Zone.Plain {
			c.faultf("%s and %s differ in the proxy's extensions", first.Name, m.Name)
		}
	}
	return c
}
