package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestServeNamesTheFlagAtFaultAndMakesNothing(t *testing.T) {
	folder := t.TempDir()
	for flags, want := range map[string]string{
		"--max-edges 0":                                    "--max-edges",
		"--checkpoint-every 0s":                            "--checkpoint-every",
		"--metrics 9464":                                   "--metrics",
		"--rings-cpu 25":                                   "--rings-cpu",
		"--rings-cpu NaN":                                  "--rings-cpu",
		"--socket-mode 999":                                "--socket-mode",
		"--layers 2/2":                                     "--layers",
		"--alert-density 5 --indexes icp":                  "--alert-density",
		"--ignore good.txt --indexes icp":                  "--ignore",
		"--alerts-topic alerts":                            "--alerts-topic",
		"--influence newest --influence-file f":            "--influence-file",
		"--brokers 127.0.0.1:1 --topic t --alerts-topic t": "--alerts-topic",
	} {
		var stderr strings.Builder
		args := []string{"serve", "--data", filepath.Join(folder, "data"), "--socket", filepath.Join(folder, "sock")}
		if status := run(t.Context(), append(args, strings.Fields(flags)...), nil, &stderr, &stderr); status != exitUsage || !strings.Contains(stderr.String(), want) {
			t.Errorf("%s: status %d: %s", flags, status, &stderr)
		}
	}
	if made, _ := os.ReadDir(folder); len(made) > 0 {
		t.Errorf("made %v", made)
	}
}
