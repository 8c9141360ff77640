package network_test

import (
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

func TestIslandsAreJoinedOnlyByAdjacenciesOfTheirLevels(t *testing.T) {
	views, _ := networktest.Chain(3)
	views[1].ISIS.Interfaces[1].Adjacencies[0].Level = 1
	views[2].ISIS.Interfaces[0].Adjacencies[0].Level = 1
	joinedToR1 := func(router int, levels ...network.Level) bool {
		islands := network.IslandsOf(views, levels...)
		return islands.Of(networktest.System(router)) == islands.Of(networktest.System(1))
	}
	networktest.Expect(t, joinedToR1(2, 2), "true")
	networktest.Expect(t, joinedToR1(3, 2), "false")
	networktest.Expect(t, joinedToR1(3, 1, 2), "true")
}
