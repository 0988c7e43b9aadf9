// Package snapshot keeps a daemon's state in a Pebble store, one atomic checkpoint at a time.
//
// The store holds the graph and what the daemon must remember with it. It holds no index: those are
// functions of the graph, and are built again from it. docs/storage.md gives the format.
package snapshot

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"
)

// Store is an open store, locked against other processes.
//
// It starts out read-only, so that a store which proves damaged or unsuitable is left as it was found.
// One goroutine may commit while others read.
type Store struct {
	fs     vfs.FS
	folder string
	lock   *pebble.Lock
	fuse   *fuse
	stalls stallWatch
	checks io.Closer // of the disk's health

	format        int    // as it was found; 0 for a new store
	maxBatchBytes int    // a larger checkpoint is committed in bulk
	maxTableBytes uint64 // as tables of this size

	mu      sync.RWMutex // held for writing only to open or close db
	db      *pebble.DB
	witness vfs.File      // nil while read-only
	number  atomic.Uint64 // of the last checkpoint
}

var errClosed = errors.New("the store is closed")

// Open opens the store in folder.
func Open(folder string) (*Store, error) { return open(privateFS{vfs.Default}, folder, false) }

// OpenOrCreate is like [Open], but makes a new store if folder is empty or absent.
func OpenOrCreate(folder string) (*Store, error) { return open(privateFS{vfs.Default}, folder, true) }

func open(fs vfs.FS, folder string, mayCreate bool) (*Store, error) {
	folder = filepath.Clean(folder)
	s := &Store{folder: folder, fuse: newFuse(folder), maxBatchBytes: maxBatchBytes, maxTableBytes: maxTableBytes}
	s.fs, s.checks = vfs.WithDiskHealthChecks(fs, stallAfter, nil, s.stalls.report)
	if err := s.claimFolder(mayCreate); err != nil {
		return nil, errors.Join(err, s.checks.Close())
	}
	if err := s.openForReading(); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Store) openForReading() error {
	if err := s.createIfUnfinished(); err != nil {
		return err
	}
	options := s.options()
	options.ReadOnly = true
	if err := s.openPebble(options); err != nil {
		return s.unreadable(err)
	}
	head, err := s.head()
	if err != nil {
		return err
	}
	s.number.Store(head.number)
	return s.checkWitness()
}

// AllowWrites makes the store writable, and gives it the current format. Call it once the store has been
// read and found sound.
func (s *Store) AllowWrites() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.upgrade(); err != nil {
		return s.fuse.blow(err)
	}
	if err := s.reopenForWriting(); err != nil {
		return err
	}
	_ = s.fs.RemoveAll(s.path(bulkFolder)) // there is one only after a crash
	return s.openWitness()
}

func (s *Store) reopenForWriting() error {
	if err := s.closePebble(); err != nil {
		return err
	}
	if err := s.openPebble(s.options()); err != nil {
		return s.fuse.blow(err)
	}
	return nil
}

func (s *Store) options() *pebble.Options {
	options := &pebble.Options{
		FS:   fusedFS{s.fs, s.fuse},
		Lock: s.lock,
		// Pinned, so that a newer library never rewrites a store. This version can tell a damaged
		// write-ahead log from one whose last write was cut short.
		FormatMajorVersion: pebble.FormatTableFormatV6,
		ErrorIfNotExists:   true,
		CacheSize:          4 << 20, // the graph is read once, in order
		MemTableSize:       4 << 20,
		// Nothing looks up single keys under load, so let files pile up rather than stall a checkpoint.
		MemTableStopWritesThreshold: 8,
		L0CompactionThreshold:       8,
		L0StopWritesThreshold:       64,
		LBaseMaxBytes:               32 << 20,
		MaxManifestFileSize:         1 << 20,
		Logger:                      s.fuse,
		EventListener: &pebble.EventListener{
			BackgroundError: s.fuse.halt,
			DataCorruption:  func(pebble.DataCorruptionInfo) {}, // the reader gets it as an error
		},
	}
	// A bulk commit goes straight into the manifest, where a read-only start and a backup see it.
	options.Experimental.DisableIngestAsFlushable = func() bool { return true }
	return options
}

func (s *Store) openPebble(options *pebble.Options) error {
	compactor := newCompactor()
	options.Experimental.CompactionScheduler = compactor
	var db *pebble.DB
	err := s.fuse.guard(func() (err error) {
		db, err = pebble.Open(s.folder, options)
		return err
	})
	if err == nil {
		s.db = db
		compactor.start()
	}
	return err
}

func (s *Store) closePebble() error {
	db := s.db
	s.db = nil
	if db == nil {
		return nil
	}
	return s.fuse.guard(db.Close)
}

// use calls f, keeping the store open meanwhile.
func (s *Store) use(f func(*pebble.DB) error) error {
	s.mu.RLock()
	defer s.mu.RUnlock()
	db := s.db
	if db == nil {
		return errClosed
	}
	return s.fuse.guard(func() error { return f(db) })
}

// Failed is closed once the store has met an error that it cannot recover from, such as a full disk.
// [Store.Err] then says which. The process should exit; the last checkpoint is intact.
func (s *Store) Failed() <-chan struct{} { return s.fuse.blown }

// Err returns the error that closed [Store.Failed], or nil.
func (s *Store) Err() error { return s.fuse.err() }

// DiskUsage returns the size of the store's files, in bytes.
func (s *Store) DiskUsage() int64 {
	names, _ := s.fs.List(s.folder)
	var size int64
	for _, name := range names {
		if info, err := s.fs.Stat(s.path(name)); err == nil { // files come and go
			size += info.Size()
		}
	}
	return size
}

// Close releases the store. One that has failed stays locked until the process ends.
func (s *Store) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer s.checks.Close()
	err := s.closePebble()
	if s.Err() != nil {
		return err // a call that the fuse gave up on may still be using the files
	}
	if s.witness != nil {
		err = errors.Join(err, s.witness.Close())
		s.witness = nil
	}
	if s.lock != nil {
		err = errors.Join(err, s.lock.Close())
		s.lock = nil
	}
	return err
}

func (s *Store) path(name string) string { return s.fs.PathJoin(s.folder, name) }

func (s *Store) unreadable(cause error) error {
	return fmt.Errorf("the store in %s is damaged or cannot be read: %w; restore a backup, or move the folder aside to start anew", s.folder, cause)
}
