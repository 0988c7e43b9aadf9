package ingest_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/thicket-graph/thicket/ingest"
)

// Under any flags that are valid, a record is refused in words that are safe to print, or gives updates that can be sent.
// What the decoder has read before makes no difference.
func FuzzMapping(f *testing.F) {
	for _, c := range shapes {
		f.Add(c.mapping.Columns, c.mapping.Where, c.mapping.RemoveWhere, c.text)
	}
	f.Fuzz(func(t *testing.T, columns, where, removeWhere, body string) {
		decoder, err := ingest.NewDecoder(mapping{Columns: columns, Where: where, RemoveWhere: removeWhere, Tombstones: true}, nil)
		if err != nil || strings.Contains(where+removeWhere, "..") { // a range may take long, as its author asked
			return
		}
		now := time.Unix(arrival, 0)
		updates, _, err := decoder.Decode(t.Context(), []byte(body), now)
		if err != nil && (len(updates) > 0 || strings.ContainsFunc(err.Error(), unicode.IsControl)) {
			t.Fatalf("%d updates and %q", len(updates), err)
		}
		for _, u := range updates {
			line := ingest.AppendJSON(nil, &u)
			if again, err := ingest.Decode(line, now, nil); err != nil || again[0] != u || !json.Valid(line) {
				t.Fatalf("%+v was written as %s and read as %+v, %v", u, line, again, err)
			}
		}
		_, _, _ = decoder.Decode(t.Context(), []byte(change("u", row12, row13)), now)
		if again, _, _ := decoder.Decode(t.Context(), []byte(body), now); !slices.Equal(again, updates) {
			t.Fatalf("first %+v, then %+v", updates, again)
		}
	})
}
