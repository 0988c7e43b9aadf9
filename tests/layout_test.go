package tests

import (
	"strings"
	"testing"
)

func TestPackagesImportOnlyWhatLiesBelowThem(t *testing.T) {
	t.Parallel()
	const module = "github.com/thicket-graph/thicket/"
	mayImport := map[string]string{
		"internal":  "",
		"algo":      "internal",
		"maintain":  "internal algo",
		"detect":    "internal algo maintain",
		"ingest":    "internal maintain",
		"snapshot":  "internal maintain",
		"querysock": "internal algo maintain detect",
		"daemon":    "internal algo maintain detect ingest snapshot querysock",
	}
	top := func(path string) string { return strings.Split(strings.TrimPrefix(path, module), "/")[0] }
	for line := range strings.Lines(mustRun(t, "", "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "../...")) {
		paths := strings.Fields(line)
		allowed, ruled := mayImport[top(paths[0])]
		for _, imported := range paths[1:] {
			if ruled && strings.HasPrefix(imported, module) && !strings.Contains(allowed+" "+top(paths[0]), top(imported)) {
				t.Errorf("%s imports %s", paths[0], imported)
			}
		}
	}
}
