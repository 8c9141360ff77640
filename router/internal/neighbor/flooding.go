package neighbor

import (
	"time"

	"isis-ttz/router/internal/pdu"
)

// OwnFlooding returns the flooding parameters of ttzd (RFC 9681). Its window
// fills a small part of a link's socket buffer, and a PSNP has room for no more entries.
func OwnFlooding() pdu.Flooding {
	const window = 1024
	return pdu.Flooding{
		Burst:        window,
		Interval:     10 * time.Microsecond,
		PerPSNP:      90,
		PSNPInterval: 20 * time.Millisecond,
		Window:       window,
	}
}

// The flooding parameters of a neighbour that sends none, like FRR. It acknowledges
// every two seconds, and reads nothing while it computes.
const (
	// AssumedBurst is how many LSPs of full size fit in Linux's default socket buffer, which FRR has.
	AssumedBurst    = 64
	AssumedInterval = 100 * time.Microsecond
)
