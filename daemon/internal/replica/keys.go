package replica

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/thicket-graph/thicket/snapshot"
)

// The records' keys and their header are a format that every later release reads. docs/storage.md describes it.
const (
	claimKind  = "claim"
	commitKind = "commit"
	noteKind   = "note"
	termHeader = "term"

	// partBytes keeps a record within a broker's default limit.
	partBytes = 512 << 10
)

// An item is a note, or an entry of a log.
type item struct {
	note string
	log  snapshot.Log
	at   int64
}

func (a item) compare(b item) int {
	return cmp.Or(cmp.Compare(a.note, b.note), cmp.Compare(a.log, b.log), cmp.Compare(a.at, b.at))
}

// A key names one part of an item's value.
type key struct {
	item
	part int
}

func (k key) encode(graph string) []byte {
	if k.note != "" {
		return fmt.Appendf(nil, "%s/%s/%s/%d", graph, noteKind, k.note, k.part)
	}
	return fmt.Appendf(nil, "%s/%c/%d/%d", graph, k.log, k.at, k.part)
}

// decodeKey takes what follows the graph's name.
func decodeKey(kind, rest string) (k key, ok bool) {
	name, number, _ := strings.Cut(rest, "/")
	part, err := strconv.ParseUint(number, 10, 10)
	if err != nil {
		return k, false
	}
	if kind == noteKind {
		return key{item{note: name}, int(part)}, name != ""
	}
	at, err := strconv.ParseInt(name, 10, 64)
	if err != nil || len(kind) != 1 {
		return k, false
	}
	return key{item{log: snapshot.Log(kind[0]), at: at}, int(part)}, true
}

// claimKey is never used again, so compaction leaves every claim in its place.
func claimKey(graph, term string) []byte { return fmt.Appendf(nil, "%s/%s/%s", graph, claimKind, term) }

// commitKey alternates. A deposed leader writes at most one batch too many, and compaction
// must not let that one's commit replace the last that counts.
func commitKey(graph, term string, batch int) []byte {
	return fmt.Appendf(nil, "%s/%s/%s/%d", graph, commitKind, term, batch%2)
}
