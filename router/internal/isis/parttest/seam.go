package parttest

import (
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/isis/member"
	"isis-ttz/router/internal/state"
)

// Seam gives the answers of plain IS-IS, unless a test connects it and has it join a zone.
type Seam = *member.Member

func newSeam(is *instance.Instance) Seam { return member.New(is, state.Walk{}) }
