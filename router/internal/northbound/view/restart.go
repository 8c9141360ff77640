package view

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
)

// restartInForce sets what levels and interfaces inherit.
func restartInForce(isis *tree.Node, c *config.ISIS) {
	for level := range c.Levels.All {
		s := isis.At("levels/level", number(level)).At("graceful-restart/state")
		s.Set("enabled", boolean(c.Restart.Levels.Has(level)))
		s.Set("restart-time", number(uint16(c.Restart.T2[level.Index()]/time.Second)))
	}
	for _, circuit := range c.Circuits {
		s := isis.At("interfaces/interface", string(circuit.Interface)).At("graceful-restart/state")
		s.Set("interface-timer", number(uint16(circuit.RestartT1.Or(c.Restart.T1)/time.Second)))
		s.Set("interface-time-expirations", number(uint16(circuit.RestartT1Expirations.Or(c.Restart.T1Expirations))))
	}
}
