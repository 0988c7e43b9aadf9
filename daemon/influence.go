package daemon

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"

	"github.com/thicket-graph/thicket/maintain"
)

func influenceUpdates(values map[string]float64) []maintain.Update {
	updates := make([]maintain.Update, 0, len(values))
	for id, value := range values {
		updates = append(updates, maintain.Update{Op: maintain.SetInfluence, Vertex: id, Value: value})
	}
	return updates
}

// influenceDigest lets a restart tell new values from those that the store has had.
func influenceDigest(values map[string]float64) string {
	hash := sha256.New()
	for _, id := range slices.Sorted(maps.Keys(values)) {
		fmt.Fprintf(hash, "%d %s %b\n", len(id), id, values[id])
	}
	return hex.EncodeToString(hash.Sum(nil))
}
