package cases

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

// peakMargin spares the store a new record each time that a score drifts up with the rest of the graph.
const peakMargin = 1.02

// A dossier is a whole case, in memory to be changed.
type dossier struct {
	record
	number      int64
	places      map[string]int // in Members
	memberBytes int
	edges       map[[2]string]querysock.Edge
	last        shape

	version               int // counts the times that it was saved
	changed, edgesChanged bool
}

func newDossier(number int64, r record, edges []querysock.Edge) *dossier {
	d := &dossier{record: r, number: number, places: map[string]int{}, edges: map[[2]string]querysock.Edge{}}
	for i, m := range r.Members {
		d.places[m.ID] = i
		d.memberBytes += len(m.ID) + recordOverhead
	}
	for _, e := range edges {
		d.edges[[2]string{e.Src, e.Dst}] = e
	}
	return d
}

// absorb adds what is new in a finding, and the edges that it has in a graph.
func (d *dossier) absorb(f Finding, graph *maintain.Frozen) {
	grown := f.shape() != d.last
	if score, peak := f.score(), d.Peak.score(); score > peak*peakMargin || grown && score > peak {
		d.Peak, d.changed = f.cut(maxPeakListed), true
	}
	sources, targets := f.sides()
	if !grown {
		d.noteOtherEdges(slices.Concat(sources, targets), graph)
		return
	}
	d.last = f.shape()

	inside := map[string]int{}
	edges := graph.EdgesBetween(sources, targets)
	for _, e := range edges {
		inside[e.Src]++
		inside[e.Dst]++
	}
	for _, id := range targets { // first, since they are the few if the list is cut
		d.admit(member{ID: id, Target: true, Inside: inside[id]}, graph)
	}
	for _, id := range sources {
		d.admit(member{ID: id, Source: true, Inside: inside[id]}, graph)
	}
	for _, e := range edges {
		d.keep(querysock.EdgeOf(e))
	}
}

// noteOtherEdges lets a member turn out to be a bystander. Only that is worth a new record.
func (d *dossier) noteOtherEdges(ids []string, graph *maintain.Frozen) {
	for _, id := range ids {
		if place, known := d.places[id]; known {
			m := &d.Members[place]
			labelled := d.labels(*m)
			m.Degree = max(m.Degree, degreeOf(id, graph))
			d.changed = d.changed || labelled != d.labels(*m)
		}
	}
}

func degreeOf(id string, graph *maintain.Frozen) int {
	vertex, live := graph.Find(id)
	if !live {
		return 0
	}
	out, in := graph.Degrees(vertex)
	return out + in
}

func (d *dossier) admit(seen member, graph *maintain.Frozen) {
	place, known := d.places[seen.ID]
	if !known {
		if d.memberBytes >= maxMemberBytes {
			d.markCut("members")
			d.changed = true
			return
		}
		place, d.places[seen.ID] = len(d.Members), len(d.Members)
		d.Members = append(d.Members, member{ID: seen.ID})
		d.memberBytes += len(seen.ID) + recordOverhead
	}
	m := d.Members[place]
	m.Source, m.Target = m.Source || seen.Source, m.Target || seen.Target
	m.Inside, m.Degree = max(m.Inside, seen.Inside), max(m.Degree, degreeOf(m.ID, graph))
	d.changed = d.changed || m != d.Members[place]
	d.Members[place] = m
}

func (d *dossier) keep(e querysock.Edge) {
	was, known := d.edges[[2]string{e.Src, e.Dst}]
	switch {
	case known && was == e:
		return
	case known:
	case d.EdgeBytes >= maxEdgeBytes:
		d.markCut("edges")
		d.changed = true
		return
	default:
		d.Edges, d.EdgeBytes = d.Edges+1, d.EdgeBytes+edgeBytes(e)
	}
	e.Src, e.Dst = strings.Clone(e.Src), strings.Clone(e.Dst) // they would hold on to the ledger's memory
	d.edges[[2]string{e.Src, e.Dst}], d.changed, d.edgesChanged = e, true, true
}

func edgeBytes(e querysock.Edge) int { return len(e.Src) + len(e.Dst) + recordOverhead }

func (d *dossier) edgeList() []querysock.Edge {
	return slices.SortedFunc(maps.Values(d.edges), func(a, b querysock.Edge) int {
		return cmp.Or(strings.Compare(a.Src, b.Src), strings.Compare(a.Dst, b.Dst))
	})
}

// without returns the case as if an account had never been in it.
func (d *dossier) without(id string) *dossier {
	r := d.record
	r.Members = slices.DeleteFunc(r.Members, func(m member) bool { return m.ID == id })
	r.Peak = Finding{stored.RingWithout(r.Peak.Ring, id), stored.SurgeWithout(r.Peak.Surge, id)}
	for _, event := range r.Timeline {
		if event.Judgement != nil {
			event.Note = stored.Redact(event.Note, id)
		}
	}
	edges := slices.DeleteFunc(d.edgeList(), func(e querysock.Edge) bool { return e.Src == id || e.Dst == id })
	r.Edges, r.EdgeBytes = len(edges), 0
	for _, e := range edges {
		r.EdgeBytes += edgeBytes(e)
	}
	rest := newDossier(d.number, r, edges)
	rest.changed, rest.edgesChanged = true, true
	return rest
}

func (d *dossier) save(next *outbox.Checkpoint) {
	if d.edgesChanged {
		next.Put(snapshot.CaseEdges, d.number, d.edgeList())
	}
	next.Put(snapshot.Cases, d.number, d.record)
	d.version++
	d.changed, d.edgesChanged = false, false
}
