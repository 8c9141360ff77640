package labtest

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// WatchRoutes records every change of the routes in a node's kernel. The result
// returns the changes since it was last called, one a line, as ip monitor prints them.
func WatchRoutes(lab *Lab, node string) (changes func() string) {
	lab.t.Helper()
	const (
		marker  = "192.0.2.254"
		monitor = `echo started >&2; exec ip -oneline monitor route >"$0"`
	)
	file := filepath.Join(lab.t.TempDir(), "changes")
	lab.Background(lab.OnHost(node, "sh", "-c", monitor, file), "started")
	offset := 0
	changes = func() string {
		// Once a change that is made now ends the record, all that came before it is there.
		var unread string
		lab.Eventually("ip monitor on "+node+" to see a route", func() bool {
			lab.Exec(node, "ip route add blackhole "+marker+" table 99 && ip route flush table 99")
			record, _ := os.ReadFile(file) // It may not be there yet.
			unread = string(record[offset:])
			return strings.Contains(unread[max(0, len(unread)-80):], "Deleted blackhole "+marker)
		})
		offset += len(unread)
		isMarker := func(line string) bool { return strings.Contains(line, marker) }
		return strings.Join(slices.DeleteFunc(slices.Collect(strings.Lines(unread)), isMarker), "")
	}
	changes()
	return changes
}
