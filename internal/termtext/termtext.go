// Package termtext makes users' text safe to print on a terminal.
package termtext

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// ID returns id as it is if it reads as one plain word, and quoted as in Go
// otherwise. No two IDs give the same text, and none holds a control code.
func ID(id string) string {
	plain := id != "" && utf8.ValidString(id) && !strings.ContainsFunc(id, func(r rune) bool {
		return r == ' ' || r == '"' || !strconv.IsPrint(r)
	})
	if plain {
		return id
	}
	return strconv.Quote(id)
}

// List joins the IDs with spaces. They are the first of size in all, and it says how many are left out.
func List(ids []string, size int) string {
	words := make([]string, len(ids), len(ids)+1)
	for i, id := range ids {
		words[i] = ID(id)
	}
	if size > len(ids) {
		words = append(words, "… and "+strconv.Itoa(size-len(ids))+" more")
	}
	return strings.Join(words, " ")
}

// Line returns text on one line, with every character that does not print written as its escape.
func Line(text string) string {
	var line strings.Builder
	for _, r := range text {
		if strconv.IsPrint(r) {
			line.WriteRune(r)
		} else {
			line.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return line.String()
}

// JSON returns JSON text of the same meaning that holds no control code or
// hidden character. An encoder escapes only those below a space.
func JSON(text []byte) []byte {
	var safe []byte
	copied := 0
	for i := 0; i < len(text); {
		if text[i] < unicode.MaxASCII {
			i++
			continue
		}
		r, size := utf8.DecodeRune(text[i:])
		if !strconv.IsPrint(r) {
			safe = append(safe, text[copied:i]...)
			for _, unit := range utf16.AppendRune(nil, r) {
				safe = fmt.Appendf(safe, `\u%04x`, unit)
			}
			copied = i + size
		}
		i += size
	}
	if safe == nil {
		return text
	}
	return append(safe, text[copied:]...)
}
