package querysock

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// makeFolders makes a socket's folder, and those above it, so that whoever may use the socket can pass
// through them, and nobody else. It leaves alone a folder that exists.
func makeFolders(folder string, socketMode fs.FileMode, gid int) error {
	if _, err := os.Stat(folder); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := makeFolders(filepath.Dir(folder), socketMode, gid); err != nil {
		return err
	}
	if err := os.Mkdir(folder, 0o700); errors.Is(err, fs.ErrExist) {
		return nil // another daemon was quicker
	} else if err != nil {
		return err
	}
	const writeToSearch = 1 // how far apart those bits are
	return errors.Join(os.Chown(folder, -1, gid), os.Chmod(folder, 0o700|socketMode&0o022>>writeToSearch))
}
