package store

import (
	"fmt"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// WalkFile holds where the router's zone is on its walk.
const WalkFile = "walk.json"

// walkFile has a shape of its own, so that no change to the core's types can
// change the format unnoticed.
type walkFile struct {
	header
	Zone       uint32 `json:"zone-id"`
	Token      uint64 `json:"token,string"`
	Configured string `json:"configured-state"`
	Command    struct {
		Counter uint32 `json:"counter"`
		Hide    bool   `json:"hide"`
		Prepare bool   `json:"prepare"`
	} `json:"command"`
	Order struct {
		Counter      uint32 `json:"counter"`
		Stage        string `json:"stage"`
		Backward     bool   `json:"backward"`
		CrossingCost uint32 `json:"crossing-cost"`
		RampSteps    uint16 `json:"ramp-steps"`
		Seceded      bool   `json:"seceded"`
	} `json:"order"`
}

func stageNames() map[pdu.ZoneStage]string {
	return map[pdu.ZoneStage]string{
		pdu.StageVisible:    "visible",
		pdu.StageWithdrawn:  "withdrawn",
		pdu.StageOffered:    "offered",
		pdu.StageRamp:       "ramp",
		pdu.StageHandedOver: "handed-over",
		pdu.StageFiltered:   "filtered",
		pdu.StagePurged:     "purged",
		pdu.StageHidden:     "hidden",
	}
}

func intentNames() []string {
	return []string{
		config.NoIntent: "",
		config.Visible:  "visible",
		config.Hidden:   "hidden",
		config.Prepared: "prepared",
	}
}

// Walk returns the stored walk, or the zero value.
func (s *Store) Walk() (state.Walk, error) {
	f, err := load[walkFile](s, WalkFile)
	if f == nil {
		return state.Walk{}, err
	}
	configured := slices.Index(intentNames(), f.Configured)
	if configured < 0 {
		return state.Walk{}, s.damaged(WalkFile, fmt.Errorf("%.80q is no state of a zone", f.Configured))
	}
	for stage, name := range stageNames() {
		if name != f.Order.Stage {
			continue
		}
		return state.Walk{
			Zone:       pdu.ZoneID(f.Zone),
			Token:      pdu.ZoneToken(f.Token),
			Configured: config.Intent(configured),
			Command:    pdu.ZoneCommand{Counter: f.Command.Counter, Hide: f.Command.Hide, Prepare: f.Command.Prepare},
			Order: pdu.ZoneOrder{
				Counter:      f.Order.Counter,
				Stage:        stage,
				Backward:     f.Order.Backward,
				CrossingCost: pdu.Metric(f.Order.CrossingCost),
				RampSteps:    f.Order.RampSteps,
				Seceded:      f.Order.Seceded,
			},
		}, nil
	}
	return state.Walk{}, s.damaged(WalkFile, fmt.Errorf("%.80q is no stage", f.Order.Stage))
}

// SaveWalk replaces the stored walk.
func (s *Store) SaveWalk(w state.Walk) error {
	stage, known := stageNames()[w.Order.Stage]
	if !known {
		return fmt.Errorf("%s has no name for stage %d", WalkFile, w.Order.Stage)
	}
	f := walkFile{
		header:     header{formatVersion},
		Zone:       uint32(w.Zone),
		Token:      uint64(w.Token),
		Configured: intentNames()[w.Configured],
	}
	f.Command.Counter = w.Command.Counter
	f.Command.Hide = w.Command.Hide
	f.Command.Prepare = w.Command.Prepare
	f.Order.Counter = w.Order.Counter
	f.Order.Stage = stage
	f.Order.Backward = w.Order.Backward
	f.Order.CrossingCost = uint32(w.Order.CrossingCost)
	f.Order.RampSteps = w.Order.RampSteps
	f.Order.Seceded = w.Order.Seceded
	return save(s, WalkFile, f)
}
