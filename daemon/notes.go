package daemon

import (
	"encoding/json"
	"fmt"

	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

// The names of the store's notes. They and the notes' JSON fields are part of its format.
const (
	settingsNote  = "settings"
	progressNote  = "progress"
	rejectedNote  = "rejected"
	trackerNote   = "tracker"
	deliveredNote = "delivered"
)

// notes are what the daemon keeps in the store beside the graph.
type notes struct {
	settings  settings
	progress  progress
	rejected  []querysock.RejectedRecord
	tracker   json.RawMessage
	delivered int64 // the number of the last alert that needs no sending
}

// progress says how much of the stream the stored graph accounts for.
type progress struct {
	Seq       uint64            `json:"seq"`
	Edges     int               `json:"edges"`
	Skipped   querysock.Skipped `json:"skipped"`
	Positions []position        `json:"positions,omitempty"`
}

// position is an [ingest.Position] as it is stored.
type position struct {
	Partition   int    `json:"partition"`
	Offset      int64  `json:"offset"`
	Fingerprint uint64 `json:"fingerprint"`
}

// readNotes also checks that the rest of the store, the graph aside, can be read.
func readNotes(store *snapshot.Store) (*notes, error) {
	n := new(notes)
	for name, into := range map[string]any{
		settingsNote:  &n.settings,
		progressNote:  &n.progress,
		rejectedNote:  &n.rejected,
		trackerNote:   &n.tracker,
		deliveredNote: &n.delivered,
	} {
		note, err := store.Note(name)
		if err != nil {
			return nil, err
		}
		if note != nil {
			if err := decodeStored("note "+name, note, into); err != nil {
				return nil, err
			}
		}
	}
	return n, store.Check()
}

func decodeStored(what string, value []byte, into any) error {
	if err := json.Unmarshal(value, into); err != nil {
		return fmt.Errorf("the store's %s is damaged: %w; restore a backup", what, err)
	}
	return nil
}
