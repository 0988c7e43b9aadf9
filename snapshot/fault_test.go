package snapshot

import (
	"io"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
)

// crashable keeps a crash from falling inside the three calls in which Pebble's MemFS
// takes its read lock twice. Its CrashClone would deadlock with them.
type crashable struct {
	*vfs.MemFS
	nested sync.Mutex
}

func newCrashable() *crashable { return &crashable{MemFS: vfs.NewCrashableMem()} }

func (c *crashable) crash(config vfs.CrashCloneCfg) vfs.FS {
	c.nested.Lock()
	defer c.nested.Unlock()
	return c.CrashClone(config)
}

func (c *crashable) Link(old, name string) error {
	c.nested.Lock()
	defer c.nested.Unlock()
	return c.MemFS.Link(old, name)
}

func (c *crashable) ReuseForWrite(old, name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	c.nested.Lock()
	defer c.nested.Unlock()
	return c.MemFS.ReuseForWrite(old, name, category)
}

func (c *crashable) Lock(name string) (io.Closer, error) {
	c.nested.Lock()
	defer c.nested.Unlock()
	return c.MemFS.Lock(name)
}

// live takes a store through its making, commits, a restart and more commits, until something fails.
func live(files vfs.FS, checkpoints []*Checkpoint, acknowledged *atomic.Int64) error {
	half := len(checkpoints) / 2
	for _, part := range [][]*Checkpoint{checkpoints[:half], checkpoints[half:]} {
		s, err := open(files, "store", true)
		if err != nil {
			return err
		}
		err = s.AllowWrites()
		for i := 0; i < len(part) && err == nil; i++ {
			s.maxBatchBytes = i % 3 * maxBatchBytes // every third goes in bulk
			err = s.Commit(part[i])
			if err == nil {
				acknowledged.Add(1)
			}
		}
		if closeErr := s.Close(); err == nil {
			err = closeErr
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func checkRecovers(t *testing.T, disk vfs.FS, checkpoints []*Checkpoint, acknowledged int64) {
	t.Helper()
	s := writable(t, disk, "store")
	if seq := checkPrefix(t, s, checkpoints); int64(seq) < acknowledged {
		t.Fatalf("%d checkpoints were acknowledged, and %d survived", acknowledged, seq)
	}
	must(t, s.Close())
}

func TestPowerLossBeforeEveryWrite(t *testing.T) {
	type crash struct {
		disk         vfs.FS
		acknowledged int64
	}
	var (
		disk, checkpoints = newCrashable(), history(8, 50)
		rng               = rand.New(rand.NewPCG(3, 4))
		acknowledged      atomic.Int64
		mu                sync.Mutex
		crashes           []crash
	)
	must(t, live(errorfs.Wrap(disk, errorfs.InjectorFunc(func(op errorfs.Op) error {
		if op.Kind.ReadOrWrite() == errorfs.OpIsWrite {
			mu.Lock()
			defer mu.Unlock()
			before := acknowledged.Load()
			for _, kept := range []int{0, 100} {
				crashes = append(crashes, crash{disk.crash(vfs.CrashCloneCfg{UnsyncedDataPercent: kept, RNG: rng}), before})
			}
		}
		return nil
	})), checkpoints, &acknowledged))

	if len(crashes) < 100 {
		t.Fatalf("only %d crashes were staged", len(crashes))
	}
	for _, c := range crashes {
		checkRecovers(t, c.disk, checkpoints, c.acknowledged)
	}
}

func TestFailingDiskFromEveryWriteOn(t *testing.T) {
	checkpoints := history(8, 50)
	for fault, advice := range map[syscall.Errno]string{syscall.EIO: "check the disk", syscall.ENOSPC: "the disk is full"} {
		advised := 0
		for good := int64(0); ; good++ {
			var writes, acknowledged atomic.Int64
			disk := newCrashable()
			err := live(errorfs.Wrap(disk, errorfs.InjectorFunc(func(op errorfs.Op) error {
				if op.Kind.ReadOrWrite() == errorfs.OpIsWrite && writes.Add(1) > good {
					return fault
				}
				return nil
			})), checkpoints, &acknowledged)
			checkRecovers(t, disk.crash(vfs.CrashCloneCfg{}), checkpoints, acknowledged.Load())
			if err == nil {
				break
			}
			if !strings.Contains(err.Error(), fault.Error()) {
				t.Errorf("after %d writes, the error hides its cause: %v", good, err)
			}
			if strings.Contains(err.Error(), advice) {
				advised++
			}
		}
		if advised < 50 {
			t.Errorf("only %d failures said %q", advised, advice)
		}
	}
}
