package network_test

import (
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

func TestAnotherMemberStandsInForALeaderThatWasNotRead(t *testing.T) {
	views, _ := networktest.Chain(3)
	for _, v := range views {
		v.Zone = &network.Zone{ID: 7, Leader: networktest.System(3)}
	}
	networktest.Expect(t, network.Leader(views).Name, "r3")
	networktest.Expect(t, network.Leader(views[:2]).Name, "r1")
}

func TestPriorityAndThenSystemIDElectTheLeader(t *testing.T) {
	views, _ := networktest.Chain(3)
	for _, v := range views {
		v.Zone = &network.Zone{ID: 7}
	}
	networktest.Expect(t, network.WouldLead(views).Name, "r3")
	views[0].Zone.Priority = 1
	networktest.Expect(t, network.WouldLead(views).Name, "r1")
}
