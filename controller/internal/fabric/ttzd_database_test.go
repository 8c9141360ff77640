package fabric

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc"

	"isis-ttz/controller/internal/inventory"
)

// shownLSP has only a host name for content.
type shownLSP struct {
	system, sequence, checksum, lifetime int
	hostname                             string
}

// holder is a gNMI server with a level-2 database. It counts the LSPs that it shows in full.
type holder struct {
	gnmi.UnimplementedGNMIServer
	mu    sync.Mutex
	lsps  []shownLSP
	shown int
}

func (h *holder) Get(_ context.Context, request *gnmi.GetRequest) (*gnmi.GetResponse, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	reply := new(gnmi.Notification)
	for _, path := range request.GetPath() {
		if elems := path.GetElem(); len(elems) < 8 || elems[6].GetKey()["level-number"] != "2" {
			continue
		}
		only := path.GetElem()[len(path.GetElem())-1].GetKey()["lsp-id"]
		var entries []string
		for _, l := range h.lsps {
			id, content := fmt.Sprintf("0000.0000.%04d.00-00", l.system), ""
			if only != "" && only != id {
				continue
			} else if request.GetExtension() == nil {
				h.shown, content = h.shown+1, fmt.Sprintf(`, "tlvs": {"tlv": [{"hostname": {"state": {"hostname": [%q]}}}]}`, l.hostname)
			}
			entries = append(entries, fmt.Sprintf(`{"lsp-id": %q, "state": {"sequence-number": %d, "checksum": %d, "remaining-lifetime": %d}%s}`,
				id, l.sequence, l.checksum, l.lifetime, content))
		}
		text := strings.Join(entries, ",")
		if only == "" {
			text = `{"lsp": [` + text + `]}`
		}
		reply.Update = append(reply.Update, &gnmi.Update{Path: path, Val: &gnmi.TypedValue{Value: &gnmi.TypedValue_JsonVal{JsonVal: []byte(text)}}})
	}
	return &gnmi.GetResponse{Notification: []*gnmi.Notification{reply}}, nil
}

// fabricAt has routers that are all the same server.
func fabricAt(t *testing.T, listener net.Listener, router gnmi.GNMIServer, count int) *Fabric {
	t.Helper()
	server := grpc.NewServer()
	gnmi.RegisterGNMIServer(server, router)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)

	file, text := filepath.Join(t.TempDir(), "routers.yml"), []byte("version: 1\nnodes:\n")
	for i := range count {
		text = fmt.Appendf(text, "  r%d: {address: %q, plaintext: true}\n", i+1, listener.Addr())
	}
	if err := os.WriteFile(file, text, 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TTZ_PASSWORD", "any")
	inv, err := inventory.Load(file)
	if err != nil {
		t.Fatal(err)
	}
	f := New(inv)
	t.Cleanup(f.Close)
	return f
}

func TestAnLSPIsReadInFullOnceForAllRouters(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	h := new(holder)
	f := fabricAt(t, listener, h, 2)
	for i, c := range []struct {
		name  string
		lsp   shownLSP
		shown int
	}{
		{"at first", shownLSP{3, 1, 7, 900, "c"}, 3},
		{"with another lifetime", shownLSP{3, 1, 7, 800, "c"}, 0},
		{"with another sequence number", shownLSP{3, 2, 7, 800, "d"}, 1},
		{"with another checksum", shownLSP{3, 2, 8, 800, "e"}, 1},
		{"as a purge", shownLSP{3, 2, 8, 0, "f"}, 1},
		{"as someone else's purge", shownLSP{3, 2, 8, 0, "g"}, 1},
	} {
		h.mu.Lock()
		h.lsps, h.shown = []shownLSP{{1, 1, 1, 900, "a"}, {2, 1, 1, 900, "b"}, c.lsp}, 0
		h.mu.Unlock()
		v := f.Routers[i%2].Read(t.Context(), WithDatabase)
		var got []shownLSP
		for _, l := range v.Database {
			got = append(got, shownLSP{int(l.ID.System[5]), int(l.Sequence), int(l.Checksum), int(l.Lifetime), l.Hostname})
		}
		h.mu.Lock()
		expect(t, []any{c.name, v.Err, got, h.shown}, fmt.Sprint([]any{c.name, nil, h.lsps, c.shown}))
		h.mu.Unlock()
	}
}
