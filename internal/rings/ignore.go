package rings

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Ignore is the set of known-good IDs that detection leaves out.
type Ignore map[string]bool

var (
	quotedID = regexp.MustCompile(`^"((?:[^"]|"")*)"\s*(?:$|[,;\t#])`)
	// What follows an unquoted ID is a note, in a list and in a table.
	listNote  = regexp.MustCompile(`\t|\s#(?:\s|$)`)
	tableNote = regexp.MustCompile(`[,;\t]`)
)

// ReadIgnore reads a file of one ID a line, or the first column of a .csv file.
// docs/rings.md gives the format. No path gives no IDs.
func ReadIgnore(path string) (Ignore, error) {
	ignore := Ignore{}
	if path == "" {
		return ignore, nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("ignore list: %w", err)
	}
	text, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("ignore list %s: %w", path, err)
	}
	note := listNote
	if strings.EqualFold(filepath.Ext(path), ".csv") {
		note = tableNote
	}
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n") {
		// Files that were joined have a byte-order mark in the middle.
		line = strings.TrimSpace(strings.TrimPrefix(line, "\ufeff"))
		switch quoted := quotedID.FindStringSubmatch(line); {
		case quoted != nil:
			ignore[strings.ReplaceAll(quoted[1], `""`, `"`)] = true
		case strings.HasPrefix(line, `"`):
			return nil, fmt.Errorf("ignore list %s, line %d: %.60q does not end its quotes with the ID", path, i+1, line)
		case !strings.HasPrefix(line, "#"):
			ignore[strings.TrimSpace(note.Split(line, 2)[0])] = true
		}
	}
	delete(ignore, "")
	return ignore, nil
}

// decode takes the encodings that edge lists come in, so that the IDs of both match.
func decode(data []byte) (string, error) {
	data, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	if err != nil {
		return "", err
	}
	text := string(data)
	switch {
	case strings.ContainsRune(text, 0):
		return "", errors.New("not a text file of one ID a line: save it as UTF-8")
	case utf8.ValidString(text):
		return text, nil
	case strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError }):
		return "", errors.New("only a part of it is UTF-8: save it in one encoding")
	}
	return charmap.Windows1252.NewDecoder().String(text)
}
