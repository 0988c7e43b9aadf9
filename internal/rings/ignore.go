package rings

import (
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Ignore is the set of known-good IDs that detection leaves out.
type Ignore map[string]bool

// ReadIgnore reads a file of one ID a line, or one column of a .csv file.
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
	add := ignore.addList
	if strings.EqualFold(filepath.Ext(path), ".csv") {
		add = ignore.addTable
	}
	text, err := decode(data)
	if err == nil {
		err = add(tidy.Replace(text))
	}
	if err != nil {
		return nil, fmt.Errorf("ignore list %s: %w", path, err)
	}
	delete(ignore, "")
	return ignore, nil
}

var (
	// Files that were joined have a byte-order mark in the middle.
	tidy = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "")

	quotedID = regexp.MustCompile(`^"((?:[^"]|"")*)"\s*(?:$|[\t#])`)
	note     = regexp.MustCompile(`\t|\s#(?:\s|$)`)

	// delimited matches the first cell of a row that has a second.
	delimited = regexp.MustCompile(`(?m)^(?:"[^"\n]*"|[^"#,;\t\n]*)([,;\t])`)
	idHeading = regexp.MustCompile(`(?i)^\s*(?:vertex|(?:account|user|vertex)?[ _]?id)\s*$`)
)

func (ignore Ignore) addList(text string) error {
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimSpace(line)
		switch quoted := quotedID.FindStringSubmatch(line); {
		case quoted != nil:
			ignore[strings.ReplaceAll(quoted[1], `""`, `"`)] = true
		case strings.HasPrefix(line, `"`):
			return fmt.Errorf("line %d: %.60q is not one ID in quotes: if this is a table, name it .csv", i+1, line)
		case !strings.HasPrefix(line, "#"):
			ignore[strings.TrimSpace(note.Split(line, 2)[0])] = true
		}
	}
	return nil
}

// addTable takes the column that is headed as IDs, or else the first.
func (ignore Ignore) addTable(text string) error {
	table := csv.NewReader(strings.NewReader(text))
	table.Comment, table.FieldsPerRecord = '#', -1
	if match := delimited.FindStringSubmatch(text); match != nil {
		table.Comma = rune(match[1][0])
	}
	table.TrimLeadingSpace = table.Comma != '\t'
	rows, err := table.ReadAll()
	if err != nil || len(rows) == 0 {
		return err
	}
	column := 0
	if headed := slices.IndexFunc(rows[0], idHeading.MatchString); headed >= 0 {
		column, rows = headed, rows[1:]
	}
	for _, row := range rows {
		if column < len(row) {
			ignore[strings.TrimSpace(row[column])] = true
		}
	}
	return nil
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
