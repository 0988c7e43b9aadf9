package columns

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// plain drops a name's case, spaces and punctuation.
func plain(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// heading is a column's name in the forms that are compared with known words.
type heading struct {
	plain string
	stem  string // what says which end it is: from, of from_account_id
}

func headings(names []string) []heading {
	all := make([]heading, len(names))
	for column, name := range names {
		h := &all[column]
		h.plain = plain(name)
		if parts := beginning.FindStringSubmatch(h.plain); parts != nil {
			h.stem = parts[1]
		} else if parts := ending.FindStringSubmatch(h.plain); parts != nil && len(parts[1]) > 1 {
			h.stem = parts[1]
		}
		// In "From Bank, Account, To Bank, Account", only its neighbour tells an account's side.
		if column > 0 && account.MatchString(h.plain) {
			if side, ok := strings.CutSuffix(all[column-1].plain, "bank"); ok {
				h.stem = side
			}
		}
	}
	return all
}

// matching lists the columns without a role whose headings match.
func (l *Layout) matching(all []heading, match func(heading) bool) (found []int) {
	for column, h := range all {
		if match(h) && !l.uses(column) {
			found = append(found, column)
		}
	}
	return found
}

// ends lists the columns named by one of the words. It prefers source to source_id, and that to source_name.
func (l *Layout) ends(all []heading, words string) []int {
	among := strings.Fields(words)
	for _, match := range []func(heading) bool{
		func(h heading) bool { return slices.Contains(among, h.plain) },
		func(h heading) bool {
			stem, ok := strings.CutSuffix(h.plain, "id")
			return ok && slices.Contains(among, stem)
		},
		func(h heading) bool { return slices.Contains(among, h.stem) && !strings.HasSuffix(h.plain, "name") },
		func(h heading) bool { return slices.Contains(among, h.stem) },
	} {
		if found := l.matching(all, match); found != nil {
			return found
		}
	}
	return nil
}

// namedPairs lists each way in which the names give both ends.
func (l *Layout) namedPairs(all []heading) [][2]int {
	if found := l.among(pairs, all); found != nil {
		return found
	}
	return l.among(weakPairs, all)
}

func (l *Layout) among(pairs [][2]string, all []heading) (found [][2]int) {
	for _, pair := range pairs {
		sources := l.ends(all, pair[0])
		if sources == nil {
			continue
		}
		targets := l.ends(all, pair[1])
		for _, src := range sources[:min(len(sources), 2)] { // two are enough to show a doubt
			for _, dst := range targets[:min(len(targets), 2)] {
				if !slices.Contains(found, [2]int{src, dst}) {
					found = append(found, [2]int{src, dst})
				}
			}
		}
	}
	return found
}

// NamesEnds reports whether cells, taken as a header, name both ends of an edge.
func NamesEnds(cells []string) bool {
	l := newLayout(open)
	return l.namedPairs(headings(cells)) != nil
}

// nameWord matches the words that columns of IDs are named with.
var nameWord = regexp.MustCompile(`^(id|name|node|vertex|user|account|acct|person|member|author|actor|customer|client|item|page|` +
	`src|source|dst|target|from|to|start|end|left|right|first|second|parent|child|ego|alter|subject|object|owner|employee|manager|` +
	`follow(s|er|ee|ed|ing)|friend|sender|receiver|recipient|who|whom|email|address|handle|screen|gene|protein|col|column|field|var)+s?([12ab]|id)?$`)

// SoundLikeNames reports whether the first two cells are words for columns, more than they are IDs.
func SoundLikeNames(cells []string) bool {
	first, second := plain(cells[0]), plain(cells[1])
	stem, isPatient := strings.CutSuffix(second, "ee") // mentor and mentee
	return nameWord.MatchString(first) && nameWord.MatchString(second) || cells[0] == "V1" && cells[1] == "V2" ||
		isPatient && len(stem) > 2 && (first == stem+"er" || first == stem+"or")
}

// twins reports whether two names differ as protein1 and protein2 do, or user_a and user_b.
func twins(first, second string) bool {
	first, second = plain(first), plain(second)
	stem, endsInA := strings.CutSuffix(first, "a")
	return first != second && strings.Replace(first, "1", "2", 1) == second || endsInA && stem+"b" == second
}

// NamesItems reports whether the targets are named as things, which may be numbered apart from people.
func (l *Layout) NamesItems(names []string) bool {
	fresh := newLayout(open)
	return slices.Contains(fresh.ends(headings(names), itemWords), l[Dst]) || slices.Contains(fresh.ends(headings(names), otherItemWords), l[Dst])
}

// ByName gives out the roles that the user or the header settles. A column without a name has "".
func ByName(names []string, spec Spec) (Layout, error) {
	l, err := spec.layout(names)
	if err != nil {
		return l, err
	}
	all := headings(names)
	if err := l.nameEnds(names, all); err != nil {
		return l, err
	}
	return l, l.nameDetails(names, all)
}

func (l *Layout) nameEnds(names []string, all []heading) error {
	fresh := newLayout(open)
	found := slices.DeleteFunc(fresh.namedPairs(all), func(pair [2]int) bool {
		fits := func(end Role) bool { return l[end] == pair[end] || l[end] == open && !l.uses(pair[end]) }
		return !fits(Src) || !fits(Dst)
	})
	if own := [2]int{slices.Index(names, "src"), slices.Index(names, "dst")}; slices.Contains(found, own) {
		found = [][2]int{own}
	}
	if len(found) > 1 {
		return fmt.Errorf("more than one pair of columns could be the edge: choose --columns src=%s,dst=%s or --columns src=%s,dst=%s",
			label(names, found[0][0]), label(names, found[0][1]), label(names, found[1][0]), label(names, found[1][1]))
	} else if len(found) == 1 {
		l[Src], l[Dst] = found[0][0], found[0][1]
	}
	// An end whose partner has an unusual name gets the one column that can only be that end.
	for end, words := range [...]string{Src: "src source from sender follower payer", Dst: "dst target to destination receiver recipient followee followed payee"} {
		if found := l.ends(all, words); l[end] == open && len(found) == 1 {
			l[end] = found[0]
		}
	}
	return nil
}

// HasOwnEnds reports whether the ends have Thicket's own names.
func (l *Layout) HasOwnEnds(names []string) bool {
	return l.Has(Src) && l.Has(Dst) && names[l[Src]] == "src" && names[l[Dst]] == "dst"
}

// nameDetails gives out the roles beside the ends.
func (l *Layout) nameDetails(names []string, all []heading) error {
	l.claim(all, Op, "op")
	if l.Has(Op) {
		l.claim(all, Vertex, "vertex")
		l.claim(all, Value, "value")
	}
	if l.HasOwnEnds(names) || l.Has(Vertex) {
		for _, role := range []Role{Time, Weight} {
			if own := slices.Index(names, role.String()); own >= 0 && l[role] == open && !l.uses(own) {
				l[role] = own
			}
		}
	}
	if err := l.claimBest(names, all, Weight, weightNames); err != nil {
		return err
	}
	return l.claimBest(names, all, Time, timeNames)
}

func (l *Layout) claim(all []heading, role Role, words ...string) {
	if found := l.matching(all, func(h heading) bool { return slices.Contains(words, h.plain) }); l[role] == open && found != nil {
		l[role] = found[0]
	}
}

// claimBest gives an open role the column with the surest name.
func (l *Layout) claimBest(names []string, all []heading, role Role, ranked []*regexp.Regexp) error {
	for _, pattern := range ranked {
		if l[role] == open {
			if err := l.claimOnly(names, role, l.matching(all, func(h heading) bool { return pattern.MatchString(h.plain) })); err != nil {
				return err
			}
		}
	}
	return nil
}

// claimWeakTime gives an open time a column with a less sure name, and reports whether it did.
func (l *Layout) claimWeakTime(names []string, all []heading) (bool, error) {
	if l[Time] != open {
		return false, nil
	}
	for _, pattern := range weakTimeNames {
		found := l.matching(all, func(h heading) bool { return pattern.MatchString(h.plain) && !neverTime.MatchString(h.plain) })
		if found != nil {
			return true, l.claimOnly(names, Time, withoutSideTimes(all, found))
		}
	}
	return false, nil
}

// withoutSideTimes drops names such as updated_at, unless there are no others.
func withoutSideTimes(all []heading, found []int) []int {
	main := slices.DeleteFunc(slices.Clone(found), func(column int) bool { return sideTime.MatchString(all[column].plain) })
	if len(main) == 0 {
		return found
	}
	return main
}

var yearName = regexp.MustCompile(`^(.*?)(?:year|yr|yyyy)$`)

// claimDateParts finds a year and its month, or a date, and the parts that follow. They share a prefix, as tx_year and tx_month do.
func (l *Layout) claimDateParts(all []heading) {
	prefix := ""
	for column, h := range all {
		year := yearName.FindStringSubmatch(h.plain)
		if year == nil || l[Time] != column && (l[Time] != open || l.uses(column) || neverTime.MatchString(h.plain)) {
			continue
		}
		l.claim(all, Month, year[1]+"month", year[1]+"mon", year[1]+"mo", year[1]+"mm")
		if l.Has(Month) {
			l[Time], prefix = column, year[1]
			l.claim(all, Day, prefix+"day", prefix+"dayofmonth", prefix+"dd", prefix+"dom", prefix+"date")
			break
		}
	}
	if l.Has(Day) || l.Has(Time) && slices.Contains([]string{"date", "day"}, all[l[Time]].plain) {
		l.claim(all, Hour, prefix+"hour", prefix+"hr", prefix+"hh")
	}
	if l.Has(Hour) {
		l.claim(all, Minute, prefix+"minute", prefix+"min")
		l.claim(all, Second, prefix+"second", prefix+"sec")
	}
}

// claimOnly gives a role the one candidate, if there is one, and refuses to choose among several.
func (l *Layout) claimOnly(names []string, role Role, candidates []int) error {
	if len(candidates) > 1 {
		return fmt.Errorf("more than one column could be the %s: choose --columns %[1]s=%s or --columns %[1]s=%[3]s",
			role, label(names, candidates[0]), label(names, candidates[1]))
	}
	if len(candidates) == 1 {
		l[role] = candidates[0]
	}
	return nil
}

// NamesInfluence reports whether cells, taken as a header, name a vertex and its value.
func NamesInfluence(cells []string) bool {
	l, all := newLayout(open), headings(cells)
	return l.claimBest(cells, all, Vertex, vertexNames) == nil && l.claimBest(cells, all, Value, valueNames) == nil && l.Has(Vertex) && l.Has(Value)
}

// ForInfluence finds the columns of a table of vertices and their values.
func ForInfluence(names []string) (Layout, error) {
	l, all := newLayout(absent), headings(names)
	l[Vertex], l[Value] = open, open
	if l.claimBest(names, all, Vertex, vertexNames) == nil && l.claimBest(names, all, Value, valueNames) == nil {
		rest := l.unclaimed(names)
		if len(names) == 2 && names[0] == "" && names[1] != "" { // a pandas Series has the vertices as its index
			rest = slices.Insert(rest, 0, 0)
		}
		for _, role := range []Role{Vertex, Value} {
			if l[role] == open && len(rest) > 0 {
				l[role], rest = rest[0], rest[1:]
				if len(rest) > 0 && l.Has(Vertex) && l.Has(Value) {
					l[role] = absent // another column would do as well
				}
			}
		}
	}
	if !l.Has(Vertex) || !l.Has(Value) {
		return l, fmt.Errorf("want two columns, or columns named vertex and value, but found %s", Labels(names))
	}
	return l, nil
}

// unclaimed lists the columns without a role, other than one that numbers the rows.
func (l *Layout) unclaimed(names []string) (found []int) {
	for column, name := range names {
		if !l.uses(column) && (name != "" || !hasHeader(names)) {
			found = append(found, column)
		}
	}
	if len(found) > 2 && found[0] == 0 && rowNumber.MatchString(plain(names[0])) {
		return found[1:]
	}
	return found
}

func hasHeader(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return name != "" })
}
