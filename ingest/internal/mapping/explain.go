package mapping

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/columns"
	"github.com/thicket-graph/thicket/ingest/internal/tree"
	"github.com/thicket-graph/thicket/internal/termtext"
)

var errNoEnds = errors.New("it names no source and target")

// explainNoEnds says which flag would help. It names fields only where there is little doubt.
func (d *Decoder) explainNoEnds(e *event, f *fields) error {
	missing := columns.Src
	if f.of[columns.Src] != nil {
		missing = columns.Dst
	}
	s := e.shape
	if s.noEnds[missing] != nil {
		return s.noEnds[missing]
	}
	names := slices.DeleteFunc(slices.Clone(s.names), func(name string) bool { return name == "" })
	among := "it has no fields"
	if len(names) > 0 {
		among = "its fields are " + columns.Labels(names)
	}
	advice := "name the ends with --columns src=PATH,dst=PATH"
	if path := d.paths[missing]; path != "" {
		advice = "--columns wants " + termtext.ID(path)
	} else if parties := likelyParties(names); len(parties) == 2 && len(d.given) == 0 {
		advice = fmt.Sprintf("if edges go from the first to the second, give --columns src=%s,dst=%s", termtext.ID(parties[0]), termtext.ID(parties[1]))
	}
	s.noEnds[missing] = fmt.Errorf("%s: missing; %s: %s, or leave such records out with --where", missing, among, advice)
	return s.noEnds[missing]
}

var (
	partyName = regexp.MustCompile(`^(.+?)(?:[._](id|login|name|handle|username)|I[dD])$`)
	notAParty = regexp.MustCompile(`(?i)(event|message|request|trace|span|session|correlation|transaction|tx|order|payment|payload|schema|tenant|batch|type)$`)
)

// likelyParties lists one identifying field for each of the things that a record speaks of.
func likelyParties(names []string) (found []string) {
	preferred := []string{"login", "username", "handle", "id", "", "name"}
	var parties []string
	var ranks []int
	for _, name := range names {
		parts := partyName.FindStringSubmatch(name)
		if parts == nil || notAParty.MatchString(parts[1]) {
			continue
		}
		rank := slices.Index(preferred, parts[2])
		if at := slices.Index(parties, parts[1]); at < 0 {
			parties, ranks, found = append(parties, parts[1]), append(ranks, rank), append(found, name)
		} else if rank < ranks[at] {
			ranks[at], found[at] = rank, name
		}
	}
	return found
}

// Reading is how one event was understood.
type Reading struct {
	Row   string            // as JSON, whatever it came in
	Roles string            // "src=actor.login dst=repo.name"
	Kinds map[string]string // the words in fields such as type, which may tell kinds of event apart
	Items bool              // the targets are named as things

	// SpareTime says that a field of no known name could hold a time.
	SpareTime bool
}

func (d *Decoder) observe(e *event, f *fields) {
	if d.Observe == nil {
		return
	}
	r := Reading{Row: e.row.String(), Kinds: map[string]string{}}
	if e.kind != "" {
		r.Kinds["type"] = e.kind
	}
	var roles []string
	for role := range columns.Direction {
		if name := d.nameOf(e, role, f.of[role]); name != "" {
			roles = append(roles, role.String()+"="+termtext.ID(name))
		}
	}
	if s := e.shape; s != nil {
		r.Items = s.namesEnds() && s.NamesItems(s.names)
		for _, leaf := range s.Dates {
			_, could := roughTime(e.row.Child(s.names[leaf]), true)
			r.SpareTime = r.SpareTime || could
		}
		for _, leaf := range s.Kinds {
			if v, _ := e.row.Find(s.names[leaf]); v.IsText() {
				r.Kinds[s.names[leaf]] = v.Word()
			}
		}
	}
	r.Roles = strings.Join(roles, " ")
	d.Observe(r)
}

func (d *Decoder) nameOf(e *event, role columns.Role, v tree.Value) string {
	switch {
	case v == nil:
		return ""
	case d.paths[role] != "" && e.shape != nil:
		return d.paths[role]
	case e.shape != nil && e.shape.Has(role):
		return e.shape.names[e.shape.Layout[role]]
	}
	return v[0].Name
}
