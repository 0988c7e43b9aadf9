// Package columns decides what each column of a table holds, from its name and from all its
// cells, and how its times and numbers are written. Where that stays open, it refuses.
package columns

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/thicket-graph/thicket/internal/termtext"
)

// Role is what a column gives to an update.
type Role int

// The roles. Clock is a time of day that has a column apart from its date.
// Direction says of each edge whether it is undirected, as Gephi does.
const (
	Src Role = iota
	Dst
	Time
	Clock
	Weight
	Op
	Vertex
	Value
	Direction
	roles
)

var roleWords = [roles]string{"src", "dst", "time", "clock", "weight", "op", "vertex", "value", "direction"}

func (r Role) String() string { return roleWords[r] }

const (
	open   = -1 // a role that may yet get a column
	absent = -2 // one that must not
)

// Layout holds each role's column, counted from 0. A role without one has a negative number.
type Layout [roles]int

func newLayout(column int) (l Layout) {
	for role := range l {
		l[role] = column
	}
	return l
}

// Has reports whether a role has a column.
func (l *Layout) Has(role Role) bool { return l[role] >= 0 }

// Cell returns a role's cell of a row, or "".
func (l *Layout) Cell(cells []string, role Role) string {
	if column := l[role]; 0 <= column && column < len(cells) {
		return cells[column]
	}
	return ""
}

// Used lists the columns that have a role.
func (l *Layout) Used() []int {
	return slices.DeleteFunc(slices.Clone(l[:]), func(column int) bool { return column < 0 })
}

func (l *Layout) uses(column int) bool { return slices.Contains(l[:], column) }

// Describe lists the columns by role, and those that are ignored.
func (l *Layout) Describe(names []string) string {
	var used, ignored []string
	for column, name := range names {
		if role := slices.Index(l[:], column); role >= 0 {
			used = append(used, roleWords[role]+"="+label(names, column))
		} else {
			ignored = append(ignored, cmp.Or(name, strconv.Itoa(column+1)))
		}
	}
	if len(ignored) > 0 {
		used = append(used, "(ignored: "+termtext.List(ignored[:min(len(ignored), 5)], len(ignored))+")")
	}
	return strings.Join(used, " ")
}

// label is how --columns would refer to a column.
func label(names []string, column int) string {
	if name := names[column]; name == "" || slices.Index(names, name) != column {
		return strconv.Itoa(column + 1)
	}
	return termtext.ID(names[column])
}

// Spec is what the user has said about the columns. The zero Spec says nothing.
type Spec struct {
	order  []string      // a role's word, or "-", for each of the first columns
	assign [roles]string // a column's name or number, or "none"
}

// ParseSpec reads "src,dst,-,time" or "src=buyer,time=4,weight=none".
func ParseSpec(text string) (Spec, error) {
	var s Spec
	if text == "" {
		return s, nil
	}
	byName := strings.Contains(text, "=")
	for item := range strings.SplitSeq(text, ",") {
		word, column, _ := strings.Cut(item, "=")
		word, column = strings.ToLower(strings.TrimSpace(word)), strings.TrimSpace(column)
		switch role := slices.Index(roleWords[:], word); {
		case !byName && (word == "-" || word == "_" || word == ""):
			s.order = append(s.order, "-")
		case role < 0 || byName && column == "":
			return s, fmt.Errorf("%q: give the roles in order, as in src,dst,-,time, or assign them, as in src=buyer,dst=seller,time=4; the roles are %s",
				item, strings.Join(roleWords[:], ", "))
		case s.assign[role] != "" || slices.Contains(s.order, word):
			return s, fmt.Errorf("%s is given twice", word)
		case byName:
			s.assign[role] = column
		default:
			s.order = append(s.order, word)
		}
	}
	if !byName && (!slices.Contains(s.order, "src") || !slices.Contains(s.order, "dst")) {
		return s, errors.New("the list needs both src and dst")
	}
	return s, nil
}

// Gives reports whether the user has spoken of a role.
func (s Spec) Gives(role Role) bool { return s.order != nil || s.assign[role] != "" }

// Mentions reports whether the spec refers to columns by name, and cells has all those names.
func (s Spec) Mentions(cells []string) bool {
	found := false
	for _, name := range s.assign {
		if _, err := strconv.Atoi(name); err != nil && name != "" && name != "none" {
			found = findName(cells, name) >= 0
			if !found {
				break
			}
		}
	}
	return found
}

func findName(names []string, name string) int {
	if column := slices.Index(names, name); column >= 0 {
		return column
	}
	return slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}

func (s Spec) layout(names []string) (Layout, error) {
	if len(s.order) > len(names) {
		return Layout{}, fmt.Errorf("--columns lists %d columns, but there are %d", len(s.order), len(names))
	}
	l := newLayout(open)
	for role, name := range s.assign {
		column := findName(names, name)
		if number, err := strconv.Atoi(name); err == nil && column < 0 && 1 <= number && number <= len(names) {
			column = number - 1
		}
		switch listed := slices.Index(s.order, roleWords[role]); {
		case listed >= 0:
			l[role] = listed
		case s.order != nil || name == "none":
			l[role] = absent
		case name == "":
		case column < 0:
			return l, fmt.Errorf("--columns: no column %s among %s", termtext.ID(name), labels(names))
		case l.uses(column):
			return l, fmt.Errorf("--columns: column %s has two roles", label(names, column))
		default:
			l[role] = column
		}
	}
	return l, nil
}

func labels(names []string) string {
	shown := make([]string, min(len(names), 12))
	for column := range shown {
		shown[column] = label(names, column)
	}
	if len(shown) < len(names) {
		shown = append(shown, "…")
	}
	return strings.Join(shown, ", ")
}
