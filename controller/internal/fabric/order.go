package fabric

import (
	"context"
)

// Command tells a zone, through this member, to become Hidden or Visible.
func (r *Router) Command(ctx context.Context, zone ZoneID, desired Phase) error {
	return r.change(ctx, edit{zonePath(zone, "config", "desired-state"), encode(desired)})
}

// Give is Command with a note, or with the last note deleted, in one transaction.
func (r *Router) Give(ctx context.Context, zone ZoneID, order Order) error {
	note := edit{path: zonePath(zone, "config", "command-note")}
	if order.Note != "" {
		note.value = encode(order.Note)
	}
	return r.change(ctx, note, edit{zonePath(zone, "config", "desired-state"), encode(order.Desired)})
}

// DropNote deletes the note, and gives no command.
func (r *Router) DropNote(ctx context.Context, zone ZoneID) error {
	return r.change(ctx, edit{path: zonePath(zone, "config", "command-note")})
}
