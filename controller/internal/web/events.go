package web

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"time"
)

// heartbeatInterval lets each end of a quiet stream notice that the other has gone.
const heartbeatInterval = 10 * time.Second

// streamEvents sends the status and the picture as server-sent events: at once,
// and whenever they change. Each is whole, so a client that reconnects has missed nothing.
func (s *server) streamEvents(w http.ResponseWriter, r *http.Request) {
	select {
	case s.streams <- struct{}{}:
		defer func() { <-s.streams }()
	default:
		refuse(w, failf(http.StatusTooManyRequests, "%d event streams are open already: close a page", maxStreams))
		return
	}
	s.invalidateVerdicts()
	w.Header().Set("Content-Type", "text/event-stream")
	if r.Method == http.MethodHead {
		return
	}
	connection := http.NewResponseController(w)
	heartbeat := time.NewTicker(heartbeatInterval)
	defer heartbeat.Stop()
	for sent := new(snapshot); ; {
		now := s.store.latest()
		_ = connection.SetWriteDeadline(time.Now().Add(writeTimeout))
		sendNew(w, "status", sent.status, now.status)
		sendNew(w, "picture", sent.picture, now.picture)
		sent = now
		// Flush reports any write that has failed.
		if connection.Flush() != nil {
			return
		}
		select {
		case <-r.Context().Done():
			return
		case <-now.outdated:
		case <-heartbeat.C:
			fmt.Fprint(w, ":\n\n")
		}
	}
}

func sendNew[T any](w io.Writer, event string, sent, now *T) {
	if now != sent {
		fmt.Fprintf(w, "event: %s\ndata: ", event)
		// Encode writes one line, with its end.
		_ = json.NewEncoder(w).Encode(now)
		fmt.Fprintln(w)
	}
}
