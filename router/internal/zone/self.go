package zone

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/walk"
)

// self is this router as a member: who it is, how it is configured, and where it stands on the walk.
type self struct {
	*walk.Follower
	id      pdu.SystemID
	token   pdu.ZoneToken
	virtual pdu.SystemID // This is the system ID of the virtual node.
	router  *config.ISIS
	config  *config.Zone
	levels  []RouterLevel // These are all that the router runs, in the zone or not, lowest first.
	leader  *leadership   // It is nil unless this member leads.
}

func (s *self) configure(router *config.ISIS, levels []RouterLevel) {
	s.Configure(router.Zone)
	s.router = router
	s.config = router.Zone
	s.levels = levels
}

// virtualLSP is the virtual node's fragment 0.
func (s *self) virtualLSP() pdu.LSPID { return s.virtual.Node().LSP(0) }

// lasted reports whether something has been so for long enough that no LSP from before is still on its way.
func (s *self) lasted(now, since time.Time) bool {
	return deadline.Passed(now, since, 2*s.config.FloodTime)
}

func (s *self) log(effects *Effects, severity config.LogLevel, message string) {
	event := state.Event{Severity: severity, Message: "zone " + s.config.Name() + ": " + message}
	effects.Events = append(effects.Events, event)
}

// hostname looks in some of the router's levels, and is "" if none has one.
func (s *self) hostname(id pdu.SystemID, in pdu.Levels) string {
	var name string
	for _, l := range s.levels {
		if in.Has(l.Number) {
			name = cmp.Or(name, l.Table.Hostname(id))
		}
	}
	return name
}

// quoteName names a router for people. A host name that is not one simple word is quoted.
func quoteName(id pdu.SystemID, hostname string) string {
	if hostname == "" {
		return id.String()
	}
	if quoted := strconv.QuoteToASCII(hostname); len(quoted) > len(hostname)+2 || strings.Contains(hostname, " ") {
		return quoted
	}
	return hostname
}
