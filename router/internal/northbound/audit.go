package northbound

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/sirupsen/logrus"
	"google.golang.org/genproto/googleapis/rpc/code"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"isis-ttz/router/internal/northbound/tree"
)

// The limits of one line of the audit log.
const (
	auditedPaths     = 32
	auditedPathBytes = 512
)

// audit logs each Set: who, from where, which paths, and the outcome. Any value
// may be a secret, even one in the wrong leaf, so none is logged; nor is the
// text of an error that could quote one.
type audit struct{ log logrus.FieldLogger }

// set logs one Set. The request is nil if it was refused before it was read.
func (a audit) set(ctx context.Context, request *gnmi.SetRequest, err error) {
	operations := operationsOf(request)
	fields := userOf(ctx).fields(ctx)
	fields["outcome"] = code.Code_OK.String()
	if request != nil {
		fields["operations"] = len(operations)
	}
	var paths []string
	for _, op := range operations[:min(len(operations), auditedPaths)] {
		paths = append(paths, op.kind.String()+" "+auditedPath(request.GetPrefix(), op.path))
	}
	if paths != nil {
		fields["paths"] = paths
	}
	options, _ := optionsOf(request) // a problem with them is in err
	if options.report.changesNothing() {
		fields["mode"] = options.report
	}
	if options.commit != nil {
		c := options.commit.ProtoReflect()
		fields["commit"] = fmt.Sprintf("%.80s", options.commit.GetId())
		if action := c.WhichOneof(c.Descriptor().Oneofs().Get(0)); action != nil {
			fields["mode"] = action.Name()
		}
	}
	if err == nil {
		a.log.WithFields(fields).Info("gNMI Set")
		return
	}

	fields["outcome"] = code.Code(status.Code(badInput(err, codes.NotFound))).String()
	if s, ours := status.FromError(err); ours {
		fields["reason"] = s.Message()
	} else if placed, ok := errors.AsType[*tree.Error](err); ok && placed.Path != "" {
		fields["at"] = placed.Path
	}
	a.log.WithFields(fields).Warn("gNMI Set refused")
}

func (u user) fields(ctx context.Context) logrus.Fields {
	fields := logrus.Fields{"client": clientOf(ctx).String()}
	if u.name != "" {
		fields["user"] = u.name
	}
	if u.certificate != "" {
		fields["certificate"] = u.certificate
	}
	return fields
}

// auditedPath is a path as the client wrote it, which may be none of the model's.
func auditedPath(prefix, path *gnmi.Path) string {
	var b strings.Builder
	for _, elems := range [][]*gnmi.PathElem{prefix.GetElem(), path.GetElem()} {
		for _, elem := range elems {
			b.WriteString("/" + elem.GetName())
			for _, key := range slices.Sorted(maps.Keys(elem.GetKey())) {
				b.WriteString("[" + key + "=" + elem.GetKey()[key] + "]")
			}
			if b.Len() > auditedPathBytes {
				return b.String()[:auditedPathBytes] + "..."
			}
		}
	}
	return "/" + strings.TrimPrefix(b.String(), "/")
}
