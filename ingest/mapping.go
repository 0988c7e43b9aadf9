package ingest

import "github.com/thicket-graph/thicket/ingest/internal/mapping"

// Mapping says how a record becomes updates.
type Mapping struct{}

func (m Mapping) compile() (*mapping.Mapping, error) { return new(mapping.Mapping), nil }
