package northbound

import (
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/emptypb"
)

// receiver is gRPC's way to read the next message of an RPC.
type receiver func(message any) error

// within gives up on a message that takes too long. The RPC must then end, as
// only that ends the reading.
func (receive receiver) within(timeout time.Duration) receiver {
	return func(message any) error {
		received := make(chan error, 1)
		go func() { received <- receive(message) }()
		select {
		case err := <-received:
			return err
		case <-time.After(timeout):
			return status.Errorf(codes.DeadlineExceeded, "the request has not arrived within the limit of %v", timeout)
		}
	}
}

// measured counts the parts of a message before it decodes them. gRPC limits
// only the bytes, and two bytes on the wire can take a hundred in memory.
func (receive receiver) measured(mostParts int) receiver {
	return func(message any) error {
		var undecoded emptypb.Empty // every field is unknown to it, and so stays bytes
		if err := receive(&undecoded); err != nil {
			return err
		}
		wire := undecoded.ProtoReflect().GetUnknown()
		request := message.(proto.Message)
		if err := (&partCount{most: mostParts}).add(wire, request.ProtoReflect().Descriptor(), 0); err != nil {
			return err
		}
		if err := proto.Unmarshal(wire, request); err != nil {
			return status.Errorf(codes.InvalidArgument, "the request is malformed: %v", err)
		}
		return nil
	}
}

// partCount counts the messages and list elements of an encoded request.
type partCount struct{ parts, most int }

// add counts the parts of one message. It stops where the message is malformed, as decoding will.
func (c *partCount) add(wire []byte, of protoreflect.MessageDescriptor, depth int) error {
	if depth > maxRequestDepth {
		return status.Errorf(codes.InvalidArgument, "the request is nested deeper than the limit of %d messages",
			maxRequestDepth)
	}
	for {
		number, kind, size := protowire.ConsumeField(wire)
		if size < 0 {
			return nil
		}
		field := of.Fields().ByNumber(number)
		encoded := wire[:size]
		wire = wire[size:]
		if field == nil || kind != protowire.BytesType || field.Message() == nil && !field.IsList() {
			continue
		}
		c.parts++
		if c.parts > c.most {
			return status.Errorf(codes.ResourceExhausted,
				"the request has more than the limit of %d messages and list elements; send it in parts", c.most)
		}
		if field.Message() != nil {
			_, _, tag := protowire.ConsumeTag(encoded)
			inner, _ := protowire.ConsumeBytes(encoded[tag:])
			if err := c.add(inner, field.Message(), depth+1); err != nil {
				return err
			}
		}
	}
}

// measuredStream has its requests measured.
type measuredStream struct {
	grpc.ServerStream
	mostParts int
}

func (s measuredStream) RecvMsg(message any) error {
	return receiver(s.ServerStream.RecvMsg).measured(s.mostParts)(message)
}
