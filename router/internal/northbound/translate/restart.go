package translate

import (
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

func restart(in *isisInstance) config.Restart {
	global := in.GetGlobal().GetGracefulRestart().GetConfig()
	r := config.Restart{
		HelperOnly:    global.GetHelperOnly(),
		UnplannedOnly: global.GetNonPlannedOnly(),
		T1:            seconds(global.GetInterfaceTimer()),
		T1Expirations: int(global.GetInterfaceTimeExpirations()),
		Drain:         seconds(global.GetDrainTime()),
	}
	for level := range pdu.BothLevels.All {
		own := orZero(in.GetLevels().GetLevel(uint8(level)).GetGracefulRestart().GetConfig())
		if own.Enabled == nil && global.GetEnabled() || own.GetEnabled() {
			r.Levels |= level.Set()
		}
		r.T2[level.Index()] = seconds(optional[uint16](own.RestartTime).Or(global.GetRestartTime()))
	}
	return r
}

func circuitRestart(in *isisCircuit, c *config.Circuit) {
	own := orZero(in.GetGracefulRestart().GetConfig())
	if own.InterfaceTimer != nil {
		c.RestartT1 = config.Some(seconds(*own.InterfaceTimer))
	}
	if own.InterfaceTimeExpirations != nil {
		c.RestartT1Expirations = config.Some(int(*own.InterfaceTimeExpirations))
	}
}
