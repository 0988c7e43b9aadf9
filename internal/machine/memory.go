// Package machine finds out how much memory this process may use and does, and shares out its processors.
package machine

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime/metrics"
	"strconv"
	"strings"
)

// Memory returns the machine's memory in bytes, or the limit of the process's cgroup if that is less.
// It returns 0 where it cannot tell, which is anywhere but on Linux.
func Memory() int64 { return memoryIn(os.DirFS("/")) }

// LiveHeap returns the bytes that the last collection found in use.
func LiveHeap() int64 {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	return int64(live[0].Value.Uint64())
}

func memoryIn(root fs.FS) int64 {
	read := func(name string) string {
		text, _ := fs.ReadFile(root, name) // a file that is missing sets no limit
		return string(text)
	}
	least := int64(math.MaxInt64)
	consider := func(text string, unit int64) {
		if n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64); err == nil && n > 0 {
			least = min(least, n*unit)
		}
	}
	for line := range strings.Lines(read("proc/meminfo")) {
		if fields := strings.Fields(line); len(fields) == 3 && fields[0] == "MemTotal:" {
			consider(fields[1], 1024)
		}
	}
	for line := range strings.Lines(read("proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && !strings.Contains(fields[1], "memory") {
			continue
		}
		mount, file := "sys/fs/cgroup", "memory.max"
		if fields[1] != "" { // version 1
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		}
		// Every group above counts too. In a container, the mount's root may be the only one to be seen.
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			consider(read(path.Join(mount, group, file)), 1)
			if group == "/" {
				break
			}
		}
	}
	if least == math.MaxInt64 {
		return 0
	}
	return least
}
