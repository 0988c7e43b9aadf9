package snapshot

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/thicket-graph/thicket/maintain"
)

// history returns n checkpoints that set, overwrite and forget records. The i-th has seq i+1.
func history(n, size int) []*Checkpoint {
	rng := rand.New(rand.NewPCG(1, 2))
	id := func(side string) string { return fmt.Sprint(side, rng.IntN(size)) }
	checkpoints := make([]*Checkpoint, n)
	for i := range checkpoints {
		graph := maintain.Changes{Seq: uint64(i + 1), Clock: time.Unix(int64(i-1), 5).UTC(), X: i, Y: 2 * i}
		for range size {
			graph.Pairs = append(graph.Pairs, maintain.PairState{
				Src: id("é"), Dst: id("\x00"), Time: rng.Int64() - 1<<62, Weight: rng.NormFloat64(), Negative: min(0, rng.NormFloat64()),
				Removed: rng.IntN(4) == 0, Forgotten: rng.IntN(4) == 0,
			})
			graph.Vertices = append(graph.Vertices, maintain.VertexState{
				ID: id("v"), Appeared: rng.Int64(), RemovedAt: maintain.Never, Given: rng.Float64(), Forgotten: rng.IntN(4) == 0,
			})
		}
		checkpoints[i] = &Checkpoint{Graph: graph, Notes: map[string][]byte{"offset": fmt.Append(nil, i+1)}}
	}
	return checkpoints
}

// contents is a store's graph as text, by key.
type contents map[string]string

func (c contents) apply(changes maintain.Changes) {
	set := func(key string, record any, forgotten bool) {
		c[key] = fmt.Sprint(record)
		if forgotten {
			delete(c, key)
		}
	}
	if changes.Seq > 0 {
		set("head", []any{changes.Seq, changes.Clock, changes.X, changes.Y}, false)
	}
	for _, p := range changes.Pairs {
		set(p.Src+" > "+p.Dst, p, p.Forgotten)
	}
	for _, v := range changes.Vertices {
		set(v.ID, v, v.Forgotten)
	}
}

func load(s *Store) (c contents, seq int, err error) {
	c = contents{}
	for page, err := range s.Graph() {
		if err != nil {
			return nil, 0, err
		}
		c.apply(page)
		seq = int(page.Seq)
	}
	return c, seq, s.Check()
}

// checkPrefix checks that s holds exactly some prefix of the checkpoints, and returns its length.
func checkPrefix(t *testing.T, s *Store, checkpoints []*Checkpoint) int {
	t.Helper()
	got, seq, err := load(s)
	must(t, err)
	want, wantNote := contents{}, ""
	for _, c := range checkpoints[:seq] {
		want.apply(c.Graph)
		wantNote = string(c.Notes["offset"])
	}
	if !maps.Equal(got, want) {
		t.Fatalf("at seq %d the store has %d records, which are not the %d committed", seq, len(got), len(want))
	}
	if note, err := s.Note("offset"); err != nil || string(note) != wantNote {
		t.Fatalf("at seq %d the note is %q, %v", seq, note, err)
	}
	return seq
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writable(t testing.TB, files vfs.FS, folder string) *Store {
	t.Helper()
	s, err := open(files, folder, true)
	must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	must(t, s.AllowWrites())
	return s
}

func commitAll(t testing.TB, s *Store, checkpoints []*Checkpoint) {
	t.Helper()
	for _, c := range checkpoints {
		must(t, s.Commit(c))
	}
}

func TestReopenedStoreHoldsWhatWasCommitted(t *testing.T) {
	folder, checkpoints := filepath.Join(t.TempDir(), "new", "store"), history(4, graphPageSize)
	for i, c := range checkpoints {
		s := writable(t, vfs.Default, folder)
		if seq := checkPrefix(t, s, checkpoints); seq != i {
			t.Fatalf("seq = %d, want %d", seq, i)
		}
		must(t, s.Commit(c))
		must(t, s.Close())
	}
}

func TestLogsAreOrderedAndTrimmed(t *testing.T) {
	t.Run("batch", func(t *testing.T) { testLogs(t, maxBatchBytes) })
	t.Run("bulk", func(t *testing.T) { testLogs(t, -1) })
}

func testLogs(t *testing.T, maxBatchBytes int) {
	s := writable(t, vfs.NewMem(), "store")
	s.maxBatchBytes = maxBatchBytes
	c := &Checkpoint{Entries: []Entry{{Alerts, 1, []byte("other")}, {Members, 1, []byte("other")}}}
	for _, at := range []int64{7, math.MinInt64, -3, 0, math.MaxInt64, 256} {
		c.Entries = append(c.Entries, Entry{History, at, fmt.Append(nil, at)})
	}
	must(t, s.Commit(c))
	check := func(log Log, from, to int64, limit int, want ...int64) {
		t.Helper()
		var got []int64
		for e, err := range s.Entries(log, from, to) {
			must(t, err)
			if len(got) == limit {
				break
			}
			got = append(got, e.At)
			if log == History && string(e.Value) != fmt.Sprint(e.At) {
				t.Errorf("the entry at %d is %q", e.At, e.Value)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("from %d to %d: got %v, want %v", from, to, got, want)
		}
	}
	check(History, math.MinInt64, math.MaxInt64, 9, math.MinInt64, -3, 0, 7, 256, math.MaxInt64)
	check(History, -3, 7, 2, -3, 0)
	check(History, 255, math.MinInt64, 2, 7, 0)
	check(History, 7, 7, 9, 7)

	must(t, s.Commit(&Checkpoint{Entries: []Entry{{History, 6, nil}}, KeepFrom: map[Log]int64{History: 7, Alerts: 1}}))
	check(History, math.MinInt64, 256, 9, 7, 256)
	check(Alerts, 0, 9, 9, 1)
}

func TestOnlyOneMayHoldAStore(t *testing.T) {
	folder := t.TempDir()
	first := writable(t, vfs.Default, folder)
	if _, err := OpenOrCreate(folder); err == nil || !strings.Contains(err.Error(), "another daemon") {
		t.Fatalf("error = %v", err)
	}
	must(t, first.Close())
	if _, err := first.Note("offset"); !errors.Is(err, errClosed) {
		t.Errorf("after Close, error = %v", err)
	}
	second, err := Open(folder)
	must(t, err)
	defer second.Close()
	if second.Commit(&Checkpoint{}) == nil {
		t.Error("a read-only store took a checkpoint")
	}
}

func TestBackupDuringCommits(t *testing.T) {
	s, checkpoints := writable(t, vfs.Default, t.TempDir()), history(60, 200)
	commitAll(t, s, checkpoints[:10])
	var committing sync.WaitGroup
	committing.Go(func() {
		for i, c := range checkpoints[10:] {
			s.maxBatchBytes = i % 3 * maxBatchBytes
			if err := s.Commit(c); err != nil {
				t.Error(err)
			}
		}
	})
	dest := filepath.Join(t.TempDir(), "backups", "monday")
	err := s.Backup(dest)
	committing.Wait()
	must(t, err)

	if seq := checkPrefix(t, writable(t, vfs.Default, dest), checkpoints); seq < 10 {
		t.Errorf("the backup ends at seq %d, before it was asked for", seq)
	}
	if err := s.Backup(dest); !errors.Is(err, fs.ErrExist) {
		t.Errorf("a backup over another: %v", err)
	}
	if err := s.Backup(s.path("backups/monday")); !errors.Is(err, fs.ErrPermission) {
		t.Errorf("a backup inside the store: %v", err)
	}
	if left, _ := filepath.Glob(dest + ".*"); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}
