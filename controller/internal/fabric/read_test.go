package fabric

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"isis-ttz/controller/internal/frr"
	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

// madeUpFRR is the shell of a router that has no IS-IS instance.
type madeUpFRR struct {
	daemons string
	// isisd is set if that daemon runs.
	isisd bool
	delay time.Duration
}

func (f madeUpFRR) Run(ctx context.Context, argv []string, _ io.Reader, stdout, _ io.Writer) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(f.delay):
	}
	switch {
	case argv[0] == "cat":
		fmt.Fprint(stdout, f.daemons)
	case !slices.Contains(argv, "isisd"):
		fmt.Fprint(stdout, "hostname r1")
	case f.isisd:
		fmt.Fprintln(stdout, "r1# show isis hostname")
	default:
		return errors.New("exit status 1")
	}
	return nil
}

func (f madeUpFRR) router() *Router { return &Router{Node: &inventory.Node{Name: "r1", Shell: f}} }

func TestAConfigurationThatLacksISISDsPartIsRefused(t *testing.T) {
	for made, want := range map[madeUpFRR]string{
		{daemons: "isisd=yes", isisd: true}: "hostname r1 <nil>",
		{daemons: "isisd=no"}:               "hostname r1 <nil>",
		{daemons: "isisd=yes"}: " without isisd its running configuration is not whole: vtysh: " +
			"exit status 1",
	} {
		text, err := frr.Config(t.Context(), made.router().Node)
		networktest.Expect(t, fmt.Sprintf("%s %v", text, err), want)
	}
}

func TestARouterHasTwentySecondsToAnswer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for delay, want := range map[time.Duration]string{
			inventory.RequestTimeout - 1: "<nil>",
			inventory.RequestTimeout + 1: "r1: vtysh: no answer in 20s",
		} {
			networktest.Expect(t, madeUpFRR{isisd: true, delay: delay}.router().Read(t.Context(), network.WithISIS).Err,
				want)
		}
	})
}

func TestAZoneKeepsItsNameWhileNoMemberAnswers(t *testing.T) {
	r := madeUpFRR{daemons: "isisd=yes"}.router()
	r.lastZone.Store(&network.ZoneRef{ID: 7, Name: "pod"})
	_, err := network.Members([]*network.View{r.Read(t.Context(), network.WithISIS)}, 7)
	if err == nil || !strings.HasPrefix(err.Error(), "no router that answers is in zone pod:") {
		t.Errorf("got %v", err)
	}
}
