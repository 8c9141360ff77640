package operate

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"isis-ttz/controller/internal/network"
)

const journalVersion = 1

// The limits of a journal, which must fit a command-note even if every character is escaped.
const (
	maxPreexistingFailures = 32
	maxWhy                 = 400
)

// journal records what is left to do of a migration. It is the command-note of every member, written in one
// transaction with the command, so it outlives the controller and any other controller finds it.
type journal struct {
	Version int `json:"ttzctl"`
	// Started tells one migration from the next.
	Started  time.Time `json:"started"`
	Deadline time.Time `json:"deadline"`
	Keep     bool      `json:"no_rollback,omitempty"`
	preexistingFailures
	// Why is set once a rollback is owed. Until then a verification is.
	Why string `json:"rollback_because,omitempty"`
}

func (j *journal) goal() network.Phase {
	if j.Why != "" {
		return network.Visible
	}
	return network.Hidden
}

func (j *journal) command() network.Command {
	stored := *j
	if why := []rune(j.Why); len(why) > maxWhy {
		stored.Why = string(why[:maxWhy]) + "…"
	}
	// A journal has only plain values, whose encoding cannot fail.
	text, _ := json.Marshal(stored)
	return network.Command{Desired: j.goal(), Note: string(text)}
}

// journalOf returns a member's journal, unless a command from elsewhere has made it void.
func journalOf(z *network.Zone) *journal {
	var j journal
	if z == nil || json.Unmarshal([]byte(z.OwnCommand.Note), &j) != nil {
		return nil
	}
	if j.Version != journalVersion || j.goal() != z.Desired {
		return nil
	}
	return &j
}

// supersedes reports whether a journal is of a later migration than another, or of the same one once that has failed.
func (j *journal) supersedes(other *journal) bool {
	return j.Started.After(other.Started) || j.Started.Equal(other.Started) && j.Why != ""
}

// openJournal returns the newest of the members' journals, or nil. They differ
// where a controller was stopped between two members, or could not reach one.
func openJournal(members []*network.View) (newest *journal) {
	for _, v := range members {
		if j := journalOf(v.Zone); j != nil && (newest == nil || j.supersedes(newest)) {
			newest = j
		}
	}
	return newest
}

// closeJournal deletes the journals whose goal has been reached.
func (m *migration) closeJournal(ctx context.Context, goal network.Phase) {
	for _, r := range m.members.routers {
		if j := journalOf(r.Read(ctx, network.WithPhase).Zone); j != nil && j.goal() == goal {
			if err := r.TTZD.DropNote(ctx, m.Zone); err != nil {
				m.Warn(fmt.Errorf("%w (its command-note stays, so the next migrate repeats this one's last step)", err))
			}
		}
	}
}
