// Package termtext makes users' text safe to print on a terminal.
package termtext

import (
	"strconv"
	"strings"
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
