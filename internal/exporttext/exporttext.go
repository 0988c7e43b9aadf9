// Package exporttext keeps users' IDs as text in the files that Thicket writes for other programs.
package exporttext

import (
	"strconv"
	"strings"
	"unicode"
)

// CSV puts an apostrophe before an ID that a spreadsheet could take for a
// formula, and before an apostrophe, so that dropping one gives every ID back.
func CSV(id string) string {
	text := ID(id)
	if strings.IndexAny(text, "'\t\n") == 0 || strings.IndexAny(strings.TrimSpace(text), "=+-@＝＋－＠") == 0 {
		text = "'" + text
	}
	return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
}

// ID quotes, as in Go, an ID with a character that XML cannot hold or
// that a terminal would obey. An ID that looks like such a result is quoted
// too, so that no two become one.
func ID(id string) string {
	unsafe := strings.ContainsFunc(id, func(r rune) bool {
		return unicode.IsControl(r) && r != '\t' && r != '\n' || r == 0xFFFE || r == 0xFFFF
	})
	if inner, err := strconv.Unquote(id); unsafe || err == nil && ID(inner) != inner {
		return strconv.Quote(id)
	}
	return id
}
