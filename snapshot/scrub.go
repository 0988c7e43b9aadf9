package snapshot

import (
	"context"

	"github.com/cockroachdb/pebble/v2"
)

// Scrub rewrites a writable store's files, so that they no longer hold what was deleted or replaced.
// Commits go on meanwhile, but for a moment at the end.
func (s *Store) Scrub(ctx context.Context) error {
	err := s.use(func(db *pebble.DB) error {
		if err := db.Flush(); err != nil {
			return err
		}
		return db.Compact(ctx, []byte{0}, []byte{0xff}, false)
	})
	if err != nil {
		return err
	}
	// Pebble keeps old logs to write over, and the manifest before the current one, which has some keys.
	// Opening it drops the logs and starts a manifest.
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.reopenForWriting(); err != nil {
		return err
	}
	return s.reopenForWriting()
}
