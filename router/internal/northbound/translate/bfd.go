package translate

import (
	"cmp"
	"time"

	"isis-ttz/router/internal/config"
)

// bfd takes each timer from the IS-IS interface, or else from /bfd.
func (t *translator) bfd(in *isisCircuit) config.BFD {
	own := orZero(in.GetEnableBfd().GetConfig())
	if !own.GetEnabled() {
		return config.BFD{}
	}
	shared := orZero(t.device.GetBfd().GetInterfaces().GetInterface(in.GetInterfaceId()).GetConfig())
	b := config.DefaultBFD()
	b.Shutdown = !shared.GetEnabled()
	interval := func(onCircuit, inBFD uint32, unset time.Duration) time.Duration {
		return cmp.Or(time.Duration(cmp.Or(onCircuit, inBFD))*time.Microsecond, unset)
	}
	b.Transmit = interval(own.GetDesiredMinimumTxInterval(), shared.GetDesiredMinimumTxInterval(), b.Transmit)
	b.Receive = interval(own.GetRequiredMinimumReceive(), shared.GetRequiredMinimumReceive(), b.Receive)
	b.Multiplier = cmp.Or(own.GetDetectionMultiplier(), shared.GetDetectionMultiplier(), b.Multiplier)
	return b
}
