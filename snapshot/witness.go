package snapshot

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// witnessFile holds the number of a checkpoint that is known to have been durable.
//
// Pebble takes a truncated log or manifest for one that a crash cut short, and opens an older state
// without a word. The witness exposes that. It is written after each sync and never synced itself, so it
// can be behind, torn or missing, but it is ahead only if the store has lost something.
const witnessFile = "WITNESS"

func encodeWitness(number uint64) []byte {
	b := binary.BigEndian.AppendUint64(nil, number)
	return binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(b))
}

// decodeWitness returns 0, which vouches for nothing, unless b is whole.
func decodeWitness(b []byte) uint64 {
	if len(b) != 12 || crc32.ChecksumIEEE(b[:8]) != binary.BigEndian.Uint32(b[8:]) {
		return 0
	}
	return binary.BigEndian.Uint64(b)
}

func (s *Store) checkWitness() error {
	b, err := s.readFile(witnessFile)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return s.unreadable(err)
	}
	if witnessed := decodeWitness(b); witnessed > s.number.Load() {
		return s.unreadable(fmt.Errorf("it ends at checkpoint %d but had reached %d (to accept the loss, delete %s)",
			s.number.Load(), witnessed, s.path(witnessFile)))
	}
	return nil
}

func (s *Store) openWitness() (err error) {
	if s.witness, err = s.fs.OpenReadWrite(s.path(witnessFile), vfs.WriteCategoryUnspecified); err != nil {
		s.witness = nil
		return s.fuse.blow(err)
	}
	return s.updateWitness()
}

func (s *Store) updateWitness() error {
	if _, err := s.witness.WriteAt(encodeWitness(s.number.Load()), 0); err != nil {
		return s.fuse.blow(err)
	}
	return nil
}
