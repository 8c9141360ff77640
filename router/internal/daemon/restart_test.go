package daemon

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"isis-ttz/router/internal/store"
)

const (
	adjacencyPath = eth1Path + "/levels/level[level-number=2]/adjacencies/adjacency[system-id=0000.0000.0001]/state"
	databasePath  = isisPath + "/levels/level[level-number=2]/link-state-database"
	sequencePath  = databasePath + "/lsp[lsp-id=0000.0000.0001.00-00]/state/sequence-number"
	statusPath    = isisPath + "/global/graceful-restart/state/status"
)

// addStaleRoute leaves one as if its prefix had gone while no ttzd ran.
func (n *node) addStaleRoute() { n.ip("route add 192.0.2.0/24 dev eth1 protocol 187 metric 1115") }

func TestARestartChangesNothingButTheStaleRoutes(t *testing.T) {
	r1, r2 := twoRouters(t)
	memory := func() string {
		b, _ := os.ReadFile(filepath.Join(r1.options.StateDir, store.MemoryFile))
		return string(b)
	}
	for _, signal := range []syscall.Signal{syscall.SIGUSR1, syscall.SIGKILL} {
		r1.await(r1.getter(statusPath), "running", true)
		r1.await(r1.getter(isisPath+"/global/state/converged"), "true", true)
		r1.await(memory, "eth1", true)
		unchanged := func() string {
			return r1.routes() + r2.getter(sequencePath)() + " " + r2.getter(adjacencyPath+"/up-timestamp")()
		}
		before := unchanged()
		if strings.Contains(before, "rpc error") {
			t.Fatal(before)
		}

		err := r1.stop(signal)
		if signal == syscall.SIGUSR1 {
			must(t, err)
			r2.await(r2.getter(adjacencyPath+"/restart-status"), "true", true)
		}
		r1.addStaleRoute()
		r1.start()
		r1.await(r1.log, "the restart is over", true)
		r1.await(r1.routes, "192.0.2.0/24", false)
		r1.await(r1.getter(isisPath+"/global/state/converged"), "true", true)
		r2.await(r2.getter(adjacencyPath+"/restart-status"), "false", true)
		if after := unchanged(); after != before {
			t.Errorf("after %v, r1's routes, its LSP's number and the adjacency's age went from\n%s\nto\n%s",
				signal, before, after)
		}
	}
}

func TestRoutesOutliveACrashThatDamagedTheMemory(t *testing.T) {
	r1, r2 := twoRouters(t)
	_ = r1.stop(syscall.SIGKILL)
	must(t, os.WriteFile(filepath.Join(r1.options.StateDir, store.MemoryFile), []byte("{"), 0o600))
	r1.addStaleRoute()
	r1.await(r1.routes, "10.255.0.2 ", true)

	r1.start()
	r1.await(r1.log, "adopted the routes of an earlier run", true)
	r1.await(r1.log, "restart.json is damaged", true)
	r1.await(r1.routes, "192.0.2.0/24", false)
	awaitTraffic(r1, r2)
}

func TestWithoutGracefulRestartNoRouteStays(t *testing.T) {
	r1, r2 := twoRouters(t)
	must(t, r1.set(isisPath+"/global/graceful-restart/config/enabled", "false"))
	r2.await(r2.getter(adjacencyPath+"/restart-support"), "false", true)
	must(t, r1.stop(syscall.SIGUSR1))
	if left := r1.routes(); left != "" {
		t.Errorf("left behind:\n%s", left)
	}
}
