package tests

import (
	"os"
	"slices"
	"strings"
	"testing"
)

func wordsOfLines(text string) (lines []string) {
	for line := range strings.Lines(text) {
		lines = append(lines, strings.Join(strings.Fields(line), " "))
	}
	return lines
}

// The guide shows some lines of each answer, in order.
func TestQueryGuideShowsWhatItsCommandsPrint(t *testing.T) {
	guide, err := os.ReadFile("../docs/queries.md")
	must(t, err)
	examples := strings.Split(string(guide), "\n$ thicket ")[1:]
	if len(examples) == 0 {
		t.Fatal("the guide has no commands")
	}
	for _, example := range examples {
		example, _, _ = strings.Cut(example, "```")
		lines := wordsOfLines(example)
		stdout, stderr, status := thicket(t, "", strings.Fields(strings.ReplaceAll(lines[0], "docs/", "../docs/"))...)
		rest := wordsOfLines(stdout)
		for _, line := range lines[1:] {
			at := slices.Index(rest, line)
			if at < 0 || status != 0 {
				t.Errorf("thicket %s exits with %d, and should print %q:\n%s%s", lines[0], status, line, stdout, stderr)
				break
			}
			rest = rest[at+1:]
		}
	}
}
