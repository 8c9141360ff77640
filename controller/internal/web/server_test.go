package web

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
	"isis-ttz/controller/internal/picture"
	"isis-ttz/controller/internal/verify"
)

const (
	token       = "a-token-for-the-tests"
	testTimeout = 2 * time.Minute
)

// rig is a server on a fake network: r1 and r5 around zone 7.
type rig struct {
	*fake
	t    *testing.T
	url  string
	http *http.Client
	stop func() // returns when Serve has
}

func newRig(t *testing.T) *rig {
	t.Helper()
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	return serveRig(t, listener, listener.Addr().String(), &http.Client{Timeout: testTimeout})
}

func serveRig(t *testing.T, listener net.Listener, host string, client *http.Client) *rig {
	r := &rig{
		fake: newFake(networktest.Links("r1,r2\nr2,r3\nr3,r4\nr4,r5\n", "7=r2-r4")),
		t:    t,
		url:  "http://" + host,
		http: client,
	}
	ctx, cancel := context.WithCancel(t.Context())
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		config := Config{
			Name:    "rig",
			Network: r.fake,
			Token:   token,
			Hosts:   []string{"noc.example"},
			Log:     log.New(io.Discard, "", 0),
		}
		if err := Serve(ctx, listener, config); err != nil {
			t.Error(err)
		}
	}()
	r.stop = func() { cancel(); <-stopped }
	t.Cleanup(r.stop)
	return r
}

// open takes "METHOD PATH BODY", and headers as "Name: value". One with no value is left out.
func (r *rig) open(request string, headers ...string) *http.Response {
	r.t.Helper()
	parts := append(strings.SplitN(request, " ", 3), "")
	req, err := http.NewRequest(parts[0], r.url+parts[1], strings.NewReader(parts[2]))
	if err != nil {
		r.t.Fatal(err)
	}
	for _, header := range append([]string{"Authorization: Bearer " + token}, headers...) {
		name, value, _ := strings.Cut(header, ": ")
		req.Header.Set(name, value)
		if value == "" {
			req.Header.Del(name)
		}
	}
	req.Host = req.Header.Get("Host")
	req.Close = true
	response, err := r.http.Do(req)
	if err != nil {
		r.t.Fatal(err)
	}
	return response
}

func (r *rig) expect(status int, text, request string, headers ...string) {
	r.t.Helper()
	response := r.open(request, headers...)
	defer response.Body.Close()
	if body, _ := io.ReadAll(response.Body); response.StatusCode != status || !strings.Contains(string(body), text) {
		r.t.Errorf("%.80s %.80q: %d %.300s; want %d and %s", request, headers, response.StatusCode, body, status, text)
	}
}

// client follows the event stream, as the page does.
type client struct {
	t       *testing.T
	lines   *bufio.Scanner
	status  Status
	picture picture.Picture
}

func (r *rig) follow() *client {
	r.t.Helper()
	response := r.open("GET /api/events")
	r.t.Cleanup(func() { response.Body.Close() })
	c := &client{t: r.t, lines: bufio.NewScanner(response.Body)}
	c.await("the first picture", func() bool { return c.picture.Real.Nodes != nil })
	return c
}

func (c *client) await(what string, holds func() bool) {
	c.t.Helper()
	for event := ""; !holds(); {
		if !c.lines.Scan() {
			c.t.Fatalf("waiting for %s, the stream ended (%v) at %+v", what, c.lines.Err(), c.status)
		}
		var err error
		switch field, value, _ := strings.Cut(c.lines.Text(), ": "); {
		case field == "event":
			event = value
		case field == "data" && event == "status":
			c.status = Status{}
			err = json.Unmarshal([]byte(value), &c.status)
		case field == "data" && event == "picture":
			c.picture = picture.Picture{}
			err = json.Unmarshal([]byte(value), &c.picture)
		}
		if err != nil {
			c.t.Fatal(err)
		}
	}
}

func (c *client) awaitOperation(action Action, outcome Outcome) *Operation {
	c.t.Helper()
	c.await(fmt.Sprint(action, " ", outcome), func() bool {
		op := c.status.Zones[0].Operation
		if op == nil || op.Action != action || op.Outcome != outcome {
			return false
		}
		return outcome != running || op.WaitingFor == "the test"
	})
	return c.status.Zones[0].Operation
}

func TestChangesReachTheStream(t *testing.T) {
	r := newRig(t)
	c := r.follow()
	verdict := func(want verify.Verdict) func() bool {
		return func() bool { v := c.status.Zones[0].Verdict; return v != nil && v.Report.Verdict == want }
	}
	c.await("a verdict", verdict(verify.Fail))

	views := networktest.Zoned(r.links, 7)
	alarm := network.Alarm{Name: "partitioned", Text: "it is cut"}
	views[1].Zone.Alarms = []network.Alarm{alarm}
	views[2].Zone.Alarms = []network.Alarm{alarm}
	views[1].Zone.Phase = "hide" // the leader's word counts
	r.set(views)
	// The databases and the zone's state come by separate watches, in either order.
	c.await("the virtual node, the members and their alarm", func() bool {
		return len(c.picture.Outside.Nodes) == 3 && len(c.picture.Real.Nodes) == 5 && len(c.status.Zones[0].Alarms) > 0
	})
	const want = "[r4] [{{partitioned it is cut} 7 [r2 r3]}]"
	if z := c.status.Zones[0]; z.Phase != network.Hidden || fmt.Sprint(z.Leaders, z.Alarms) != want {
		t.Errorf("the zone is %+v", z)
	}
	r.set(networktest.Zoned(r.links, 7))
	c.await("a new verdict", verdict(verify.Pass))
}

func TestTheViewpointOutlivesItsRouter(t *testing.T) {
	r := newRig(t)
	c := r.follow()
	from := func(name string) { c.await(name, func() bool { return c.picture.From.Router == name }) }
	r.expect(200, `{"router":"r5","level":2}`, `PUT /api/viewpoint {"router": "r5"}`)
	from("r5")

	views := networktest.Zoned(r.links)
	views[4] = &network.View{Name: "r5", Err: errors.New("r5: no answer")}
	r.set(views)
	from("r1")
	r.expect(200, `"unread":["r5: no answer"]`, "GET /api/status")
	r.expect(200, `"held_by":"r1","error":"r5: no answer"`, "GET /api/nodes/r5")

	var down []*network.View
	for _, name := range r.Routers() {
		down = append(down, &network.View{Name: name, Err: errors.New("no answer")})
	}
	r.set(down)
	from("")
	r.expect(404, "no router that answers is in zone", "POST /api/zones/7/migrate")
	r.set(networktest.Zoned(r.links))
	from("r5")
}

func TestANodeHasTheLSPOfItsView(t *testing.T) {
	r := newRig(t)
	c := r.follow()
	r.expect(200, `"held_by":"r3"`, "GET /api/nodes/r3")
	r.expect(200, `"held_by":"r1"`, "GET /api/nodes/r3?view=outside")
	r.expect(200, `"neighbors":[{"interface":"eth1","level":2,"system_id":"0000.0001.0002"`,
		"GET /api/nodes/0000.0001.0003.00")
	r.set(networktest.Zoned(r.links, 7))
	c.await("the virtual node", func() bool { return len(c.picture.Outside.Nodes) == 3 })
	r.expect(404, `the outside view has no node \"r3\"`, "GET /api/nodes/r3?view=outside")
	r.expect(200, `"hostname":"zone-7"`, "GET /api/nodes/0000.0000.0007.00?view=outside")
}

func TestStoppingEndsStreamsAndOperations(t *testing.T) {
	r := newRig(t)
	c := r.follow()
	r.expect(202, `"outcome":"running"`, "POST /api/zones/7/migrate")
	c.awaitOperation(migrate, running)
	r.stop()
	for c.lines.Scan() {
	}
	if err := c.lines.Err(); err != nil || len(r.walks) != 1 {
		t.Errorf("the stream ended with %v, and the walks were %+v", err, r.walks)
	}
}
