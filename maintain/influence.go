package maintain

import (
	"context"
	"errors"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/icp"
)

// pageRanks is PageRank as of one state of the ledger. The values never change.
type pageRanks struct {
	values []float64
	shape  uint64
	seq    uint64
}

func rank(ctx context.Context, g algo.Graph, of *records) (pageRanks, error) {
	values, err := algo.PageRank(ctx, g)
	return pageRanks{values, of.shape, of.seq}, err
}

// renumbered returns the ranks for vertices whose old numbers are given.
func (r pageRanks) renumbered(from []int32) pageRanks {
	old := r.values
	r.values = make([]float64, len(from))
	for v, was := range from {
		if int(was) < len(old) {
			r.values[v] = old[was]
		}
	}
	return r
}

// standings is a state of the ledger, with what ranks its vertices.
type standings struct {
	*records
	config *Config
	ranks  pageRanks
}

func (s *standings) ranksAreOld() bool {
	return s.config.Influence == PageRank && s.ranks.shape != s.shape
}

func (s *standings) state() State {
	state := s.records.state()
	if s.ranksAreOld() {
		state.InfluenceSeq = s.ranks.seq
	}
	return state
}

// influence is that of a vertex with edges.
func (s *standings) influence(v int32) float64 {
	if s.config.Influence == Given {
		return s.given.Get(v)
	}
	switch a := s.arrivals.At(v); {
	case s.config.Influence == Newest:
		return float64(a.time/1e9) + float64(a.time%1e9)/1e9
	case a.shape > s.ranks.shape:
		return 0
	}
	return s.ranks.values[v]
}

func (s *standings) order() icp.Order {
	return icp.Order{Influence: s.influence, ID: func(v int32) string { return s.ids.ID(v) }}
}

var errOvertaken = errors.New("the engine has been renumbered or ranked meanwhile")

// RefreshInfluence recomputes PageRank, if that is the engine's influence and the
// graph has changed. That reranks everyone, so it builds a second ICP-Index on a copy
// of the graph, brings that up to date, and swaps it in. Updates go on meanwhile,
// and wait only for the last short step.
func (e *Engine) RefreshInfluence(ctx context.Context) error {
	e.refreshing.Lock()
	defer e.refreshing.Unlock()
	for {
		if err := e.refresh(ctx); !errors.Is(err, errOvertaken) {
			return err
		}
	}
}

func (e *Engine) refresh(ctx context.Context) (err error) {
	var s understudy
	e.mu.RLock()
	old := e.indexes.ranksAreOld()
	if old {
		s.standings = e.freeze().standings
	}
	e.mu.RUnlock()
	if !old {
		return nil
	}

	s.graph, s.records = s.records.graph(), s.forRanking()
	s.ranks, err = rank(ctx, s.graph, s.records)
	if err != nil {
		return err
	}
	if e.config.Indexes&ICP != 0 {
		s.build()
		if err := s.chase(ctx, e.Freeze); err != nil {
			return err
		}
	}

	e.writing.Lock()
	defer e.writing.Unlock()
	x := e.indexes
	if x.numbering != s.numbering || x.ranks.shape > s.ranks.shape {
		return errOvertaken
	}
	if s.icp != nil {
		s.catchUp(e.freeze().records)
		s.icp.TakeOver(x.icp)
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	x.ranks, x.icp, e.frozen = s.ranks, s.icp, nil
	if s.icp != nil {
		e.stats.InfluenceRebuilds++
	}
	e.publish()
	return nil
}

// understudy is an ICP-Index under new ranks, on its own copy of the graph.
type understudy struct {
	standings
	graph *graph.Graph
	icp   *icp.Index
}

func (s *understudy) build() {
	s.icp = icp.Build(s.graph, s.order, icp.Plan{Shard: s.config.Shard, Shards: max(s.config.Shards, 1), Bare: true})
}

// chase catches up in rounds, each with less to do than the last. It gives up on a
// writer that forces a rebuild after the first round, as one with a backlog does.
func (s *understudy) chase(ctx context.Context, freeze func() *Frozen) error {
	const rounds, little = 8, 32
	for round := range rounds {
		now := freeze().records
		if now.numbering != s.numbering {
			return errOvertaken
		}
		changes := s.catchUp(now)
		if changes <= little || round > 0 && s.config.worthRebuilding(changes, s.edges) {
			break
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// catchUp moves to a later state, and returns the number of changes that took.
func (s *understudy) catchUp(now *records) int {
	d := now.since(s.records)
	s.records = now
	if s.config.worthRebuilding(d.size(), now.edges) {
		s.icp, s.graph = nil, now.graph()
		s.build()
		return d.size()
	}
	var change graph.Change
	s.graph.RemoveAll(d.removed, &change)
	s.icp.Delete(&change, d.reranked)
	s.graph.Grow(now.accountSlots)
	s.graph.AddAll(d.added, &change)
	s.icp.Insert(&change, s.order())
	return d.size()
}
