package rings

import (
	"fmt"
	"slices"

	"github.com/thicket-graph/thicket/querysock"
)

// alertSetBytes bounds the IDs of each set in an alert. Four such sets fit in
// Kafka's default record of 1 MB even if JSON escapes every byte.
const alertSetBytes = 32 << 10

// tracked is a ring followed over time. It is open once it has raised an alert.
type tracked struct {
	ID string `json:"id"`

	// The ring as last detected.
	Sources []string `json:"sources"`
	Targets []string `json:"targets"`
	Edges   int      `json:"edges"`

	// What people know of it: its size at the last alert, or its greatest
	// during the warm-up.
	KnownAccounts []string `json:"known_accounts"`
	KnownEdges    int      `json:"known_edges"`

	Alerts    int             `json:"alerts"`
	Announced *querysock.Ring `json:"announced"` // in the last alert
}

func (r *tracked) follow(ring *querysock.Ring) {
	r.Sources, r.Targets, r.Edges = ring.Sources.IDs, ring.Targets.IDs, ring.Edges
}

// acceptAsUsual takes the ring as one of the site's own groups.
func (r *tracked) acceptAsUsual(ring *querysock.Ring) {
	if ring.Accounts > len(r.KnownAccounts) {
		r.KnownAccounts = accounts(ring)
	}
	r.KnownEdges = max(r.KnownEdges, ring.Edges)
}

// outgrown reports whether the ring is much more than people know of.
func (r *tracked) outgrown(ring *querysock.Ring) bool {
	return float64(ring.Accounts) >= growth*float64(len(r.KnownAccounts)) ||
		float64(ring.Edges) >= growth*growth*float64(r.KnownEdges)
}

// announce returns an alert about the ring, and notes that people know of it.
func (r *tracked) announce(kind querysock.AlertKind, ring *querysock.Ring) querysock.Alert {
	brief := *ring
	brief.Sources, brief.Targets, brief.Members = *alertSet(ring.Sources.IDs), *alertSet(ring.Targets.IDs), nil
	before, now := r.KnownAccounts, accounts(ring)
	r.Announced, r.KnownAccounts, r.KnownEdges = &brief, now, max(r.KnownEdges, ring.Edges)

	a := r.alert(kind)
	if kind == querysock.RingGrew {
		a.Joined, a.Left = alertSet(without(now, before)), alertSet(without(before, now))
	}
	return a
}

func (r *tracked) alert(kind querysock.AlertKind) querysock.Alert {
	r.Alerts++
	return querysock.Alert{ID: fmt.Sprintf("%s-%d", r.ID, r.Alerts), Kind: kind, Ring: r.Announced}
}

func accounts(ring *querysock.Ring) []string {
	ids := slices.Concat(ring.Sources.IDs, ring.Targets.IDs)
	slices.Sort(ids)
	return slices.Compact(ids)
}

func alertSet(ids []string) *querysock.Set {
	kept, bytes := 0, 0
	for _, id := range ids {
		bytes += len(id) + 1
		if bytes > alertSetBytes {
			break
		}
		kept++
	}
	return &querysock.Set{Size: len(ids), IDs: ids[:kept]}
}

// without returns the IDs of a that are not in b, which is sorted.
func without(a, b []string) []string {
	return slices.DeleteFunc(slices.Clone(a), func(id string) bool {
		_, found := slices.BinarySearch(b, id)
		return found
	})
}

// countShared counts the IDs that are in both sorted lists.
func countShared(a, b []string) int {
	if len(a) > len(b) {
		a, b = b, a
	}
	return len(a) - len(without(a, b))
}
