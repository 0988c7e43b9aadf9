package cases

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/querysock"
)

// A Place is where a case stands in a list. It needs nothing but a summary, so lists of several graphs can be merged.
type Place struct {
	priority float64 // 0 in a list by age
	opened   int64
	id       string
}

// PlaceOf returns a case's place in a list of some order.
func PlaceOf(c querysock.CaseSummary, order string) Place {
	p := Place{opened: c.Opened.UnixNano(), id: c.ID}
	if order == "priority" {
		p.priority = c.Priority
	}
	return p
}

// Compare is negative if p comes before q.
func (p Place) Compare(q Place) int {
	return cmp.Or(cmp.Compare(q.priority, p.priority), cmp.Compare(q.opened, p.opened), cmp.Compare(p.id, q.id))
}

// String is the next of a page that ends at p.
func (p Place) String() string {
	return fmt.Sprintf("%s_%d_%s", strconv.FormatFloat(p.priority, 'f', -1, 64), p.opened, p.id)
}

func parsePlace(text string) (p Place, err error) {
	if parts := strings.SplitN(text, "_", 3); len(parts) == 3 {
		p.priority, _ = strconv.ParseFloat(parts[0], 64)
		p.opened, _ = strconv.ParseInt(parts[1], 10, 64)
		p.id = parts[2]
	}
	if p.String() != text {
		return p, querysock.Errorf(querysock.CodeBadRequest, "after: %.40q is not the next of a page", text)
	}
	return p, nil
}

// Cases implements [querysock.Options.Cases].
func (b *Book) Cases(q querysock.CasesQuery) (querysock.Cases, error) {
	cards := slices.DeleteFunc(b.all(), func(c *card) bool {
		return q.Open != nil && *q.Open != c.Open || q.Verdict != "" && q.Verdict != c.Verdict || q.Vertex != "" && !c.has(q.Vertex)
	})
	place := func(c *card) Place { return PlaceOf(c.CaseSummary, q.Order) }
	answer := querysock.Cases{Total: len(cards)}
	if q.After != "" {
		after, err := parsePlace(q.After)
		if err != nil {
			return answer, err
		}
		cards = slices.DeleteFunc(cards, func(c *card) bool { return place(c).Compare(after) <= 0 })
	}
	slices.SortFunc(cards, func(x, y *card) int { return place(x).Compare(place(y)) })

	var size stored.AnswerSize
	for i, c := range cards {
		// A page of large cases ends early.
		if i == q.Count || size.Add(c.recordBytes) != nil {
			answer.Next = place(cards[i-1]).String()
			break
		}
		r, err := b.read(c.number)
		if err != nil {
			return answer, err
		}
		if r != nil {
			summary := c.CaseSummary
			summary.Sources, summary.Targets = r.set(q.Limit, isSource), r.set(q.Limit, isTarget)
			answer.Cases = append(answer.Cases, summary)
		}
	}
	return answer, nil
}

// Case implements [querysock.Options.Case].
func (b *Book) Case(q querysock.CaseQuery) (answer querysock.Case, err error) {
	var r *record
	number, found := b.numberOf(q.ID)
	if found {
		r, err = b.read(number)
	}
	if r == nil || err != nil {
		return answer, cmp.Or(err, unknownCase(q.ID))
	}
	peak := r.Peak.cut(max(0, int(q.Limit)))
	answer = querysock.Case{CaseSummary: r.summary(), Ring: peak.Ring, Surge: peak.Surge, Timeline: append([]querysock.CaseEvent{}, r.Timeline...)}
	answer.Sources, answer.Targets, answer.Labelled = r.set(q.Limit, isSource), r.set(q.Limit, isTarget), r.set(q.Limit, r.labels)
	if q.EdgeList {
		answer.EdgeList, err = b.readEdges(number)
	}
	return answer, err
}

func unknownCase(id string) error {
	return querysock.Errorf(querysock.CodeUnknownCase, "there is no case %.80q: it raised no alert, or is no longer kept", id)
}
