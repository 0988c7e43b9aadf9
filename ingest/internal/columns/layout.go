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

	"github.com/thicket-graph/thicket/ingest/internal/stamp"
	"github.com/thicket-graph/thicket/internal/termtext"
)

// Role is what a column gives to an update.
type Role int

// The roles. Clock is a time of day that has a column apart from its date.
// Direction says of each edge whether it is undirected, as Gephi does. Beside a Month, Time is the year.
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
	Month
	Day
	Hour
	Minute
	Second
	Roles // their number
)

var roleWords = [Roles]string{"src", "dst", "time", "clock", "weight", "op", "vertex", "value", "direction", "month", "day", "hour", "minute", "second"}

func (r Role) String() string { return roleWords[r] }

const (
	open   = -1 // a role that may yet get a column
	absent = -2 // one that must not
)

// Layout holds each role's column, counted from 0. A role without one has a negative number.
type Layout [Roles]int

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

// JoinTime puts together a time that is split over columns.
func JoinTime(cell func(Role) string) string {
	text := cell(Time)
	if text == "" {
		return ""
	}
	part := func(role Role, otherwise string) string {
		part := cmp.Or(cell(role), otherwise)
		if n, ok := stamp.ParseNumber(part); ok && strings.ContainsAny(part, ".eE") {
			part = strconv.FormatFloat(n.Float(), 'g', 12, 64)
		}
		return "00"[min(len(part), 2):] + part
	}
	if cell(Month) != "" {
		text = part(Time, "") + "-" + part(Month, "") + "-" + part(Day, "1")
	}
	if clock := cell(Clock); clock != "" {
		return text + " " + clock
	}
	if cell(Hour) != "" {
		return text + " " + part(Hour, "") + ":" + part(Minute, "0") + ":" + part(Second, "0")
	}
	return text
}

// SplitsTime reports whether a time needs [JoinTime].
func (l *Layout) SplitsTime() bool { return l.Has(Clock) || l.Has(Month) || l.Has(Hour) }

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
	assign [Roles]string // a column's name or number, or "none"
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

// Path returns the field that the user has given a role, which for a list of roles is its number.
// It is "" if they have said nothing of it, and "none" if it has no field.
func (s Spec) Path(role Role) string {
	if listed := slices.Index(s.order, roleWords[role]); listed >= 0 {
		return strconv.Itoa(listed + 1)
	} else if s.order != nil {
		return "none"
	}
	return s.assign[role]
}

// ByNumber reports whether the user has given the source by its place.
func (s Spec) ByNumber() bool {
	_, err := strconv.Atoi(s.Path(Src))
	return err == nil
}

// String spells the spec in one way, however it was written.
func (s Spec) String() string {
	items := slices.Clone(s.order)
	for role, name := range s.assign {
		if name != "" {
			items = append(items, roleWords[role]+"="+name)
		}
	}
	return strings.Join(items, ",")
}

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

// Find returns the column of a name, which may differ in case and punctuation, or else -1.
func Find(names []string, name string) int {
	if column := findName(names, name); column >= 0 {
		return column
	}
	return slices.IndexFunc(names, func(other string) bool { return other != "" && plain(other) == plain(name) })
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
			return l, fmt.Errorf("--columns: no column %s among %s", termtext.ID(name), Labels(names))
		case l.uses(column):
			return l, fmt.Errorf("--columns: column %s has two roles", label(names, column))
		default:
			l[role] = column
		}
	}
	return l, nil
}

// Labels lists the first columns as --columns would refer to them.
func Labels(names []string) string {
	shown := make([]string, min(len(names), 12))
	for column := range shown {
		shown[column] = label(names, column)
	}
	if len(shown) < len(names) {
		shown = append(shown, "…")
	}
	return strings.Join(shown, ", ")
}
