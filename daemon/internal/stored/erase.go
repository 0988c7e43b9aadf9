package stored

import (
	"bytes"
	"encoding/json"
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

// Mentioning returns the entries of a log that may name an account. It decodes none, and so is quick.
func Mentioning(store Reader, log snapshot.Log, id string) iter.Seq2[snapshot.Entry, error] {
	escaped := []byte(Escaped(id))
	return func(yield func(snapshot.Entry, error) bool) {
		for entry, err := range All(store, log) {
			if (err != nil || bytes.Contains(entry.Value, escaped)) && !yield(entry, err) {
				return
			}
		}
	}
}

// Escaped returns an ID as it stands between quotes in JSON.
func Escaped(id string) string {
	quoted, _ := json.Marshal(id) // a string always encodes
	return string(quoted[1 : len(quoted)-1])
}

// Redact replaces an ID in free text, wherever it is not a part of a longer word.
func Redact(text, id string) string {
	inWord := func(r rune, _ int) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }
	var redacted strings.Builder
	for from := 0; ; {
		i := strings.Index(text[from:], id)
		if i < 0 {
			return redacted.String() + text[from:]
		}
		start, end := from+i, from+i+len(id)
		if inWord(utf8.DecodeLastRuneInString(text[:start])) || inWord(utf8.DecodeRuneInString(text[end:])) {
			redacted.WriteString(text[from:end])
		} else {
			redacted.WriteString(text[from:start] + "[erased]")
		}
		from = end
	}
}

// SetWithout returns a set that does not list an account.
func SetWithout(set querysock.Set, id string) querysock.Set {
	rest := Without(set.IDs, []string{id})
	return querysock.Set{Size: set.Size - len(set.IDs) + len(rest), IDs: rest}
}

// RingWithout returns a copy of a ring, which may be nil, that does not name an account.
func RingWithout(ring *querysock.Ring, id string) *querysock.Ring {
	if ring == nil {
		return nil
	}
	rest := *ring
	rest.Sources, rest.Targets = SetWithout(ring.Sources, id), SetWithout(ring.Targets, id)
	rest.Members = slices.DeleteFunc(slices.Clone(ring.Members), func(m querysock.RingMember) bool { return m.ID == id })
	return &rest
}

// SurgeWithout is the same for a surge.
func SurgeWithout(surge *querysock.Surge, id string) *querysock.Surge {
	if surge == nil {
		return nil
	}
	rest := *surge
	rest.Sources = SetWithout(surge.Sources, id)
	if rest.Target == id {
		rest.Target = ""
	}
	return &rest
}
