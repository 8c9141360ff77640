package network_test

import (
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

func TestVirtualNode(t *testing.T) {
	networktest.Expect(t, network.ZoneID(600).VirtualNode(), "0000.0000.2088")
	networktest.Expect(t, network.ZoneID(0xc0a8_01ff).VirtualNode(), "1921.6800.1255")
}
