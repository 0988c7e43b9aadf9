package machine

import (
	"testing"
	"testing/fstest"
)

func TestMemoryIsTheLeastOfTheLimits(t *testing.T) {
	const info = "MemTotal:        8192 kB\nMemFree:  100 kB\n"
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"no Linux":  {nil, 0},
		"no cgroup": {map[string]string{"proc/meminfo": info}, 8 << 20},
		"no limit":  {map[string]string{"proc/meminfo": info, "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"}, 8 << 20},
		"container": {map[string]string{"proc/meminfo": info, "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "4096\n"}, 4096},
		"a slice above the service": {map[string]string{
			"proc/meminfo": info, "proc/self/cgroup": "0::/a.slice/b.service\n",
			"sys/fs/cgroup/a.slice/memory.max": "2048\n", "sys/fs/cgroup/a.slice/b.service/memory.max": "4096\n",
		}, 2048},
		"version 1": {map[string]string{
			"proc/meminfo": info, "proc/self/cgroup": "5:cpu:/x\n4:memory:/docker/abc\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "1024\n",
		}, 1024},
		"version 1 with no limit": {map[string]string{
			"proc/meminfo": info, "proc/self/cgroup": "4:memory:/\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
		}, 8 << 20},
	} {
		root := fstest.MapFS{}
		for name, text := range c.files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := memoryIn(root); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}
