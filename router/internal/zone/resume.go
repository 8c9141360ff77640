package zone

// Resume takes up what this member said in its last life, from its own LSPs as
// the network holds them, so that it says the same again.
func (z *Zone) Resume() {
	z.Read()
	if self := z.home().roster.members[z.Self]; self != nil && self.live && self.named {
		z.shown = self.status.Shown
		if z.home().survey.leader == self {
			z.turn = self.status.Turn
		}
	}
}

// newSettleMillis is the figure that a new leadership starts with: the virtual
// node's, if this member wrote that before it restarted.
func (z *Zone) newSettleMillis() uint32 {
	if v := z.home().own[z.virtual]; v.Token == z.Token {
		return v.SettleMillis
	}
	return 0
}
