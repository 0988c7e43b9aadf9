package daemon

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/thicket-graph/thicket/maintain"
)

// influenceOverlay lays [Config.Influence] over the stored graph as it loads. Applied as updates,
// the values would count toward seq, and replicas would no longer agree on it.
type influenceOverlay struct {
	changed []maintain.VertexState // for the first checkpoint
}

func (o *influenceOverlay) over(pages iter.Seq2[maintain.Changes, error], values map[string]float64) iter.Seq2[maintain.Changes, error] {
	return func(yield func(maintain.Changes, error) bool) {
		unseen := maps.Clone(values)
		var last maintain.Changes
		for page, err := range pages {
			for i := range page.Vertices {
				vertex := &page.Vertices[i]
				if value, ok := values[vertex.ID]; ok {
					vertex.Given = value
					o.changed = append(o.changed, *vertex)
					delete(unseen, vertex.ID)
				}
			}
			if last = page; !yield(page, err) {
				return
			}
		}
		last.Pairs, last.Vertices = nil, nil
		for id, value := range unseen {
			if value != 0 {
				last.Vertices = append(last.Vertices, maintain.VertexState{ID: id, Appeared: maintain.Never, RemovedAt: maintain.Never, Given: value})
			}
		}
		o.changed = append(o.changed, last.Vertices...)
		yield(last, nil)
	}
}

func influenceDigest(values map[string]float64) string {
	hash := sha256.New()
	for _, id := range slices.Sorted(maps.Keys(values)) {
		fmt.Fprintf(hash, "%d %s %b\n", len(id), id, values[id])
	}
	return hex.EncodeToString(hash.Sum(nil))
}
