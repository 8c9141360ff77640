package ttzd

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/gnmi/proto/gnmi_ext"
	"github.com/openconfig/ygot/ygot"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
)

// protocolPath is what a path that starts with isis is below.
const protocolPath = "/network-instances/network-instance[name=DEFAULT]" +
	"/protocols/protocol[identifier=ISIS][name=DEFAULT]/"

// ErrRejected marks an edit that a router has judged, and not taken.
var ErrRejected = errors.New("the router refuses")

// ConfigPath is a gNMI path in full.
type ConfigPath string

// ParseConfigPath takes a gNMI path, in which isis may stand for the IS-IS instance.
func ParseConfigPath(text string) (ConfigPath, error) {
	full := "/" + strings.Trim(text, "/")
	if strings.HasPrefix(full+"/", "/isis/") {
		full = protocolPath + full[1:]
	}
	if _, err := ConfigPath(full).gnmi(); err != nil {
		return "", fmt.Errorf("%q is no path, as is /interfaces/interface[name=eth1]/config: %w", text, err)
	}
	return ConfigPath(full), nil
}

// Short is the path as people write it.
func (p ConfigPath) Short() string {
	if rest, ok := strings.CutPrefix(string(p), protocolPath+"isis"); ok {
		return "isis" + rest
	}
	return string(p)
}

func (p ConfigPath) gnmi() (*gnmi.Path, error) { return ygot.StringToStructuredPath(string(p)) }

// Setting is the configuration at one path.
type Setting struct {
	Path  ConfigPath      `json:"path"`
	Value json.RawMessage `json:"value"`
}

func settingsOf(notifications ...*gnmi.Notification) (all []Setting, err error) {
	for _, n := range notifications {
		for _, u := range n.GetUpdate() {
			path, err := ygot.PathToString(u.GetPath())
			if err != nil {
				return nil, fmt.Errorf("its gNMI reply: %w", err)
			}
			all = append(all, Setting{ConfigPath(path), u.GetVal().GetJsonVal()})
		}
	}
	return all, nil
}

// Config returns what is configured at each match of a path, less the secrets.
func (c *Client) Config(ctx context.Context, at ConfigPath) ([]Setting, error) {
	return c.settings(ctx, at, gnmi.GetRequest_CONFIG)
}

func (c *Client) settings(
	ctx context.Context, at ConfigPath, kind gnmi.GetRequest_DataType,
) (all []Setting, err error) {
	path, err := at.gnmi()
	if err != nil {
		return nil, err
	}
	err = c.withServer(ctx, func(ctx context.Context, server gnmi.GNMIClient) error {
		reply, err := server.Get(ctx, &gnmi.GetRequest{Path: []*gnmi.Path{path}, Type: kind})
		if err != nil && status.Code(err) != codes.NotFound {
			return c.explain(err)
		}
		all, err = settingsOf(reply.GetNotification()...)
		return err
	})
	return all, err
}

func (c *Client) withServer(ctx context.Context, f func(context.Context, gnmi.GNMIClient) error) error {
	return c.request(ctx, func(ctx context.Context) error {
		ctx, server, err := c.open(ctx)
		if err != nil {
			return err
		}
		return f(ctx, server)
	})
}

// ConfigEdit is one transaction: the deletes, and then the values.
type ConfigEdit struct {
	Delete []ConfigPath
	Values []ConfigValue
	// Replace makes each value take the place of all that is at its path. Otherwise they are merged.
	Replace bool
}

// ConfigValue is what to write at a path.
type ConfigValue struct {
	Path ConfigPath
	// Text is a leaf's value, or YAML or JSON as in a startup file.
	Text string
}

// EditMode is how far a router takes an edit. The values are those of its extension of gNMI.
type EditMode string

// The modes.
const (
	Apply EditMode = "report"
	// DryRun makes all the checks, and no change.
	DryRun EditMode = "dry-run"
	// Compare is a dry run that disregards the state that the router is in.
	Compare EditMode = "compare"
	// Parse checks only each path and value, and not the configuration that they make.
	Parse EditMode = "parse"
)

// Difference is a leaf that an edit changes, or a list whose order it changes.
type Difference struct {
	Path ConfigPath      `json:"path"`
	Old  json.RawMessage `json:"old,omitempty"`
	New  json.RawMessage `json:"new,omitempty"`
}

// Edit has the router read the text, so that it means what it would in a startup file.
func (c *Client) Edit(ctx context.Context, e ConfigEdit, mode EditMode) ([]Difference, error) {
	reply, err := c.send(ctx, e, mode)
	if err != nil {
		return nil, err
	}
	all, err := differencesIn(reply)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.node.Name, err)
	}
	return all, nil
}

func (c *Client) send(ctx context.Context, e ConfigEdit, mode EditMode) (reply *gnmi.SetResponse, err error) {
	request, err := e.request(mode)
	if err != nil {
		return nil, err
	}
	err = c.withServer(ctx, func(ctx context.Context, server gnmi.GNMIClient) error {
		switch reply, err = server.Set(ctx, request); status.Code(err) {
		case codes.OK:
			return nil
		case codes.InvalidArgument, codes.NotFound, codes.FailedPrecondition, codes.PermissionDenied, codes.Internal:
			reason := strings.ReplaceAll(status.Convert(err).Message(), protocolPath+"isis", "isis")
			return fmt.Errorf("%w: %s", ErrRejected, reason)
		default:
			return c.explain(err)
		}
	})
	return reply, err
}

func (e ConfigEdit) request(mode EditMode) (*gnmi.SetRequest, error) {
	extension := &gnmi_ext.RegisteredExtension{Id: gnmi_ext.ExtensionID_EID_EXPERIMENTAL, Msg: []byte(mode)}
	request := &gnmi.SetRequest{
		Extension: []*gnmi_ext.Extension{{Ext: &gnmi_ext.Extension_RegisteredExt{RegisteredExt: extension}}},
	}
	for _, p := range e.Delete {
		path, err := p.gnmi()
		if err != nil {
			return nil, err
		}
		request.Delete = append(request.Delete, path)
	}
	var updates []*gnmi.Update
	for _, v := range e.Values {
		path, err := v.Path.gnmi()
		if err != nil {
			return nil, err
		}
		value := &gnmi.TypedValue{Value: &gnmi.TypedValue_AsciiVal{AsciiVal: v.Text}}
		updates = append(updates, &gnmi.Update{Path: path, Val: value})
	}
	if e.Replace {
		request.Replace = updates
	} else {
		request.Update = updates
	}
	return request, nil
}

func differencesIn(reply *gnmi.SetResponse) ([]Difference, error) {
	var report gnmi.GetResponse
	extensions := reply.GetExtension()
	hasReport := len(extensions) == 1 && proto.Unmarshal(extensions[0].GetRegisteredExt().GetMsg(), &report) == nil
	if !hasReport || len(report.GetNotification()) != 2 {
		return nil, errors.New("its gNMI reply does not say what the edit changes")
	}
	before, errBefore := settingsOf(report.GetNotification()[0])
	after, errAfter := settingsOf(report.GetNotification()[1])
	shown := func(s Setting) json.RawMessage {
		if s.Value == nil {
			return encode("(secret)")
		}
		return s.Value
	}
	byPath := map[ConfigPath]Difference{}
	for _, s := range before {
		byPath[s.Path] = Difference{Path: s.Path, Old: shown(s)}
	}
	for _, s := range after {
		byPath[s.Path] = Difference{Path: s.Path, Old: byPath[s.Path].Old, New: shown(s)}
	}
	sorted := slices.SortedFunc(maps.Values(byPath), func(a, b Difference) int { return cmp.Compare(a.Path, b.Path) })
	return sorted, errors.Join(errBefore, errAfter)
}
