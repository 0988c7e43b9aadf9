package snapshot

import "github.com/cockroachdb/pebble/v2/vfs"

// fusedFS halts on a failed write to the store's own folder, before Pebble hears of it: some such
// failures end in a panic on one of its goroutines. A backup's failures are ordinary errors.
type fusedFS struct {
	vfs.FS
	fuse *fuse
}

func (f fusedFS) Create(name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	file, err := f.FS.Create(name, category)
	return f.protect(f.PathDir(name), file, err)
}

func (f fusedFS) ReuseForWrite(old, name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	file, err := f.FS.ReuseForWrite(old, name, category)
	return f.protect(f.PathDir(name), file, err)
}

func (f fusedFS) OpenDir(name string) (vfs.File, error) {
	dir, err := f.FS.OpenDir(name)
	return f.protect(name, dir, err)
}

func (f fusedFS) Rename(old, name string) error { return f.fuse.check(f.FS.Rename(old, name)) }

// GetDiskUsage only guides Pebble's compactions, but Pebble reports its failure as it does a failed write.
func (f fusedFS) GetDiskUsage(path string) (vfs.DiskUsage, error) {
	usage, err := f.FS.GetDiskUsage(path)
	if err != nil {
		return usage, vfs.ErrUnsupported
	}
	return usage, nil
}

func (f fusedFS) protect(folder string, file vfs.File, err error) (vfs.File, error) {
	if folder != f.fuse.folder {
		return file, err
	}
	return fusedFile{file, f.fuse}, f.fuse.check(err)
}

type fusedFile struct {
	vfs.File
	fuse *fuse
}

func (f fusedFile) Write(p []byte) (int, error) {
	n, err := f.File.Write(p)
	return n, f.fuse.check(err)
}

func (f fusedFile) Sync() error     { return f.fuse.check(f.File.Sync()) }
func (f fusedFile) SyncData() error { return f.fuse.check(f.File.SyncData()) }

// check returns only if err is nil.
func (f *fuse) check(err error) error {
	if err != nil {
		f.halt(err)
	}
	return nil
}
