package northbound

import (
	"errors"
	"slices"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/gnmi/proto/gnmi_ext"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"isis-ttz/router/internal/northbound/tree"
)

// compile joins a request's prefix and one of its paths.
func (s *service) compile(prefix, path *gnmi.Path) (*tree.Query, error) {
	for _, p := range []*gnmi.Path{prefix, path} {
		// gnmic takes the module in openconfig-system:system for an origin.
		if o := p.GetOrigin(); o != "" && o != "openconfig" && o != "rfc7951" && !tree.KnownModule(o) {
			return nil, status.Errorf(codes.Unimplemented, "origin %.80q is not supported; use openconfig, or none", o)
		}
		if hasField(p, "element") && len(p.GetElem()) == 0 {
			return nil, status.Error(codes.Unimplemented, "a path's element field is not supported; use elem")
		}
	}
	return s.schema.Compile(slices.Concat(prefix.GetElem(), path.GetElem()))
}

// hasField reports whether a message sets a field. It reads those that gNMI has deprecated.
func hasField(m proto.Message, name protoreflect.Name) bool {
	message := m.ProtoReflect()
	return message.Has(message.Descriptor().Fields().ByName(name))
}

// badInput gives an error in a request its status. The specification has one
// code for reading a node that the model lacks, and another for writing it.
func badInput(err error, unknownNode codes.Code) error {
	if _, has := status.FromError(err); has {
		return err
	}
	placed, ok := errors.AsType[*tree.Error](err)
	if ok && placed.Unknown {
		return status.Error(unknownNode, err.Error())
	}
	if ok && placed.Unsupported {
		return status.Error(codes.Unimplemented, err.Error())
	}
	return status.Error(codes.InvalidArgument, err.Error())
}

// unavailable gives an error in reading the backend its status.
func unavailable(err error) error {
	if code := status.FromContextError(err).Code(); code != codes.Unknown {
		return status.Error(code, err.Error())
	}
	return status.Error(codes.Unavailable, err.Error())
}

func encodings() []gnmi.Encoding {
	return []gnmi.Encoding{gnmi.Encoding_JSON, gnmi.Encoding_JSON_IETF, gnmi.Encoding_PROTO}
}

// checkRead checks what Get and Subscribe share, and returns the depth asked for.
func checkRead(
	encoding gnmi.Encoding, models []*gnmi.ModelData, extensions []*gnmi_ext.Extension,
) (depth int, err error) {
	if !slices.Contains(encodings(), encoding) {
		return 0, status.Errorf(codes.Unimplemented, "encoding %s is not supported; use JSON, JSON_IETF or PROTO",
			encoding)
	}
	if len(models) > 0 {
		return 0, status.Error(codes.Unimplemented, "use_models is not supported; choose the data by its path")
	}
	for _, e := range extensions {
		if e.GetDepth() == nil {
			return 0, unsupported(e)
		}
		depth = int(min(e.GetDepth().GetLevel(), 1<<16))
	}
	return depth, nil
}

func unsupported(e *gnmi_ext.Extension) error {
	message := e.ProtoReflect()
	field := message.WhichOneof(message.Descriptor().Oneofs().Get(0))
	if field == nil {
		return status.Error(codes.Unimplemented, "an extension of unknown kind is not supported")
	}
	if r := e.GetRegisteredExt(); r != nil {
		return status.Errorf(codes.Unimplemented,
			"extension registered_ext %d is not supported in this RPC, or with this message", r.GetId())
	}
	return status.Errorf(codes.Unimplemented, "extension %s is not supported in this RPC", field.Name())
}

// replyPrefix repeats the target of a request, as section 2.2.2.1 asks, and its
// origin. It is nil when there is neither.
func replyPrefix(prefix, path *gnmi.Path) *gnmi.Path {
	reply := &gnmi.Path{Target: prefix.GetTarget(), Origin: prefix.GetOrigin()}
	if reply.Origin == "" {
		reply.Origin = path.GetOrigin()
	}
	if reply.Target == "" && reply.Origin == "" {
		return nil
	}
	return reply
}
