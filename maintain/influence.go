package maintain

import (
	"context"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/maintain/internal/icp"
)

// pageRanks is PageRank as of one state of the ledger.
type pageRanks struct {
	values     []float64
	seq, shape uint64
}

func rank(ctx context.Context, g algo.Graph, seq, shape uint64) (pageRanks, error) {
	values, err := algo.PageRank(ctx, g)
	return pageRanks{values, seq, shape}, err
}

func (r *pageRanks) standing(v int32, a *account) icp.Standing {
	if a.since > r.seq || a.degree == 0 {
		return icp.Standing{ID: a.id}
	}
	return icp.Standing{Influence: r.values[v], ID: a.id}
}

func (e *Engine) ranksAreOld() bool {
	return e.config.Influence == PageRank && e.ranks.shape != e.ledger.shape
}

func (e *Engine) standing(v int32) icp.Standing {
	switch a := e.ledger.accounts.At(v); e.config.Influence {
	case Newest:
		return icp.Standing{Influence: float64(a.appeared/1e9) + float64(a.appeared%1e9)/1e9, ID: a.id}
	case Given:
		return icp.Standing{Influence: a.given, ID: a.id}
	default:
		return e.ranks.standing(v, a)
	}
}

// RefreshInfluence recomputes PageRank, if that is the engine's influence and the
// graph has changed. That reranks everyone, so it builds a second ICP-Index on a copy
// of the graph, brings that up to date, and swaps it in. Updates go on meanwhile,
// and wait only for the last short step.
func (e *Engine) RefreshInfluence(ctx context.Context) error {
	e.refreshing.Lock()
	defer e.refreshing.Unlock()
	e.mu.RLock()
	old, s := e.ranksAreOld(), understudy{}
	if old {
		s.frozen = e.freeze()
	}
	e.mu.RUnlock()
	if !old {
		return nil
	}

	var err error
	s.graph = s.frozen.graph()
	if s.ranks, err = rank(ctx, s.graph, s.frozen.State.Seq, s.frozen.shape); err != nil {
		return err
	}
	if e.config.Indexes&ICP != 0 {
		s.config = &e.config
		s.build()
		if err := s.chase(ctx, e.Freeze); err != nil {
			return err
		}
	}

	e.mu.Lock()
	defer e.mu.Unlock()
	e.ranks = s.ranks
	if s.icp != nil {
		s.catchUp(e.freeze())
		s.icp.Rebind(&e.indexes.graph)
		e.indexes.icp = s.icp
		e.indexes.stats.InfluenceRebuilds++
	}
	e.publish()
	return nil
}

// understudy is an ICP-Index under new ranks, on its own copy of the graph.
type understudy struct {
	config *Config
	ranks  pageRanks
	frozen *Frozen
	graph  *graph.Graph
	icp    *icp.Index
}

func (s *understudy) standing(v int32) icp.Standing {
	return s.ranks.standing(v, s.frozen.accounts.At(v))
}

func (s *understudy) build() {
	s.icp = icp.Build(s.graph, s.standing, s.config.Shard, max(s.config.Shards, 1))
}

// chase catches up in rounds, each with less to do than the last. It gives up on a
// writer that forces a rebuild after the first round, as one with a backlog does.
func (s *understudy) chase(ctx context.Context, freeze func() *Frozen) error {
	const rounds, little = 8, 32
	for round := range rounds {
		changes := s.catchUp(freeze())
		if changes <= little || round > 0 && worthRebuilding(changes, s.frozen.State.Edges) {
			break
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// catchUp moves to a later state, and returns the number of changes that took.
func (s *understudy) catchUp(now *Frozen) int {
	d := now.since(s.frozen)
	s.frozen = now
	changes := d.size() + len(d.reranked)
	if worthRebuilding(changes, now.State.Edges) {
		s.icp, s.graph = nil, now.graph()
		s.build()
		return changes
	}
	var change graph.Change
	s.graph.RemoveAll(d.removed, &change)
	s.icp.Delete(&change, d.reranked)
	s.graph.Grow(now.Len())
	s.graph.AddAll(d.added, &change)
	s.icp.Insert(&change, s.standing)
	return changes
}
