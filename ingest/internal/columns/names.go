package columns

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// pairs are the usual names of an edge's two ends, source first. Any word of one side goes with any of the other.
var pairs = [][2]string{
	{"src source", "dst target tgt trg dest destination sink"},
	{"from", "to"},
	{"origin orig", "dest destination"},
	{"follower", "followee followed following leader"},
	{"user", "followee followed following friend"},
	{"sender", "receiver recipient"},
	{"payer", "payee"},
	{"buyer", "seller"},
	{"caller", "callee"},
	{"rater", "ratee"},
	{"voter", "candidate"},
	{"citing", "cited"},
	{"nameorig", "namedest"},
	{"retweeter", "retweeted"},
	{"trustor truster", "trustee"},
	{"startid startnode startstation", "endid endnode endstation"},
	{"head", "tail"},
	{"u", "i v"},
	{"i", "j"},
	{"node1", "node2"},
	{"nodea", "nodeb"},
	{"user1", "user2"},
	{"id1", "id2"},
	{"user customer reviewer", itemWords},
}

// weakPairs count only if no other pair is there: a user may be just who made the row.
var weakPairs = [][2]string{{"follower", "user"}, {"user", "target"}}

const itemWords = "item product movie business book asin merchant"

const unitEnding = `(utc|unix)?(s|sec|seconds|ms|millis|us|micros|ns|nanos)?$`

// Each role's names, from the surest kind to the least.
var (
	timeNames = ranks(
		`^(unix|epoch|event)?(timestamp|ts)`+unitEnding,
		`^(unix|epoch|event)?(time|datetime|t)`+unitEnding,
		`^(created(at|on|utc|time|date)?|creation(date|time)|unixreviewtime|epoch)$`,
		`^(date|when)$`,
		`^(start|begin)(time|date|timestamp|edat)$`,
		`(timestamp|datetime)$`,
		`^year$`)
	weightNames = ranks(`^(edge)?weights?$`, `^(tx|transaction)?(amount|amt)(usd|eur|gbp)?$`, `^(rating|stars|overall)$`)
	vertexNames = ranks(`^vertex(id)?$`, `^(node|user|account)(id)?$`, `^id$`, `^name$`)
	valueNames  = ranks(`^influence$`, `^value$`, `^(score|pagerank|weight)$`)

	// These count only if their cells agree.
	maybeWeight = regexp.MustCompile(`^(w|wt|value|count|score|sign|strength|freq|frequency)$`)
	maybeOp     = regexp.MustCompile(`^(operation|action|change|event|type|eventtype|kind)$`)
	maybeTime   = regexp.MustCompile(`time|date|^when|(ed|en|nt)(at|on)$`)

	rowNumber = regexp.MustCompile(`^(unnamed\d*|index|idx|row|id|edgeid)$`)
	// The ending of from_node_id, and of sender_name.
	ending = regexp.MustCompile(`^(.+?)(node|vertex|user|account|address|addr|ip|subreddit)?(id|name)?$`)
)

func ranks(patterns ...string) (compiled []*regexp.Regexp) {
	for _, pattern := range patterns {
		compiled = append(compiled, regexp.MustCompile(pattern))
	}
	return compiled
}

// plain drops a name's case, spaces and punctuation.
func plain(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// matching lists the columns without a role whose plain names match.
func (l *Layout) matching(names []string, match func(string) bool) (found []int) {
	for column, name := range names {
		if !l.uses(column) && match(plain(name)) {
			found = append(found, column)
		}
	}
	return found
}

// ends lists the columns named by one of the words. It prefers source to source_id, and that to source_name.
func (l *Layout) ends(names []string, words string) []int {
	among := func(word string) bool { return slices.Contains(strings.Fields(words), word) }
	for _, suffix := range []string{"", "id"} {
		found := l.matching(names, func(name string) bool {
			stem, ok := strings.CutSuffix(name, suffix)
			return ok && among(stem)
		})
		if found != nil {
			return found
		}
	}
	return l.matching(names, func(name string) bool {
		parts := ending.FindStringSubmatch(name)
		return parts != nil && len(parts[1]) > 1 && among(parts[1])
	})
}

// namedPairs lists each way in which the names give both ends.
func (l *Layout) namedPairs(names []string) [][2]int {
	if found := l.among(pairs, names); found != nil {
		return found
	}
	return l.among(weakPairs, names)
}

func (l *Layout) among(pairs [][2]string, names []string) (found [][2]int) {
	for _, pair := range pairs {
		sources, targets := l.ends(names, pair[0]), l.ends(names, pair[1])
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
	return l.namedPairs(cells) != nil
}

// nameWord matches the words that columns of IDs are named with.
var nameWord = regexp.MustCompile(`^(id|name|node|vertex|user|account|acct|person|member|author|actor|customer|client|item|page|` +
	`src|source|dst|target|from|to|start|end|left|right|first|second|parent|child|ego|alter|subject|object|owner|employee|manager|` +
	`follow(s|er|ee|ed|ing)|friend|sender|receiver|recipient|who|whom|email|address|handle|screen|gene|protein|col|column|field|var)+s?([12ab]|id)?$`)

// SoundLikeNames reports whether the first two cells are words for columns, more than they are IDs.
func SoundLikeNames(cells []string) bool {
	return nameWord.MatchString(plain(cells[0])) && nameWord.MatchString(plain(cells[1])) || cells[0] == "V1" && cells[1] == "V2"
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
	return slices.Contains(fresh.ends(names, itemWords), l[Dst])
}

// ByName gives out the roles that the user or the header settles. A column without a name has "".
func ByName(names []string, spec Spec) (Layout, error) {
	l, err := spec.layout(names)
	if err != nil {
		return l, err
	}
	if l[Src] == open && l[Dst] == open {
		found := l.namedPairs(names)
		if own := [2]int{slices.Index(names, "src"), slices.Index(names, "dst")}; slices.Contains(found, own) {
			found = [][2]int{own}
		}
		if len(found) > 1 {
			return l, fmt.Errorf("more than one pair of columns could be the edge: choose --columns src=%s,dst=%s or --columns src=%s,dst=%s",
				label(names, found[0][0]), label(names, found[0][1]), label(names, found[1][0]), label(names, found[1][1]))
		} else if len(found) == 1 {
			l[Src], l[Dst] = found[0][0], found[0][1]
		}
	}
	l.nameLoneEnd(names, Src)
	l.nameLoneEnd(names, Dst)
	l.claim(names, Op, "op")
	if l.Has(Op) {
		l.claim(names, Vertex, "vertex")
		l.claim(names, Value, "value")
	}
	if err := l.claimBest(names, Time, timeNames); err != nil {
		return l, err
	}
	return l, l.claimBest(names, Weight, weightNames)
}

// nameLoneEnd gives an end whose partner has an unusual name the one column that can only be that end.
func (l *Layout) nameLoneEnd(names []string, end Role) {
	words := [...]string{Src: "src source from sender follower payer", Dst: "dst target to destination receiver recipient followee followed payee"}
	if found := l.ends(names, words[end]); l[end] == open && len(found) == 1 {
		l[end] = found[0]
	}
}

func (l *Layout) claim(names []string, role Role, word string) {
	if found := l.matching(names, func(name string) bool { return name == word }); l[role] == open && found != nil {
		l[role] = found[0]
	}
}

// claimBest gives an open role the column with the surest name.
func (l *Layout) claimBest(names []string, role Role, ranked []*regexp.Regexp) error {
	for _, pattern := range ranked {
		if l[role] == open {
			if err := l.claimOnly(names, role, l.matching(names, pattern.MatchString)); err != nil {
				return err
			}
		}
	}
	return nil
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
	l := newLayout(open)
	return l.claimBest(cells, Vertex, vertexNames) == nil && l.claimBest(cells, Value, valueNames) == nil && l.Has(Vertex) && l.Has(Value)
}

// ForInfluence finds the columns of a table of vertices and their values.
func ForInfluence(names []string) (Layout, error) {
	l := newLayout(absent)
	l[Vertex], l[Value] = open, open
	if l.claimBest(names, Vertex, vertexNames) == nil && l.claimBest(names, Value, valueNames) == nil {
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
		return l, fmt.Errorf("want two columns, or columns named vertex and value, but found %s", labels(names))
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
