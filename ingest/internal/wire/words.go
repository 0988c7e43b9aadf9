// Package wire spells Thicket's own form of an update.
package wire

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/stamp"
	"github.com/thicket-graph/thicket/maintain"
)

// MaxLine is the greatest length of a record or a row, in bytes.
const MaxLine = 1 << 20

var opWords = [...]string{
	maintain.Add:          "add",
	maintain.Remove:       "remove",
	maintain.RemoveVertex: "remove_vertex",
	maintain.SetInfluence: "influence",
	maintain.Tick:         "tick",
}

// ParseOp returns the kind of update that word names.
func ParseOp(word string) (maintain.Op, error) {
	for op := range opWords {
		if opWords[op] == word {
			return maintain.Op(op), nil
		}
	}
	return 0, fmt.Errorf("op: %s is not one of %s", Quote(word), strings.Join(opWords[:], ", "))
}

// ParseFloat reads a field's decimal number. It refuses NaN, infinities and hexadecimal.
func ParseFloat(field, text string) (float64, error) {
	if _, ok := stamp.ParseNumber(text); !ok {
		return 0, fmt.Errorf("%s: %s is not a number", field, Quote(text))
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, fmt.Errorf("%s: %s is too large", field, Quote(text))
	}
	return x, nil
}

// Quote makes a piece of input short and safe enough for an error message.
func Quote(text string) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(text[:most]) + "..."
	}
	return strconv.Quote(text)
}
