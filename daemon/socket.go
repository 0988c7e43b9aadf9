package daemon

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// barrier returns a folder above a socket that keeps out those to whom the socket is open, or "".
func barrier(socket string) string {
	path, err := filepath.Abs(socket)
	if err != nil {
		return ""
	}
	mode, group := modeAndGroup(path)
	if mode&0o022 == 0 {
		return ""
	}
	for path != filepath.Dir(path) {
		path = filepath.Dir(path)
		folderMode, folderGroup := modeAndGroup(path)
		groupPasses := folderGroup == group && folderMode&0o010 != 0
		if folderMode&0o001 == 0 && (!groupPasses || mode&0o002 != 0) {
			return path
		}
	}
	return ""
}

func modeAndGroup(path string) (fs.FileMode, uint32) {
	info, err := os.Stat(path)
	if err != nil {
		return 0, 0
	}
	return info.Mode(), info.Sys().(*syscall.Stat_t).Gid
}
