package daemon

import (
	"encoding/json"

	"github.com/thicket-graph/thicket/daemon/internal/clockguard"
	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

// The names of the store's notes. They and the notes' JSON fields are part of its format.
const (
	settingsNote = "settings"
	progressNote = "progress"
	rejectedNote = "rejected"
	trackerNote  = "tracker"
	placesNote   = "places"
	scrubNote    = "scrub"
	clockNote    = "clock"
)

// notes are what the daemon keeps in the store beside the graph.
type notes struct {
	settings settings
	progress progress
	rejected []querysock.RejectedRecord
	tracker  json.RawMessage
	scrub    bool // the files still hold something that was erased
	clock    clockguard.State
}

// progress says how much of the stream the stored graph accounts for.
type progress struct {
	Seq       uint64            `json:"seq"`
	Edges     int               `json:"edges"`
	Skipped   querysock.Skipped `json:"skipped"`
	Positions []position        `json:"positions,omitempty"`
}

// readNotes also checks that the rest of the store, the graph aside, can be read.
func readNotes(store *snapshot.Store) (*notes, error) {
	n := new(notes)
	for name, into := range map[string]any{
		settingsNote: &n.settings,
		progressNote: &n.progress,
		rejectedNote: &n.rejected,
		trackerNote:  &n.tracker,
		scrubNote:    &n.scrub,
		clockNote:    &n.clock,
	} {
		if err := stored.Note(store, name, into); err != nil {
			return nil, err
		}
	}
	return n, store.Check()
}
