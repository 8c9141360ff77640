package northbound

import (
	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/gnmi/proto/gnmi_ext"
	"google.golang.org/protobuf/proto"

	"isis-ttz/router/internal/northbound/tree"
)

// reportKind is the message of our experimental extension, by which a Set asks
// what it changes. Only the router can tell: it alone has the secrets, and knows
// which spellings are one value. A server that lacks the extension refuses it.
type reportKind string

const (
	noReport reportKind = ""
	report   reportKind = "report"  // carry the Set out, and report its changes
	dryRun   reportKind = "dry-run" // report the changes of a Set that would succeed now
	compare  reportKind = "compare" // report those of a valid Set, whatever the router is doing
	parse    reportKind = "parse"   // only check each path and value against the model
)

func (k reportKind) changesNothing() bool { return k == dryRun || k == compare || k == parse }

func reportAskedBy(e *gnmi_ext.Extension) reportKind {
	r := e.GetRegisteredExt()
	kind := reportKind(r.GetMsg())
	if r.GetId() == gnmi_ext.ExtensionID_EID_EXPERIMENTAL && (kind == report || kind.changesNothing()) {
		return kind
	}
	return noReport
}

// report answers with a GetResponse of two notifications: the leaves that differ
// as they were, and as they are. A secret has no value in either.
func (s *service) report(before, after *tree.Node) ([]*gnmi_ext.Extension, error) {
	message, err := proto.Marshal(&gnmi.GetResponse{
		Notification: []*gnmi.Notification{s.only(before, after), s.only(after, before)},
	})
	registered := &gnmi_ext.RegisteredExtension{Id: gnmi_ext.ExtensionID_EID_EXPERIMENTAL, Msg: message}
	return []*gnmi_ext.Extension{{Ext: &gnmi_ext.Extension_RegisteredExt{RegisteredExt: registered}}}, err
}

// only returns the leaves that one configuration has and the other has not.
func (s *service) only(one, other *tree.Node) *gnmi.Notification {
	n := new(gnmi.Notification)
	add := func(at tree.Path, value *gnmi.TypedValue) {
		n.Update = append(n.Update, &gnmi.Update{Path: &gnmi.Path{Elem: at.Elems()}, Val: value})
	}
	for change := range s.schema.Everything().Diff(s.paths.Root, other, one) {
		switch {
		case change.Leaf == nil:
		case change.Leaf.Schema.Secret():
			add(change.Path, nil)
		default:
			add(change.Path, change.Leaf.Value(gnmi.Encoding_JSON))
		}
	}
	for list, order := range tree.Reordered(other, one) {
		add(list, order)
	}
	return n
}
