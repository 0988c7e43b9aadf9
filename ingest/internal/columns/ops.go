package columns

import (
	"regexp"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/wire"
	"github.com/thicket-graph/thicket/maintain"
)

var opWords = map[string]maintain.Op{
	"add": maintain.Add, "insert": maintain.Add, "create": maintain.Add, "follow": maintain.Add,
	"added": maintain.Add, "removed": maintain.Remove, "deleted": maintain.Remove,
	"+": maintain.Add, "+1": maintain.Add, "1": maintain.Add, "": maintain.Add,
	"remove": maintain.Remove, "delete": maintain.Remove, "del": maintain.Remove, "unfollow": maintain.Remove,
	"-": maintain.Remove, "-1": maintain.Remove,
}

const relations = `(follow|friend|like|star|subscribe|link|watch|favou?rite)(r?e?d)?`

// These match a kind of event once its words are parted by spaces.
var (
	wordBreak  = regexp.MustCompile(`([a-z])([A-Z])|[^a-zA-Z]+`)
	removeKind = regexp.MustCompile(`\bun ?` + relations + `\b|\b(removed|deleted)( event| v)? ?$|^(remove|delete) (edge|` + relations + `)|\b(edge|` + relations + `) (remove|delete)\b`)
	addKind    = regexp.MustCompile(`\b(` + relations + `|add|added|insert|inserted|create|created)\b`)
)

func spaced(kind string) string { return strings.ToLower(wordBreak.ReplaceAllString(kind, "$1 $2")) }

// Removes reports whether a kind of event, such as unfollow or com.example.follow.deleted, ends an edge.
func Removes(kind string) bool {
	const longest = 200
	if len(kind) > longest {
		return false
	}
	lower := strings.ToLower(kind)
	if op, ok := opWords[lower]; ok {
		return op == maintain.Remove && kind[0] != '-'
	}
	suspect := strings.Contains(lower, "un") || strings.Contains(lower, "remove") || strings.Contains(lower, "delete")
	return suspect && removeKind.MatchString(spaced(kind))
}

// ParseOp reads a cell of the op column.
func ParseOp(cell string) (maintain.Op, error) {
	word := strings.ToLower(cell)
	if op, ok := opWords[word]; ok {
		return op, nil
	}
	op, err := wire.ParseOp(word)
	switch {
	case err == nil:
		return op, nil
	case Removes(cell):
		return maintain.Remove, nil
	case addKind.MatchString(spaced(cell)) && !strings.HasPrefix(word, "un"):
		return maintain.Add, nil
	}
	return op, err
}

// Ops is [ParseOp] with a memory, since a stream has few kinds of event.
type Ops struct{ known map[string]maintain.Op }

// Parse reads a cell of the op column.
func (o *Ops) Parse(cell string) (maintain.Op, error) {
	switch cell {
	case "", "add":
		return maintain.Add, nil
	case "remove":
		return maintain.Remove, nil
	}
	if op, ok := o.known[cell]; ok {
		return op, nil
	}
	op, err := ParseOp(cell)
	if err == nil {
		remember(&o.known, cell, op)
	}
	return op, err
}

// Kinds is [Removes] with a memory.
type Kinds struct{ known map[string]bool }

// Removes reports whether a kind of event ends an edge.
func (k *Kinds) Removes(kind string) bool {
	removes, ok := k.known[kind]
	if !ok {
		removes = Removes(kind)
		remember(&k.known, kind, removes)
	}
	return removes
}

func remember[T any](known *map[string]T, word string, meaning T) {
	const most, longest = 256, 200
	if *known == nil {
		*known = map[string]T{}
	}
	if len(*known) < most && len(word) <= longest {
		(*known)[strings.Clone(word)] = meaning
	}
}

// NamesKind reports whether a field of this name may tell kinds of event apart.
func NamesKind(name string) bool { return maybeOp.MatchString(plain(name)) }
