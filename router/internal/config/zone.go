package config

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"isis-ttz/router/internal/neighbor"
	"isis-ttz/router/internal/pdu"
)

// Zone makes the router a member of a Topology-Transparent Zone, or of an area proxy.
type Zone struct {
	ID pdu.ZoneID
	// Internal makes every link a zone link. An edge names its zone links in
	// [Circuit.Zone], and its other links are the boundary. An area proxy has
	// neither setting: its zone links are those that run level 1.
	Internal bool
	// Levels are those that the zone is hidden in. Every member runs the lowest.
	Levels   pdu.Levels
	Model    pdu.ZoneModel
	Desired  Intent
	Note     string // the operator's note on the last command, which is only logged
	Priority uint8  // the router's priority in the election of the leader
	// HelloCheck refuses an adjacency on a zone link unless the neighbour's
	// hellos name the same zone (draft-chen-isis-ttz-00).
	HelloCheck bool
	Proxy      AreaProxy
	// Summaries stand on the virtual node for the members' prefixes inside them.
	// Those of all members count.
	Summaries []netip.Prefix

	// The rest takes effect on the leader, and the timers on every member.

	// AutoMigrate hides a zone that has never had a command, once its
	// configuration has been complete for AutoMigrateDelay.
	AutoMigrate      bool
	AutoMigrateDelay time.Duration
	// AllowJump goes ahead when the metrics have no room for the whole ramp,
	// and so accepts transient loops.
	AllowJump bool

	Hostname          string // the virtual node's host name
	ExportLinkSubnets bool   // the virtual node announces the subnets of zone links

	FloodTime      time.Duration // the time for an LSP to cross the level: the draft's MaxLSPAdvTime
	OutsideSPFTime time.Duration // the time for an outside router to act on an LSP
	HoldDown       time.Duration // a neighbour's least time between two of its LSPs
	RankDelay      time.Duration // the time between members that follow another zone's step in order
}

// AreaProxy is what only a zone of [pdu.ProxyModel] has (RFC 9666).
type AreaProxy struct {
	SystemID pdu.SystemID // zero derives it from the zone ID
	// RFCOnly sends nothing but what the RFC has. Then there is no walk, and
	// [Zone.Desired] turns this router alone on or off.
	RFCOnly bool
	// WithdrawalDelay is how long a router of the area may be not ready.
	WithdrawalDelay time.Duration
	SID             Optional[pdu.AreaSID]
}

// DefaultZone has every default.
func DefaultZone(id pdu.ZoneID) *Zone {
	return &Zone{
		ID:               id,
		Levels:           pdu.Level2Only,
		AutoMigrateDelay: 10 * time.Second,
		RankDelay:        time.Second,
		Priority:         64,
		Proxy:            AreaProxy{WithdrawalDelay: 5 * time.Minute},
		Hostname:         defaultHostname(id),
		FloodTime:        5 * time.Second,
		OutsideSPFTime:   2 * time.Second,
		HoldDown:         neighbor.HoldDown,
	}
}

func defaultHostname(id pdu.ZoneID) string { return fmt.Sprintf("zone-%d", id) }

// Name is what the zone goes by in messages: the host name of its virtual node,
// if that was set and is a word that starts with a letter, or else its ID.
func (z *Zone) Name() string {
	const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	isWord := strings.IndexAny(z.Hostname, letters) == 0 && strings.Trim(z.Hostname, letters+"0123456789._-") == ""
	if !isWord || z.Hostname == defaultHostname(z.ID) {
		return fmt.Sprint(z.ID)
	}
	return z.Hostname
}

// NameAndID is [Zone.Name] for a message that compares zone IDs.
func (z *Zone) NameAndID() string {
	if id := fmt.Sprint(z.ID); z.Name() != id {
		return z.Name() + " (" + id + ")"
	}
	return z.Name()
}

// Kind is what all members must agree on.
func (z *Zone) Kind() pdu.ZoneKind { return pdu.ZoneKind{Model: z.Model, Levels: z.Levels} }

// VirtualID is the system ID that this router would give the virtual node.
func (z *Zone) VirtualID() pdu.SystemID { return cmp.Or(z.Proxy.SystemID, z.ID.VirtualID()) }

// ZoneLink reports whether a member's circuit is configured to stay inside its zone.
func (c *ISIS) ZoneLink(circuit *Circuit) bool {
	if c.Zone.Model == pdu.ProxyModel {
		return circuit.Levels.Has(pdu.Level1)
	}
	return c.Zone.Internal || circuit.Zone != 0
}

func (c *ISIS) validateZone() error {
	codes := c.ZoneCodes
	if codes.Zone == codes.Virtual || codes.Zone.Known() || codes.Virtual.Known() {
		return fmt.Errorf("the zone TLV types %d and %d must differ from each other and from every TLV in use",
			codes.Zone, codes.Virtual)
	}
	z := c.Zone
	for _, circuit := range c.Circuits {
		var cause error
		switch {
		case circuit.Zone == 0:
			continue
		case z == nil || circuit.Zone != z.ID:
			cause = fmt.Errorf("it is a link of zone %d, which is not configured", circuit.Zone)
		case z.Model == pdu.ProxyModel:
			cause = errors.New("a link of an area proxy names no zone: it is inside if it runs level 1")
		default:
			continue
		}
		return &Error{Part: InCircuit, Interface: circuit.Interface, Cause: cause}
	}
	switch {
	case z == nil:
		return nil
	case z.ID == 0:
		return errors.New("a zone ID must be at least 1")
	case z.VirtualID() == c.SystemID:
		return fmt.Errorf("zone %s: its virtual node would have this router's system ID, %s", z.Name(), c.SystemID)
	case !c.Levels.Has(z.Levels.Lowest()):
		return fmt.Errorf("zone %s is in level %d, which this router does not run", z.Name(), z.Levels.Lowest())
	case len(z.Hostname) > MaxHostname:
		return fmt.Errorf("zone %d: virtual-hostname has %d bytes; the limit is %d", z.ID, len(z.Hostname), MaxHostname)
	}
	if problem := c.proxyProblem(); z.Model == pdu.ProxyModel && problem != "" {
		return fmt.Errorf("zone %s: %s", z.Name(), problem)
	}
	if err := z.validateSummaries(); err != nil {
		return fmt.Errorf("zone %s: summaries: %w", z.Name(), err)
	}
	return nil
}

func (z *Zone) validateSummaries() error {
	for _, prefix := range z.Summaries {
		switch err := validateMasked(prefix); {
		case z.Model == pdu.MeshModel:
			return errors.New("they are the virtual node's, and a mesh has none")
		case z.Proxy.RFCOnly:
			return errors.New("without extensions the members cannot tell each other of them")
		case err != nil:
			return err
		case prefix.IsSingleIP():
			return fmt.Errorf("%s is one address, and covers no other prefix", prefix)
		}
	}
	return nil
}

func (c *ISIS) proxyProblem() string {
	z := c.Zone
	switch {
	case c.Levels != pdu.BothLevels:
		return "a router of an area proxy must run both levels"
	case z.Levels != pdu.Level2Only:
		return "an area proxy is hidden in level 2 alone"
	case z.Internal:
		return "an area proxy has no setting internal: a router with a link in level 2 alone is an edge"
	case z.Proxy.SID.Set && !z.Proxy.SID.Value.Prefix.IsSingleIP():
		return fmt.Sprintf("the Area SID is a node SID, so its prefix must be one address, not %s",
			z.Proxy.SID.Value.Prefix)
	case !z.Proxy.RFCOnly:
		return ""
	case z.Desired == Prepared || z.AutoMigrate || z.AllowJump:
		return "without extensions there is no walk, and so no prepared, auto-migrate or allow-jump"
	case z.HelloCheck:
		return "without extensions hellos name no zone, so there is no hello-check"
	case !z.ExportLinkSubnets:
		return "without extensions the leader cannot tell the subnets of inside links, so they are exported"
	}
	return ""
}

// Intent is the state that the operator wants a zone in.
type Intent uint8

// The intents. A member with none follows the rest of its zone.
const (
	NoIntent Intent = iota
	Visible
	Hidden
	Prepared // half way: the draft's T without M, or N without R
)

func (i Intent) String() string { return [...]string{"unset", "visible", "hidden", "prepared"}[i] }
