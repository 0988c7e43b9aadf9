package rings

import (
	"fmt"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Ignore is the set of known-good IDs that detection leaves out.
type Ignore map[string]bool

// ReadIgnore reads a file of one ID a line. Blank lines and lines that start
// with # are skipped, and an ID may be quoted as in CSV. No path gives no IDs.
func ReadIgnore(path string) (Ignore, error) {
	ignore := Ignore{}
	if path == "" {
		return ignore, nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("ignore list: %w", err)
	}
	text, _, err := transform.String(unicode.BOMOverride(transform.Nop), string(data))
	if err != nil {
		return nil, fmt.Errorf("ignore list %s: %w", path, err)
	}
	if strings.ContainsRune(text, 0) {
		return nil, fmt.Errorf("ignore list %s: not a text file of one ID a line", path)
	}
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		id := strings.TrimSpace(line)
		if id == "" || id[0] == '#' {
			continue
		}
		if len(id) > 2 && id[0] == '"' && id[len(id)-1] == '"' {
			id = strings.ReplaceAll(id[1:len(id)-1], `""`, `"`)
		}
		ignore[id] = true
	}
	return ignore, nil
}
