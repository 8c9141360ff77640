package inventory

import (
	"context"
	"fmt"
	"time"
)

// RequestTimeout bounds the reading of one node, or one change to it.
const RequestTimeout = 20 * time.Second

// WithRequestTimeout returns a context for one request to a node. When the time is up, its cause says so.
func WithRequestTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, RequestTimeout, fmt.Errorf("no answer in %v", RequestTimeout))
}
