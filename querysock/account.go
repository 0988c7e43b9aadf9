package querysock

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/maintain"
)

// EdgesQuery asks for an account's live edges.
type EdgesQuery struct {
	Vertex    string `param:"vertex,required" help:"the ID of the account"`
	Direction string `param:"direction" default:"both" enum:"both,out,in" help:"which of its edges to list"`
	Paging
}

// Edges answers [EdgesQuery], newest first. Pages go by an edge's place in that order, so new edges shift none.
type Edges struct {
	Moment
	Vertex   string `json:"vertex"`
	Total    int    `json:"total"` // on all pages
	EdgeList []Edge `json:"edge_list"`
	Next     string `json:"next,omitempty"`
}

// edgePlace is an edge's place among an account's.
type edgePlace struct {
	Time     int64
	Src, Dst string
}

func (a edgePlace) compare(b edgePlace) int {
	return cmp.Or(cmp.Compare(b.Time, a.Time), strings.Compare(a.Src, b.Src), strings.Compare(a.Dst, b.Dst))
}

func (h *Handler) accountEdges(ctx context.Context, q EdgesQuery) (Edges, error) {
	var after *edgePlace
	if q.After != "" {
		text, err := base64.RawURLEncoding.DecodeString(q.After)
		if err != nil || json.Unmarshal(text, &after) != nil {
			return Edges{}, Errorf(CodeBadRequest, "after: %.40q is not the next of a page", q.After)
		}
	}
	graph := h.engine().Freeze()
	vertex, found := graph.Find(q.Vertex)
	if !found {
		return Edges{}, fmt.Errorf("%w: %.80q has no live edge", maintain.ErrUnknownVertex, q.Vertex)
	}

	answer := Edges{Moment: MomentOf(graph.State), Vertex: q.Vertex}
	var lists []iter.Seq[algo.Edge]
	out, in := graph.Degrees(vertex)
	if q.Direction != "in" {
		lists, answer.Total = append(lists, graph.Out(vertex)), answer.Total+out
	}
	if q.Direction != "out" {
		lists, answer.Total = append(lists, graph.In(vertex)), answer.Total+in
	}
	list := func(context.Context) error {
		answer.EdgeList, answer.Next = pageOfEdges(graph, lists, after, q.Count)
		return nil
	}
	if answer.Total > hubDegree {
		err := h.long(ctx, 0, list)
		return answer, err
	}
	err := list(ctx)
	return answer, err
}

// hubDegree is how many edges make listing them a long query.
const hubDegree = 100_000

// pageOfEdges holds at most two pages at a time, however many edges there are.
func pageOfEdges(graph *maintain.Frozen, lists []iter.Seq[algo.Edge], after *edgePlace, count int) (page []Edge, next string) {
	type placed struct {
		edgePlace
		edge algo.Edge
	}
	var (
		best []placed
		more bool
	)
	trim := func() {
		slices.SortFunc(best, func(a, b placed) int { return a.compare(b.edgePlace) })
		if len(best) > count {
			best, more = best[:count], true
		}
	}
	for _, list := range lists {
		for e := range list {
			if more && e.Time < best[count-1].Time {
				continue
			}
			if place := (edgePlace{e.Time, graph.ID(e.Src), graph.ID(e.Dst)}); after == nil || place.compare(*after) > 0 {
				best = append(best, placed{place, e})
			}
			if len(best) > 2*count {
				trim()
			}
		}
	}
	trim()
	if more {
		text, _ := json.Marshal(best[count-1].edgePlace) // a number and strings
		next = base64.RawURLEncoding.EncodeToString(text)
	}
	return each(best, func(p placed) Edge { return EdgeOf(graph.Describe(p.edge)) }), next
}

// EdgeOf returns an engine's edge as answers give it.
func EdgeOf(e maintain.Edge) Edge {
	return Edge{Src: e.Src, Dst: e.Dst, Time: time.Unix(0, e.Time).UTC(), Weight: e.Weight, GivenWeight: e.GivenWeight}
}

// Edges returns a page of an account's live edges.
func (c *Client) Edges(ctx context.Context, q EdgesQuery) (Edges, error) {
	return ask[Edges](ctx, c, "/v1/edges", q)
}
