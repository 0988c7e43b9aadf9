package snapshot

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"
)

// soundStore makes a store with checkpoints both in a table file and in the write-ahead log.
func soundStore(t *testing.T, checkpoints []*Checkpoint) string {
	folder := t.TempDir()
	for part := range slices.Chunk(checkpoints, len(checkpoints)/2) {
		s := writable(t, vfs.Default, folder)
		commitAll(t, s, part)
		must(t, s.Close())
	}
	return folder
}

func readFolder(t *testing.T, folder string) map[string]string {
	entries, err := os.ReadDir(folder)
	must(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(folder, entry.Name()))
		must(t, err)
		files[entry.Name()] = string(data)
	}
	return files
}

func checkRefused(t *testing.T, folder, want string) {
	t.Helper()
	before := readFolder(t, folder)
	s, err := OpenOrCreate(folder)
	if err == nil {
		_, _, err = load(s)
		_ = s.Close()
	}
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error = %v, want one with %q", err, want)
	}
	if !maps.Equal(before, readFolder(t, folder)) {
		t.Error("the refused folder was changed")
	}
}

func TestDamagedStoreIsRefusedAndUntouched(t *testing.T) {
	sound := soundStore(t, history(8, 300))
	damages := map[string]func([]byte) []byte{
		"truncated": func(b []byte) []byte { return b[:len(b)/2] },
		"emptied":   func(b []byte) []byte { return b[:0] },
		"flipped":   func(b []byte) []byte { b[len(b)/3] ^= 0x10; return b },
		"deleted":   nil,
	}
	for _, pattern := range []string{"*.sst", "*.log", "MANIFEST-*", formatFile} {
		for name, damage := range damages {
			t.Run(pattern+" "+name, func(t *testing.T) {
				folder := t.TempDir()
				must(t, os.CopyFS(folder, os.DirFS(sound)))
				paths, err := filepath.Glob(filepath.Join(folder, pattern))
				must(t, err)
				path := paths[len(paths)-1]
				data, err := os.ReadFile(path)
				must(t, err)
				must(t, os.Remove(path))
				if damage != nil {
					must(t, os.WriteFile(path, damage(data), 0o600))
				}
				if pattern == formatFile && damage == nil {
					checkRefused(t, folder, "not a Thicket store")
				} else {
					checkRefused(t, folder, "restore a backup")
				}
			})
		}
	}
}

func TestLossIsAcceptedWithoutTheWitness(t *testing.T) {
	checkpoints := history(8, 300)
	folder := soundStore(t, checkpoints)
	logs, err := filepath.Glob(filepath.Join(folder, "*.log"))
	must(t, err)
	must(t, os.Truncate(logs[len(logs)-1], 0))
	checkRefused(t, folder, "delete "+filepath.Join(folder, witnessFile))

	must(t, os.Remove(filepath.Join(folder, witnessFile)))
	if seq := checkPrefix(t, writable(t, vfs.Default, folder), checkpoints); seq != 4 {
		t.Errorf("seq = %d, want the 4 that had left the log", seq)
	}
}

func TestNewerFormatIsRefused(t *testing.T) {
	folder := soundStore(t, history(2, 10))
	must(t, os.WriteFile(filepath.Join(folder, formatFile), fmt.Appendf(nil, formatText, formatVersion+1), 0o600))
	checkRefused(t, folder, "run a newer one")
}

func TestForeignFolderIsRefused(t *testing.T) {
	documents := t.TempDir()
	must(t, os.WriteFile(filepath.Join(documents, "000001.log"), []byte("someone's notes"), 0o600))
	checkRefused(t, documents, "not a Thicket store")

	database := t.TempDir()
	db, err := pebble.Open(database, &pebble.Options{Logger: newFuse(database)})
	must(t, err)
	must(t, db.Close())
	checkRefused(t, database, "not a Thicket store")

	if _, err := OpenOrCreate(filepath.Join(documents, "000001.log")); err == nil {
		t.Error("a file was opened as a store")
	}
	absent := filepath.Join(documents, "absent")
	if _, err := Open(absent); err == nil || !strings.Contains(err.Error(), "no store") {
		t.Errorf("error = %v", err)
	}
	if _, err := os.Stat(absent); err == nil {
		t.Error("Open made a folder")
	}
}
