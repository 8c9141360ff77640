package sim_test

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/sim"
)

// waitLimit is more virtual time than anything takes that a test waits for.
const waitLimit = 30 * time.Minute

// drainTime is the limit of a drain, unless a command names another.
const drainTime = 8 * time.Second

// A command takes the words that follow its name.
type command func(words []string)

// commandsOf is the language of scenarios. The settings are in settings_test.go.
func commandsOf(s *scenario) map[string]command {
	network := builder{s, settings{s}}
	walks, forged, seen := walker{s}, forger{s}, evidence{s}
	return map[string]command{
		// These build the network, and change it.
		"include":    network.include,    // FILE, of testdata
		"simulate":   network.simulate,   // jump | no-turns | ipv4-only ...
		"routers":    network.addRouters, // NAME... [SETTING...]; rN has number N
		"link":       network.link,       // A B [METRIC [REVERSE]] [SETTING...]
		"lan":        network.lan,        // NAME... [SETTING...]
		"zone":       network.addZone,    // ID NAME... [SETTING...]
		"join":       network.join,       // ID NAME
		"leave":      network.leave,      // ID NAME
		"set":        network.set,        // NAME... SETTING...; each setting is a commit of its own
		"port":       network.setPort,    // A B SETTING...
		"announce":   network.announce,   // NAME PREFIX [COUNT]
		"withdraw":   network.withdraw,   // NAME PREFIX [COUNT]
		"down":       network.down,       // A B
		"up":         network.up,         // A B
		"flap":       network.flap,       // A B TIMES
		"detach":     network.detach,     // A B...: those on their LAN that are not named hear them no more
		"switch-off": network.switchOff,  // NAME TIME: IS-IS is off for that long, if the router lets it be

		// These end and start routers.
		"kill":    network.each((*sim.Router).Kill),      // NAME...
		"restart": network.each((*sim.Router).Start),     // NAME...
		"crash":   network.each((*sim.Router).Crash),     // NAME...: as kill, but the routes stay
		"pause":   network.stopping((*sim.Router).Pause), // NAME [LIMIT]: the same, announced
		"drain":   network.stopping((*sim.Router).Drain), // NAME [LIMIT]: and stop for good
		"forget":  network.each(forgetWalk),              // NAME...: the stored state of the zone is lost

		// These send what no router would: see forge_test.go.
		"forge":    forged.forge,    // A B ID WHAT...
		"renumber": forged.renumber, // A B NAME FRAGMENT LEFT

		// These let time pass.
		"start":    walks.start,
		"settle":   walks.settle,
		"run":      walks.run,                 // TIME
		"migrate":  walks.to(config.Hidden),   // ID [until PHASE] [on NAME]
		"rollback": walks.to(config.Visible),  // the same
		"prepare":  walks.to(config.Prepared), // the same
		"follow":   walks.to(config.NoIntent), // the same, for a zone that has had its command
		"command":  walks.command,             // hidden | visible | prepared ID...: all at once

		// These show what has happened.
		"watch":     seen.watch,
		"faults":    seen.faults, // [NAME...]: since "watch", towards anything or their loopbacks
		"reach":     seen.reach,  // the faults at this instant
		"tap":       seen.tap,
		"crossed":   seen.crossed,   // ID: what has left the zone since "tap"
		"renewed":   seen.renewed,   // [NAME]: the LSPs with new versions since "tap", as that router holds them
		"signals":   seen.signals,   // A B: the restart flags in the hellos from A to B since "tap"
		"routes":    seen.routes,    // NAME [PREFIX...]
		"path":      seen.path,      // NAME (NAME | PREFIX)
		"labels":    seen.labels,    // NAME [WORD...]: lines with any of the words
		"send":      seen.send,      // NAME LABEL...
		"database":  seen.database,  // NAME
		"lsp":       seen.lsp,       // NAME OF [WORD...]: lines with any of the words
		"neighbors": seen.neighbors, // NAME
		"status":    seen.status,    // NAME
		"log":       seen.log,       // NAME WORD
	}
}
