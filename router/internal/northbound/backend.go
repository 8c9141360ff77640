package northbound

import (
	"context"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Backend is the router behind the server. Its methods are called from many
// goroutines. What they return is a snapshot that nobody changes afterwards,
// and it is at least as new as all that the [Feed] has been told.
type Backend interface {
	// Check says why the running router would refuse a configuration that is
	// valid in itself. It changes nothing.
	Check(ctx context.Context, cfg *config.Router) error
	// Commit checks cfg once more and puts it in force, or changes nothing. A
	// command other than NoIntent is then given to the zone.
	Commit(ctx context.Context, cfg *config.Router, command config.Intent) error

	// Status is nil while IS-IS is not running.
	Status(ctx context.Context) (*state.ISIS, error)
	// Links are all the interfaces that the kernel has, in any order.
	Links(ctx context.Context) ([]state.Link, error)
	// Database is the LSPs of one level, sorted by ID.
	Database(ctx context.Context, level pdu.Level) ([]state.LSP, error)
	// Routes are the best route to each prefix, in any order.
	Routes(ctx context.Context) ([]state.Route, error)
	// Forecast is a dry run of the zone's walk, or nil with no zone. It may take seconds.
	Forecast(ctx context.Context) (*state.Forecast, error)
}
