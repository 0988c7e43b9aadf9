package snapshot

import (
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// privateFS makes files that only this user can read. The folder cannot see to that: it may be a volume
// that is not ours, or hold a socket that others must reach.
type privateFS struct{ vfs.FS }

func (p privateFS) Create(name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	// A backup may share the old file, by a hard link.
	if err := os.Remove(name); err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	return p.OpenReadWrite(name, category)
}

func (p privateFS) OpenReadWrite(name string, category vfs.DiskWriteCategory, options ...vfs.OpenOption) (vfs.File, error) {
	if err := createPrivate(name); err != nil {
		return nil, err
	}
	return p.FS.OpenReadWrite(name, category, options...)
}

func (p privateFS) Lock(name string) (io.Closer, error) {
	lock, err := p.FS.Lock(name)
	if err == nil {
		_ = os.Chmod(name, 0o600) // it is empty
	}
	return lock, err
}

func createPrivate(name string) error {
	file, err := os.OpenFile(name, os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	return file.Close()
}

// closeToOthers does what it can for the files of an older release, which went by the umask.
func closeToOthers(folder string) {
	files, _ := os.ReadDir(folder)
	for _, file := range files {
		if file.Type().IsRegular() {
			_ = os.Chmod(filepath.Join(folder, file.Name()), 0o600)
		}
	}
}
