package ttzd

import (
	"net"
	"strings"
	"testing"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/ygot/ygot"
	"google.golang.org/protobuf/proto"

	"isis-ttz/controller/internal/network/networktest"
	"isis-ttz/controller/internal/ttzd/ttzdtest"
)

// clientsOf returns two clients of one server, which share their cache.
func clientsOf(t *testing.T, server gnmi.GNMIServer) (clients []*Client) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	lsps := new(LSPCache)
	for _, node := range ttzdtest.Serve(t, listener, server, 2).Nodes {
		client := NewClient(node, lsps)
		t.Cleanup(client.Close)
		clients = append(clients, client)
	}
	return clients
}

func TestAReplyIsLimited(t *testing.T) {
	router := new(holder)
	path, _ := ygot.StringToStructuredPath(databasePath(2))
	reply, _ := router.Get(t.Context(), &gnmi.GetRequest{Path: []*gnmi.Path{path}})
	for excess, client := range clientsOf(t, router) {
		networktest.Expect(t, client.maxReply, "1073741824")
		client.maxReply = proto.Size(reply) - excess
		_, err := client.get(t.Context(), queries{databasePath(2): new(any)})
		if (err != nil) != (excess > 0) || err != nil && !strings.Contains(err.Error(), "larger than max") {
			t.Errorf("with %d bytes too many: %v", excess, err)
		}
	}
}
