package ttzd

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/openconfig/gnmi/proto/gnmi"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
	"isis-ttz/controller/internal/ttzd/ttzdtest"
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
			id := fmt.Sprintf("0000.0000.%04d.00-00", l.system)
			content := ""
			if only != "" && only != id {
				continue
			}
			if request.GetExtension() == nil {
				h.shown++
				content = fmt.Sprintf(`, "tlvs": {"tlv": [{"hostname": {"state": {"hostname": [%q]}}}]}`, l.hostname)
			}
			const entry = `{"lsp-id": %q, "state": {"sequence-number": %d, "checksum": %d, "remaining-lifetime": %d}%s}`
			entries = append(entries, fmt.Sprintf(entry, id, l.sequence, l.checksum, l.lifetime, content))
		}
		text := strings.Join(entries, ",")
		if only == "" {
			text = `{"lsp": [` + text + `]}`
		}
		reply.Update = append(reply.Update, ttzdtest.JSONUpdate(path, []byte(text)))
	}
	return &gnmi.GetResponse{Notification: []*gnmi.Notification{reply}}, nil
}

func TestAnLSPIsReadInFullOnceForAllRouters(t *testing.T) {
	h := new(holder)
	clients := clientsOf(t, h)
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
		h.lsps = []shownLSP{{1, 1, 1, 900, "a"}, {2, 1, 1, 900, "b"}, c.lsp}
		h.shown = 0
		h.mu.Unlock()
		var v network.View
		err := clients[i%2].Read(t.Context(), network.WithDatabase, &v)
		v.Sort()
		var got []shownLSP
		for _, l := range v.Database {
			got = append(got, shownLSP{
				int(l.ID.System[5]), int(l.Sequence), int(l.Checksum), int(l.Lifetime), l.Hostname,
			})
		}
		h.mu.Lock()
		networktest.Expect(t, []any{c.name, err, got, h.shown}, fmt.Sprint([]any{c.name, nil, h.lsps, c.shown}))
		h.mu.Unlock()
	}
}
