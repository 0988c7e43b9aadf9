package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestLikelyMistakesAreWarnedOf(t *testing.T) {
	t.Setenv("THICKET_SOCKET", filepath.Join(t.TempDir(), "none"))
	for line, want := range map[string]string{
		"query densest --min-x 1 --min_x=2":         "--min-x is given more than once",
		"query status --socket 127.0.0.1:9000":      "looks like a network address",
		"query status --socket :9000":               "looks like a network address",
		"query status --socket http://localhost":    "looks like a network address",
		"query status --socket ./a:1":               "",
		"query closest --vertex a --vertex b":       "",
		"query densest --file a.csv --file b.csv":   "",
		"query closest -- --limit --limit --limit ": "",
	} {
		_, stderr, _ := thicket(t, "", strings.Fields(line)...)
		if !strings.Contains(stderr, want) || strings.Contains(stderr, "warning") != (want != "") {
			t.Errorf("thicket %s: %s", line, stderr)
		}
	}

	t.Setenv("THICKET_WINDOWS", "30d")
	t.Setenv("THICKET_PORT", "tcp://localhost:9464")
	_, stderr, status := thicket(t, "", "version")
	if status != exitDone || strings.Count(stderr, "warning") != 1 || !strings.Contains(stderr, "did you mean THICKET_WINDOW?") {
		t.Errorf("status %d: %s", status, stderr)
	}
}

func TestEveryVariableInTheManualIsKnown(t *testing.T) {
	pages, _ := filepath.Glob("../../docs/*.md")
	for _, page := range append(pages, "../../docker-compose.yml", "../../deploy/thicket.service") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range regexp.MustCompile(`THICKET_[A-Z_]*[A-Z]`).FindAllString(string(text), -1) {
			t.Setenv(name, "")
		}
	}
	if warnings := unknownVariables(newRootCommand()); len(warnings) > 0 {
		t.Error(warnings)
	}
}
