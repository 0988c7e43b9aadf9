package snapshot

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/objstorage/objstorageprovider"
	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/thicket-graph/thicket/maintain"
)

const (
	maxBatchBytes = 32 << 20
	maxTableBytes = 32 << 20
	bulkFolder    = "BULK"
)

// commitBulk writes a checkpoint as sorted tables, which Pebble takes in as atomically as a batch.
// One update can expire a whole window, and a batch must fit in memory and in 4 GB.
func (s *Store) commitBulk(db *pebble.DB, c *Checkpoint, small map[string][]byte) error {
	options := s.options()
	options.EnsureDefaults()
	tables := &tableSink{fs: options.FS, folder: s.path(bulkFolder), size: s.maxTableBytes, options: options.MakeWriterOptions(0, db.TableFormat())}
	if err := tables.fs.MkdirAll(tables.folder, 0o700); err != nil {
		return err
	}
	pairs, vertices := lastByKey(c.Graph.Pairs, comparePairs), lastByKey(c.Graph.Vertices, compareVertices)
	if c.Sorted != nil {
		pages := pageReader{}
		var stop func()
		pages.next, stop = iter.Pull(c.Sorted)
		defer stop()
		pairs, vertices = overlay(pairs, pages.pairs, comparePairs), overlay(vertices, pages.vertices, compareVertices)
	}
	if err := errors.Join(c.write(tables, small, pairs, vertices), tables.close()); err != nil {
		return err
	}
	if err := db.Ingest(context.Background(), tables.paths); err != nil {
		return err
	}
	_ = tables.fs.RemoveAll(tables.folder) // the next start tries again
	return nil
}

// A tableSink writes rising keys to one table after another. The graph starts a table of its own, which in a new store
// overlaps no other, and so goes to the last level without being rewritten.
type tableSink struct {
	fs      vfs.FS
	folder  string
	size    uint64 // of a full table, which bounds what a compaction must rewrite
	options sstable.WriterOptions

	paths   []string
	table   *sstable.Writer // nil between tables
	inGraph bool
}

func (t *tableSink) Set(key, value []byte) error {
	return t.put(key, func() error { return t.table.Set(key, value) })
}

func (t *tableSink) Delete(key []byte) error {
	return t.put(key, func() error { return t.table.Delete(key) })
}

func (t *tableSink) DeleteRange(start, end []byte) error {
	return t.put(start, func() error { return t.table.DeleteRange(start, end) })
}

func (t *tableSink) put(key []byte, write func() error) error {
	inGraph := key[0] >= pairKind
	if t.table == nil || inGraph && (!t.inGraph || t.table.Raw().EstimatedSize() >= t.size) {
		if err := t.close(); err != nil {
			return err
		}
		path := t.fs.PathJoin(t.folder, strconv.Itoa(len(t.paths)))
		file, err := t.fs.Create(path, vfs.WriteCategoryUnspecified)
		if err != nil {
			return err
		}
		t.paths, t.inGraph = append(t.paths, path), inGraph
		t.table = sstable.NewWriter(objstorageprovider.NewFileWritable(file), t.options)
	}
	return write()
}

func (t *tableSink) close() error {
	table := t.table
	if table == nil {
		return nil
	}
	t.table = nil
	return table.Close()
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
