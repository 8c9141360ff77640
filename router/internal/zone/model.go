package zone

import (
	"net/netip"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/alarm"
	"isis-ttz/router/internal/zone/export"
	"isis-ttz/router/internal/zone/forecast"
	"isis-ttz/router/internal/zone/membership"
	"isis-ttz/router/internal/zone/stage"
	"isis-ttz/router/internal/zone/walk"
)

// model is all that differs between the kinds of zone. Each is a type in a file model_*.go, put together from
// shared answers to three questions:
//
//	model            scope             appearance    signalling
//	nodeModel        configuredScope   virtualNode   extensions
//	meshModel        configuredScope   its own       extensions
//	proxyModel       areaScope         virtualNode   extensions
//	rfcProxyModel    areaScope         virtualNode   its own
//
// A new model needs such a type, and a case in newModel. docs/architecture.md has the steps outside this package.
type model interface {
	scope
	appearance
	signalling

	// scheme is how the members make themselves known.
	scheme() membership.Scheme
	// originate adds a member's part to its own link state.
	originate(l *Level, own Own) []Range
	// inspect finds the alarms that a new survey shows.
	inspect(l *Level, found *alarm.List)
	// findAlarms finds those that can change without one, and reports whether the zone cannot stay hidden.
	findAlarms(all levels, found *alarm.List) (unfit bool)
	// follow brings this member into line with the command, once the roster is read.
	follow(now time.Time, home *Level, local Local)
	// deadline is when the model next has something to do.
	deadline(now time.Time) time.Time
	// phase is where the zone is on its walk.
	phase() state.Phase
}

// newModel is the one place that chooses a model.
func newModel(s *self, effects *Effects) model {
	switch s.config.Model {
	case pdu.NodeModel:
		return newNodeModel(s, effects)
	case pdu.MeshModel:
		return newMeshModel(s, effects)
	case pdu.ProxyModel:
		if s.config.Proxy.RFCOnly {
			return newRFCProxyModel(s, effects)
		}
		return newProxyModel(s, effects)
	}
	panic("the model " + s.config.Model.String() + " has no type")
}

// sameModel reports whether two configurations have one model, in the same levels.
func sameModel(a, b *config.Zone) bool {
	return a.Kind() == b.Kind() && a.Proxy.RFCOnly == b.Proxy.RFCOnly
}

// scope is which routers, links and prefixes belong to the zone, and so what its virtual node is merged from.
type scope interface {
	// edge reports whether this member may have boundary links.
	edge() bool
	// sourceLevels are those whose databases say what the zone is.
	sourceLevels() pdu.Levels
	// describe names a router for people.
	describe(id pdu.SystemID) string
	// virtualID is the system ID that the virtual node should have.
	virtualID(s *membership.Survey) pdu.SystemID
	// prepare does what is due before the roster is read.
	prepare(now time.Time, home *Level, local Local)
	// otherLevelChanged takes note of an LSP in a level that the zone is not in.
	otherLevelChanged(home *Level, id pdu.LSPID)
	// stranger reports whether a neighbour on a zone link is no member.
	stranger(n Neighbor) bool
	// whyStranger words the refusal of a stranger's hello.
	whyStranger(n Neighbor) string
	// zoneLinkAlarm is what is wrong with a neighbour on a zone link for this scope alone, or zero.
	zoneLinkAlarm(n Neighbor) state.Alarm
	// marks reports whether this member's LSPs carry the Area Proxy TLV.
	marks() bool
	// gather merges the members' LSPs into a virtual node.
	gather(source export.Source, form export.Form) *export.Node
	// cheaperInLevel1 is the prefixes that the virtual node offers for less than any member does in its level.
	cheaperInLevel1(l *Level) export.Cheaper
	// exitCost is the cost by which BGP compares the exit that a route leads to.
	exitCost(route *spf.Route) spf.Cost
}

// appearance is what the outside sees in place of the zone.
type appearance interface {
	// handsOver reports whether that is one node. The edges then come to speak as it, paths change along a ramp,
	// and the members rank them by their cost outside.
	handsOver() bool
	// exportsInOwnLSP reports whether this member's own LSP holds some of it.
	exportsInOwnLSP() bool
	// rangeStart returns the first fragment of the range that one of this member's LSPs is in.
	rangeStart(id pdu.LSPID) pdu.LSPID
	// hidesUnknown reports whether an LSP belongs inside although the roster does not have its router.
	hidesUnknown(l *Level, id pdu.LSPID) bool
	// duty says whether this member originates, purges or ignores the virtual node's LSPs.
	duty(l *Level) Duty
	// discards returns the zone's summaries that this member needs a discard route for.
	discards(l *Level) []netip.Prefix
	// pace returns the wait before the next routes are installed, and the further wait for each rank.
	pace(l *Level) Pace
	// sawVirtualNode takes the sequence number of a version of the virtual node's fragment 0.
	sawVirtualNode(now time.Time, sequence uint32)
	// limits works out the room that the walk has.
	limits(all levels) walk.Limits
	// waitAfter is the wait after an order.
	waitAfter(o pdu.ZoneOrder) stage.Wait
	// hiddenLSPs forecasts what the members of the hidden zone route on, and what the outside holds.
	hiddenLSPs(all levels, l *Level, visible forecast.Database) (inside, outside forecast.Database)
}

// signalling is how the members agree on the zone's state.
type signalling interface {
	// usesExtensions reports whether more than RFC 9666 may be sent: our TLVs, and purges outside.
	usesExtensions() bool
	// stands reports whether this member stands for election, which it does only once it could lead.
	stands() bool
	// silent reports whether an edge does not know yet who it is on its boundary.
	silent() bool
	// confirmed reports whether a member has carried out the newest order.
	confirmed(m *membership.Member) bool
	// waitingFor says what a ready member waits for, given the leader's name.
	waitingFor(leader string) string
	// helloTLVs are those that the hellos on a zone link carry.
	helloTLVs() []pdu.TLV
	// kindAlarm is what is wrong with the Zone ID TLV of a neighbour on a zone link, or zero.
	kindAlarm(n Neighbor) state.Alarm
	// otherLevelTLVs go into this member's LSP in a level that the zone is not in.
	otherLevelTLVs(routerID netip.Addr) []pdu.TLV
	// signVirtualNode adds what the leader says of itself to the virtual node.
	signVirtualNode(l *Level, c *Content, cost pdu.Metric)
	// readmits reports whether a live LSP of a member, which comes from outside, is news and no leak.
	readmits(l *Level, s pdu.LSPEntry, lsp *pdu.LSP) bool
	// overwritten takes an LSP of the virtual node that another router has sent, while this member leads.
	overwritten(now time.Time, lsp *pdu.LSP)
	// lead does what is due if this member leads.
	lead(now time.Time, local Local)
	// advertise decides the status for this member's LSP.
	advertise()
	// drain tells the other members that this one is about to stop, and reports whether it can.
	drain() bool
	// forecast plays the walk in a dry run.
	forecast(t *trial) (*state.Forecast, error)
}
