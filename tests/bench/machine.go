package main

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"

	"github.com/thicket-graph/thicket/tests/bench/internal/report"
)

func machine() *report.Table {
	processor, err := procField("/proc/cpuinfo", "model name")
	if err != nil {
		processor = runtime.GOARCH
	}
	memory := "unknown"
	if bytes, err := procBytes("/proc/meminfo", "MemTotal"); err == nil {
		memory = report.Number(float64(bytes)/(1<<30)) + " GiB"
	}
	t := report.NewTable("machine", "processor", "cores", "memory", "software")
	t.Add(processor, strconv.Itoa(runtime.GOMAXPROCS(0)), memory, runtime.Version()+" on "+runtime.GOOS)
	return t
}

// procField reads the first "name: value" line of one of Linux's /proc files.
func procField(path, name string) (string, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	for line := range strings.Lines(string(text)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value), nil
		}
	}
	return "", fmt.Errorf("%s has no %s", path, name)
}

func procBytes(path, name string) (int, error) {
	value, err := procField(path, name)
	if err != nil {
		return 0, err
	}
	kibibytes, err := strconv.Atoi(strings.TrimSuffix(value, " kB"))
	return kibibytes << 10, err
}
