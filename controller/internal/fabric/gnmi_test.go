package fabric

import (
	"net"
	"strings"
	"testing"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/ygot/ygot"
	"google.golang.org/protobuf/proto"
)

func TestAReplyIsLimited(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	router := new(stepper)
	path, _ := ygot.StringToStructuredPath("/zones")
	reply, _ := router.Get(t.Context(), &gnmi.GetRequest{Path: []*gnmi.Path{path}})
	for excess, r := range fabricAt(t, listener, router, 2).Routers {
		expect(t, r.ttzd.maxReply, "1073741824")
		r.ttzd.maxReply = proto.Size(reply) - excess
		_, err := r.ttzd.get(t.Context(), queries{"/zones": new(any)})
		if (err != nil) != (excess > 0) || err != nil && !strings.Contains(err.Error(), "larger than max") {
			t.Errorf("with %d bytes too many: %v", excess, err)
		}
	}
}
