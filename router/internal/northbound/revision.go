package northbound

import (
	"sync"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/translate"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/northbound/view"
	"isis-ttz/router/internal/pdu"
)

// revision is one valid configuration in its three forms. It is never changed.
type revision struct {
	written *tree.Node        // what the user wrote, secrets included; this is what is stored
	typed   *config.Router    // what the router runs
	public  func() *tree.Node // what clients read: no secrets, and the values in force beside the written ones
}

// newRevision translates and validates a whole configuration.
func newRevision(written *tree.Node) (*revision, error) {
	typed, err := translate.Router(written)
	if err != nil {
		return nil, err
	}
	public := func() *tree.Node { return view.NewPaths(written.Schema).Config(written, typed) }
	return &revision{written, typed, sync.OnceValue(public)}, nil
}

func (r *revision) zoneCodes() pdu.ZoneCodes {
	if r.typed.ISIS == nil {
		return pdu.DefaultZoneCodes()
	}
	return r.typed.ISIS.ZoneCodes
}

func (r *revision) zone() *config.Zone {
	if r.typed.ISIS == nil {
		return nil
	}
	return r.typed.ISIS.Zone
}
