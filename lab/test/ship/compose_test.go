//go:build full

package ship_test

import (
	"io"
	"net/http"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

func TestCompose(t *testing.T) {
	t.Parallel()
	needImages(t, routerImage(), frr10Image, "isis-ttz-controller:latest")
	program := []string{"docker", "compose"}
	if labtest.Run(t, exec.Command("docker", "compose", "version")).Code != 0 {
		labtest.Need(t, "docker-compose")
		program = []string{"docker-compose"}
	}
	program = append(program, "--project-name", "ttz-test", "--file", "../../../docker-compose.yml")
	env := []string{"TTZ_FRR_IMAGE=" + frr10Image, "COMPOSE_HTTP_TIMEOUT=300", "TTZ_PORT=0", "TTZ_TOKEN="}
	compose := func(args ...string) string {
		t.Helper()
		return labtest.MustRun(t, labtest.CommandWithEnv(env, slices.Concat(program, args)...))
	}
	ttzctl := func(args ...string) string {
		t.Helper()
		return compose(append([]string{"run", "--rm", "-T", "controller"}, args...)...)
	}
	down := labtest.RunAtEnd(t, env, slices.Concat(program, []string{"down", "--volumes"})...)

	compose("up", "--detach", "--no-build")
	ttzctl("wait")
	r15, r65 := compose("ps", "--quiet", "r15"), compose("ps", "--quiet", "r65")
	expectNoDefaultRoute(t, r15)
	expectNoDefaultRoute(t, r65)
	expectQuietLog(t, r15)
	expectQuietLog(t, r65)

	// The controller that keeps running follows what the others do.
	get := servedBy(t, compose("ps", "--quiet", "controller"))
	labtest.ExpectText(t, "the page", get("/"), "What the outside sees")
	expectServed(t, get, "visible", 21)
	hideAndRollBack(t, func(args ...string) string {
		if args[0] == "rollback" {
			expectServed(t, get, "hidden", 11)
		}
		return ttzctl(args...)
	})
	expectServed(t, get, "visible", 21)

	// The routers report that they have routes. A ping shows that Docker's bridges carry the traffic.
	inContainer(t, r15,
		"ping -c 1 -W 10 -I 10.255.0.15 10.255.0.73; ping -c 1 -W 10 -I 2001:db8:ff::15 2001:db8:ff::73")

	expectNeighbors := func() {
		t.Helper()
		ttzctl("wait")
		neighbors := labtest.SingleSpaced(inContainer(t, r65, "ttzctl show neighbors"))
		labtest.ExpectText(t, "r65's neighbours", neighbors, "r61", "r67", "r71", "r15", "r17", "r23")
	}
	// A crashed ttzd is started again inside its container, which keeps its links.
	started := docker(t, "inspect", "--format", "{{.State.StartedAt}}", r65)
	killed := inContainer(t, r65, "pid=$(pidof ttzd) && kill -9 $pid && echo $pid")
	labtest.Eventually(t, "a new ttzd", func() bool {
		pid := inContainer(t, r65, "pidof ttzd || true")
		return pid != killed && strings.TrimSpace(pid) != ""
	})
	expectNeighbors()
	if docker(t, "inspect", "--format", "{{.State.StartedAt}}", r65) != started {
		t.Error("the container was started again")
	}

	// Docker makes the interfaces anew, in an order of its own.
	docker(t, "restart", r65)
	expectNeighbors()

	down()
	for _, kind := range []string{"container", "network", "volume"} {
		left := docker(t, kind, "ls", "--quiet", "--filter", "label=com.docker.compose.project=ttz-test")
		if left != "" {
			t.Errorf("a %s is left: %s", kind, left)
		}
	}
}

// servedBy asks the controller through its published port, with the token from its log.
func servedBy(t *testing.T, controller string) (get func(path string) string) {
	t.Helper()
	var token string
	labtest.Eventually(t, "the controller to log its link", func() bool {
		_, token, _ = strings.Cut(docker(t, "logs", controller), "#token=")
		return token != ""
	})
	address := docker(t, "port", controller, "8600")
	if !strings.HasPrefix(address, "127.0.0.1:") {
		t.Fatalf("the controller is published at %q, want loopback", address)
	}
	return func(path string) string {
		t.Helper()
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+address+path, nil)
		if err != nil {
			t.Fatal(err)
		}
		request.Header.Set("Authorization", "Bearer "+token)
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		if err != nil || response.StatusCode != http.StatusOK {
			t.Fatalf("GET %s: %s, %v: %s", path, response.Status, err, body)
		}
		return string(body)
	}
}

// expectServed waits until all routers answer the controller, and it draws the 21 real links and those of the outside.
func expectServed(t *testing.T, get func(path string) string, phase string, outsideLinks int) {
	t.Helper()
	labtest.Eventually(t, "the controller to show the zone "+phase, func() bool {
		status, picture := get("/api/status"), get("/api/picture")
		allAnswer := strings.Contains(status, `"routers":12,"unread":[]`)
		inPhase := strings.Contains(status, `"phase":"`+phase+`"`)
		allLinks := strings.Count(picture, `"reverse_metric"`) == 21+outsideLinks
		allTwoWay := !strings.Contains(picture, `"reverse_metric":null`)
		return allAnswer && inPhase && allLinks && allTwoWay
	})
}
