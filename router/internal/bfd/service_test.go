package bfd

import (
	"fmt"
	"net"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"time"

	logtest "github.com/sirupsen/logrus/hooks/test"

	"isis-ttz/router/internal/kernel/kerneltest"
	"isis-ttz/router/internal/state"
)

func TestMain(m *testing.M) { kerneltest.Main(m) }

// startService runs a service until the test ends.
func startService(t *testing.T) *Service {
	log, _ := logtest.NewNullLogger()
	s, err := Open(log)
	if err != nil {
		t.Fatal(err)
	}
	var running sync.WaitGroup
	running.Go(func() { equal(t, "Run", s.Run(t.Context()), nil) })
	t.Cleanup(s.Close)
	t.Cleanup(running.Wait)
	return s
}

func awaitSession(t *testing.T, s *Service, holds func(state.BFDSession) bool) {
	t.Helper()
	kerneltest.Eventually(t, func() error {
		if all := s.Sessions(); len(all) != 1 || !holds(all[0]) {
			return fmt.Errorf("the sessions are %+v", all)
		}
		return nil
	})
}

func TestTheControlPortIsHeldOnlyWhileItIsNeeded(t *testing.T) {
	kerneltest.Require(t)
	occupy := func() (net.PacketConn, error) {
		return net.ListenUDP("udp4", &net.UDPAddr{Port: controlPort})
	}
	other, err := occupy()
	if err != nil {
		t.Fatal(err)
	}
	s := startService(t)

	// On the loopback a session hears itself, and that is enough to come up.
	peer := loopbackPeer("127.0.0.1", "127.0.0.1")
	peer.Settings.Receive = time.Second
	s.Watch([]state.BFDPeer{peer})
	awaitSession(t, s, func(s state.BFDSession) bool {
		return strings.Contains(s.Problem, "another program has UDP port 3784")
	})
	other.Close()
	awaitSession(t, s, func(s state.BFDSession) bool { return s.State == state.BFDUp && s.Problem == "" })
	var changes []state.BFDChange
	for len(changes) == 0 {
		changes = <-s.Changes()
	}
	equal(t, "first change", changes[0], state.BFDChange{BFDPath: peer.BFDPath, Outcome: state.BFDWorks})

	s.Watch(nil)
	kerneltest.Eventually(t, func() (err error) {
		other, err = occupy()
		return err
	})
	other.Close()
}

func TestCountersDoNotWaitForTheNextPacket(t *testing.T) {
	kerneltest.Require(t)
	s := startService(t)
	peer := loopbackPeer("127.0.0.1", "127.0.0.1")
	peer.Settings.Transmit = time.Hour
	s.Watch([]state.BFDPeer{peer})
	awaitSession(t, s, func(s state.BFDSession) bool { return s.RemoteState == state.BFDUp })

	conn, err := net.DialUDP("udp4", nil, net.UDPAddrFromAddrPort(netip.AddrPortFrom(peer.Remote, controlPort)))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	for sent := uint64(1); sent <= 2; sent++ { // the second follows a publication closely
		_, err = conn.Write([]byte("no BFD"))
		equal(t, "error", err, nil)
		awaitSession(t, s, func(s state.BFDSession) bool { return s.Discarded == sent })
	}
}
