package northbound

import (
	"context"
	"errors"
	"fmt"

	"isis-ttz/router/internal/northbound/tree"
)

// forecast has the dry run done for a query that names it. One runs at a time,
// so that however many clients ask, the protocol keeps its share of the machine.
func (s *service) forecast(ctx context.Context, q *tree.Query) (*tree.Node, error) {
	if !s.paths.NamesForecast(q) {
		return nil, nil // a nil node is an absent one
	}
	if err := s.forecasting.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer s.forecasting.Release(1)
	limited, cancel := context.WithTimeout(ctx, s.limits.forecast)
	defer cancel()
	f, err := s.backend.Forecast(limited)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		return nil, fmt.Errorf("the dry run has not ended within the limit of %s: %w", s.limits.forecast, err)
	}
	return s.paths.Forecast(q, f), err
}
