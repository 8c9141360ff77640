package northbound

import (
	"context"
	"slices"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/gnmi/proto/gnmi_ext"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
)

// operation is one step of a Set.
type operation struct {
	kind  gnmi.UpdateResult_Operation
	path  *gnmi.Path
	value *gnmi.TypedValue

	query *tree.Query
	patch *tree.Node // nil in a delete
}

// Set carries out deletes, replaces and updates, in that order, as one
// transaction: the result is validated whole, stored, and then put in force.
func (s *service) Set(ctx context.Context, request *gnmi.SetRequest) (*gnmi.SetResponse, error) {
	response, err := s.set(context.WithoutCancel(ctx), request)
	s.audit.set(ctx, request, err)
	if err != nil {
		return nil, badInput(err, codes.NotFound)
	}
	return response, nil
}

func (s *service) set(ctx context.Context, request *gnmi.SetRequest) (*gnmi.SetResponse, error) {
	if u := userOf(ctx); !u.writes {
		return nil, status.Errorf(codes.PermissionDenied, "%.80q may only read", u.name)
	}
	options, err := optionsOf(request)
	if err != nil {
		return nil, err
	}
	operations, err := s.operations(request)
	if err != nil {
		return nil, err
	}
	var before, after *tree.Node
	change := func(base *revision) (*revision, config.Intent, error) {
		before = base.written
		after = base.written
		if options.report == parse {
			_, err := applyAll(base.written, operations)
			return base, config.NoIntent, err
		}
		next, command, err := s.edit(base, operations)
		if err == nil {
			after = next.written
		}
		return next, command, err
	}
	err = s.transact(ctx, options, len(operations) == 0, change)
	if err != nil {
		return nil, err
	}
	response := &gnmi.SetResponse{Prefix: request.GetPrefix(), Timestamp: time.Now().UnixNano()}
	for _, op := range operations {
		path := op.path
		if options.report == parse {
			path = op.canonicalPath(request.GetPrefix())
		}
		response.Response = append(response.Response, &gnmi.UpdateResult{Path: path, Op: op.kind})
	}
	if options.report != noReport {
		response.Extension, err = s.report(before, after)
	}
	return response, err
}

// operationsOf is the steps of a request, in the order in which they are taken.
func operationsOf(request *gnmi.SetRequest) []operation {
	var all []operation
	for _, path := range request.GetDelete() {
		all = append(all, operation{kind: gnmi.UpdateResult_DELETE, path: path})
	}
	for _, u := range request.GetReplace() {
		all = append(all, operation{kind: gnmi.UpdateResult_REPLACE, path: u.GetPath(), value: u.GetVal()})
	}
	for _, u := range request.GetUpdate() {
		all = append(all, operation{kind: gnmi.UpdateResult_UPDATE, path: u.GetPath(), value: u.GetVal()})
	}
	return all
}

// operations is operationsOf, with each path and value checked against the model.
func (s *service) operations(request *gnmi.SetRequest) ([]operation, error) {
	all := operationsOf(request)
	switch {
	case len(request.GetUnionReplace()) > 0:
		return nil, status.Error(codes.Unimplemented, "union_replace is not supported; use replace")
	case len(all) > maxOperations:
		return nil, status.Errorf(codes.ResourceExhausted, "the request has %d operations; the limit is %d",
			len(all), maxOperations)
	}
	nodes := 0
	for i := range all {
		op := &all[i]
		var err error
		if op.query, err = s.compile(request.GetPrefix(), op.path); err != nil {
			return nil, err
		}
		nodes += op.query.Nodes()
		if nodes > maxNodes {
			return nil, status.Errorf(codes.ResourceExhausted,
				"the paths stand for more than the limit of %d nodes of the model; use fewer wildcards", maxNodes)
		}
		if op.kind == gnmi.UpdateResult_DELETE {
			continue
		}
		target, err := op.query.Target()
		if err != nil {
			return nil, err
		}
		read := tree.Patch
		if op.kind == gnmi.UpdateResult_REPLACE {
			read = tree.Replacement
		}
		if op.patch, err = read(target, op.value); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (op operation) apply(root *tree.Node) (*tree.Node, error) {
	switch op.kind {
	case gnmi.UpdateResult_DELETE:
		return tree.Delete(root, op.query)
	case gnmi.UpdateResult_REPLACE:
		target, err := op.query.Target()
		return tree.Replace(root, op.patch, target), err
	}
	return tree.Merge(root, op.patch), nil
}

// canonicalPath is the path below the prefix as the router spells it or, if a name is a wildcard, as it came.
func (op operation) canonicalPath(prefix *gnmi.Path) *gnmi.Path {
	elems := op.query.Canonical()
	if elems == nil {
		return op.path
	}
	return &gnmi.Path{Elem: elems[len(prefix.GetElem()):]}
}

func applyAll(root *tree.Node, operations []operation) (_ *tree.Node, err error) {
	for _, op := range operations {
		if root, err = op.apply(root); err != nil {
			return nil, err
		}
	}
	return root, nil
}

// setOptions are the extensions of a Set.
type setOptions struct {
	commit *gnmi_ext.Commit
	report reportKind
}

func optionsOf(request *gnmi.SetRequest) (o setOptions, err error) {
	for _, e := range request.GetExtension() {
		switch report := reportAskedBy(e); {
		case e.GetCommit() != nil && o.commit == nil:
			o.commit = e.GetCommit()
		case report != noReport && o.report == noReport:
			o.report = report
		case e.GetCommit() != nil || report != noReport:
			return o, status.Error(codes.InvalidArgument, "an extension is given twice")
		default:
			return o, unsupported(e)
		}
	}
	if o.commit != nil && o.report.changesNothing() {
		return o, status.Errorf(codes.InvalidArgument, "%s changes nothing, so it cannot go with the commit extension",
			o.report)
	}
	return o, nil
}

// transact takes an edit as far as the extensions of its Set ask. A Set with no operation is empty.
func (s *service) transact(ctx context.Context, o setOptions, empty bool, edit edit) error {
	switch commit := o.commit; {
	case o.report == compare || o.report == parse:
		_, _, err := edit(s.running.current())
		return err
	case commit == nil && empty:
		return s.running.checkNonePending()
	case o.report == dryRun:
		return s.running.dryRun(ctx, edit)
	case commit == nil:
		return s.running.commit(ctx, edit)
	case commit.GetId() == "":
		return status.Error(codes.InvalidArgument, "the commit extension needs an id")
	case commit.GetCommit() != nil:
		return s.running.commitUnconfirmed(ctx, edit, commit.GetId(), commit.GetCommit().GetRollbackDuration())
	case !empty:
		return status.Error(codes.InvalidArgument,
			"a Set that confirms, cancels or extends a commit cannot change anything else")
	}
	return s.running.settle(ctx, o.commit)
}

// edit returns the result of the operations, and the command to the zone that
// they give by writing desired-state.
func (s *service) edit(base *revision, operations []operation) (*revision, config.Intent, error) {
	root, err := applyAll(base.written, operations)
	if err != nil {
		return nil, config.NoIntent, err
	}
	next, err := newRevision(root)
	if err != nil {
		return nil, config.NoIntent, err
	}
	desiredState := s.paths.ISIS.To("zones/zone/config/desired-state")
	writesDesiredState := func(op operation) bool { return op.patch.Has(desiredState) }
	if z := next.zone(); z != nil && slices.ContainsFunc(operations, writesDesiredState) {
		return next, z.Desired, nil
	}
	return next, config.NoIntent, nil
}
