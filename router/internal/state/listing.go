package state

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// Listing is what a neighbour outside the zone holds of it, by one complete set of CSNPs.
type Listing struct {
	Interface config.InterfaceName
	Level     pdu.Level
	Neighbor  pdu.SystemID
	Received  time.Time      // when the first CSNP came
	LSPs      []pdu.LSPEntry // the live ones of members and of the virtual node; never modified
	Truncated bool
}
