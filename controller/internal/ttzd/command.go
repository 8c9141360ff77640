package ttzd

import (
	"context"

	"isis-ttz/controller/internal/network"
)

// SetDesiredState tells a zone, through this member, to become hidden or visible.
func (c *Client) SetDesiredState(ctx context.Context, zone network.ZoneID, desired network.Phase) error {
	return c.change(ctx, edit{zonePath(zone, "config", "desired-state"), encode(desired)})
}

// SendCommand sets the desired state and the note in one transaction. A command with no note deletes the last one.
func (c *Client) SendCommand(ctx context.Context, zone network.ZoneID, command network.Command) error {
	note := edit{path: zonePath(zone, "config", "command-note")}
	if command.Note != "" {
		note.value = encode(command.Note)
	}
	return c.change(ctx, note, edit{zonePath(zone, "config", "desired-state"), encode(command.Desired)})
}

// DropNote deletes the note, and gives no command.
func (c *Client) DropNote(ctx context.Context, zone network.ZoneID) error {
	return c.change(ctx, edit{path: zonePath(zone, "config", "command-note")})
}
