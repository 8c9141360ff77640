package web

import (
	"io/fs"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"
)

var calls = []string{
	"GET /api/events", "GET /api/status", "GET /api/picture", "PUT /api/viewpoint", "GET /api/nodes/r1",
	"GET /api/zones/7/plan", "GET /api/zones/7/verify", "POST /api/zones/7/migrate", "POST /api/zones/7/rollback",
}

func TestEveryCallIsGuarded(t *testing.T) {
	r := newRig(t)
	for _, call := range calls {
		r.expect(401, "send the token", call, "Authorization: ")
		r.expect(401, "send the token", call, "Authorization: Bearer "+token[1:])
		r.expect(401, "send the token", call+"?token="+token, "Authorization: ", "Cookie: token="+token)
		r.expect(403, "other sites", call, "Origin: http://other.example")
		r.expect(403, "other sites", call, "Origin: http://127.0.0.1:1")
		r.expect(403, "other sites", call, "Origin: null")
		r.expect(403, "other sites", call, "Sec-Fetch-Site: same-site")
		r.expect(403, "other sites", call, "Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: document")
		r.expect(421, "--allow-host", call, "Host: other.example", "Origin: http://other.example",
			"Sec-Fetch-Site: same-origin")
	}
	r.expect(421, "--allow-host", "GET /", "Host: localhost.other.example")
	r.expect(403, "other sites", "GET /", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: iframe")
	r.stop()
	if r.walks != nil {
		t.Errorf("a request that was refused began %+v", r.walks)
	}
}

func TestTheGuardLetsUsersIn(t *testing.T) {
	r := newRig(t)
	for _, host := range []string{
		"localhost:8600", "127.0.0.1", "[::1]:8600", "[::1]", "192.0.2.1:80", "NOC.example:8600",
	} {
		r.expect(200, `"name":"rig"`, "GET /api/status", "Host: "+host, "Origin: https://"+host,
			"Sec-Fetch-Site: same-origin")
	}
	r.expect(200, "<title>", "GET /", "Authorization: ", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: document")
	response := r.open("GET /main.js", "Authorization: ")
	defer response.Body.Close()
	h := response.Header
	strict := strings.HasPrefix(h.Get("Content-Security-Policy"), "default-src 'none'; script-src 'self';")
	if !strict || !strings.Contains(h.Get("Content-Type"), "javascript") {
		t.Errorf("the headers are %v", h)
	}
}

func TestBadRequestsNameTheirCause(t *testing.T) {
	r := newRig(t)
	r.expect(404, `in zone \"8\"`, "POST /api/zones/8/migrate")
	r.expect(400, `unknown field \"forse\"`, `POST /api/zones/7/migrate {"forse": true}`)
	r.expect(400, "more than one value", "POST /api/zones/7/migrate {} {}")
	r.expect(400, "unexpected EOF", "POST /api/zones/7/migrate {")
	r.expect(405, "", "GET /api/zones/7/migrate")
	r.expect(422, `\"r3\" is no viewpoint`, `PUT /api/viewpoint {"router": "r3"}`)
	r.expect(400, "want real or outside", "GET /api/nodes/r1?view=both")
	r.stop()
	if r.walks != nil {
		t.Errorf("a bad request began %+v", r.walks)
	}
}

func TestClientsAreLimited(t *testing.T) {
	r := newRig(t)
	for range maxStreams {
		r.follow()
	}
	r.expect(429, "event streams are open already", "GET /api/events")

	statuses := make(chan int)
	for range maxSlowCalls + 1 {
		go func() {
			response := r.open("GET /api/zones/7/plan")
			defer response.Body.Close()
			statuses <- response.StatusCode
		}()
	}
	for i := range maxSlowCalls + 1 {
		want := http.StatusTooManyRequests
		if i > 0 {
			want = http.StatusOK
			r.outcome <- nil
		}
		if got := <-statuses; got != want {
			t.Errorf("answer %d has the status %d, want %d", i, got, want)
		}
	}
	r.expect(200, `"verdict":"fail"`, "GET /api/zones/7/verify")
}

func TestThePageNamesNoOtherSite(t *testing.T) {
	names, _ := fs.Glob(pageFiles, "page/*")
	for _, name := range names {
		text, _ := pageFiles.ReadFile(name)
		for _, url := range regexp.MustCompile(`\w+://[^\s"]+`).FindAllString(string(text), -1) {
			if url != "http://www.w3.org/2000/svg" { // the name of a namespace
				t.Errorf("%s names %s", name, url)
			}
		}
	}
}

func TestTheManualHasEveryCall(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/serve.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, call := range calls {
		call = strings.NewReplacer("/7/", "/ZONE/", "/r1", "/NODE").Replace(call)
		if !strings.Contains(string(manual), "`"+call) {
			t.Errorf("the manual lacks %s", call)
		}
	}
}
