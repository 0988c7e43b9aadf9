package snapshot

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/objstorage/objstorageprovider"
	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/thicket-graph/thicket/maintain"
)

const (
	maxBatchBytes = 32 << 20
	bulkFile      = "BULK"
)

// commitBulk writes a checkpoint as a sorted table, which Pebble takes in as atomically as a batch.
// One update can expire a whole window, and a batch must fit in memory and in 4 GB.
func (s *Store) commitBulk(db *pebble.DB, c *Checkpoint, small map[string][]byte) error {
	options := s.options()
	options.EnsureDefaults()
	file, err := options.FS.Create(s.path(bulkFile), vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	table := sstable.NewWriter(objstorageprovider.NewFileWritable(file), options.MakeWriterOptions(0, db.TableFormat()))
	pairs, vertices := lastByKey(c.Graph.Pairs, comparePairs), lastByKey(c.Graph.Vertices, compareVertices)
	if c.Sorted != nil {
		pages := pageReader{}
		var stop func()
		pages.next, stop = iter.Pull(c.Sorted)
		defer stop()
		pairs, vertices = overlay(pairs, pages.pairs, comparePairs), overlay(vertices, pages.vertices, compareVertices)
	}
	err = c.write(table, small, pairs, vertices)
	if err := errors.Join(err, table.Close()); err != nil {
		return err
	}
	return db.Ingest(context.Background(), []string{s.path(bulkFile)})
}

// pageReader splits pages in which all pairs come before all vertices.
type pageReader struct {
	next func() (maintain.Changes, bool)
	page maintain.Changes
}

func (r *pageReader) pairs(yield func(*maintain.PairState) bool) {
	for more := true; more; r.page, more = r.next() {
		for i := range r.page.Pairs {
			if !yield(&r.page.Pairs[i]) {
				return
			}
		}
		if len(r.page.Vertices) > 0 {
			return
		}
	}
}

func (r *pageReader) vertices(yield func(*maintain.VertexState) bool) {
	for more := true; more; r.page, more = r.next() {
		for i := range r.page.Vertices {
			if !yield(&r.page.Vertices[i]) {
				return
			}
		}
	}
}

// overlay merges two sorted series. Of two records with one key, it gives only the upper.
func overlay[T any](lower, upper iter.Seq[*T], compare func(a, b *T) int) iter.Seq[*T] {
	return func(yield func(*T) bool) {
		rest := slices.Collect(lower)
		for record := range upper {
			for ; len(rest) > 0 && compare(rest[0], record) <= 0; rest = rest[1:] {
				if compare(rest[0], record) < 0 && !yield(rest[0]) {
					return
				}
			}
			if !yield(record) {
				return
			}
		}
		slices.Values(rest)(yield)
	}
}

// lastByKey gives the last record of each key, in the order of their keys.
func lastByKey[T any](records []T, compare func(a, b *T) int) iter.Seq[*T] {
	places := make([]int, len(records))
	for i := range places {
		places[i] = i
	}
	slices.SortFunc(places, func(i, j int) int { return cmp.Or(compare(&records[i], &records[j]), j-i) })
	places = slices.CompactFunc(places, func(i, j int) bool { return compare(&records[i], &records[j]) == 0 })
	return func(yield func(*T) bool) {
		for _, i := range places {
			if !yield(&records[i]) {
				return
			}
		}
	}
}

func comparePairs(a, b *maintain.PairState) int {
	if a.Src == b.Src {
		return strings.Compare(a.Dst, b.Dst)
	}
	return cmp.Or(len(a.Src)-len(b.Src), strings.Compare(a.Src, b.Src))
}

func compareVertices(a, b *maintain.VertexState) int { return strings.Compare(a.ID, b.ID) }
