package snapshot

import (
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// slowToCompact holds up every compaction until its test lets one go on.
type slowToCompact struct {
	vfs.FS
	began, goOn chan struct{}
}

func (f slowToCompact) Create(name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	if category == "pebble-compaction" {
		select {
		case f.began <- struct{}{}:
			<-f.goOn
		case <-f.goOn:
		}
	}
	return f.FS.Create(name, category)
}

func TestAStartDoesNotWaitForTheCompactionThatItBringsOn(t *testing.T) {
	files := slowToCompact{vfs.NewMem(), make(chan struct{}), make(chan struct{})}
	// Each start makes a file of the last one's log, and a few of those are worth compacting.
	for _, c := range history(40, 5) {
		s := writable(t, files, "store")
		must(t, s.Commit(c))
		if s.db.Metrics().Levels[0].Sublevels >= int32(s.options().L0CompactionThreshold)/2 {
			<-files.began
			close(files.goOn)
			must(t, s.Close())
			return
		}
		must(t, s.Close())
	}
	t.Error("no compaction was due")
}
