package cases

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/daemon/internal/storetest"
	"github.com/thicket-graph/thicket/maintain"
	"github.com/thicket-graph/thicket/querysock"
)

// An office is a clerk and its book, with a graph that has whatever surges it is told of.
type office struct {
	*Book
	t      *testing.T
	store  *storetest.Store
	clerk  *Clerk
	engine *maintain.Engine
}

func newOffice(t *testing.T, limits Limits) *office {
	o := &office{t: t, store: storetest.New(t)}
	var err error
	o.engine, err = maintain.New(maintain.Config{})
	storetest.Must(t, err)
	o.Book, err = Open(o.store)
	storetest.Must(t, err)
	o.store.Outbox.Subscribe(o.Notice)
	o.clerk = o.Clerk(limits)
	return o
}

func (o *office) file(kind querysock.AlertKind, id string, sources ...string) {
	var updates []maintain.Update
	for _, source := range sources {
		updates = append(updates, maintain.Update{Src: source, Dst: id, Time: int64(o.engine.State().Seq), Weight: 1})
	}
	storetest.Must(o.t, o.engine.Apply(updates))
	surge := &querysock.Surge{ID: id, Target: id, Score: 100, Edges: len(sources), Sources: querysock.NewSet(sources, querysock.All)}
	var open []Finding
	if kind != querysock.SurgeClosed {
		open = append(open, Finding{Surge: surge})
	}
	next := outbox.NewCheckpoint()
	_, err := o.clerk.File(next, o.engine.Freeze(), open, []querysock.Alert{{Kind: kind, Surge: surge, Time: o.engine.State().Clock}})
	storetest.Must(o.t, err)
	o.store.Outbox.Merge(next)
	o.store.Flush()
}

func TestOldestClosedCasesGiveWayAndOpenOnesNever(t *testing.T) {
	for name, limits := range map[string]Limits{
		"count": {Keep: time.Hour, Count: 3, Bytes: 1 << 30},
		"bytes": {Keep: time.Hour, Count: 1000, Bytes: 3 * 4500}, // three IDs of 1,000 bytes each, and the rest
	} {
		o := newOffice(t, limits)
		o.file(querysock.SurgeOpened, "open", strings.Repeat("x", 1000))
		for i := range 5 {
			id := fmt.Sprint("closed", i)
			o.file(querysock.SurgeOpened, id, strings.Repeat("x", 1000))
			o.file(querysock.SurgeClosed, id)
		}
		var kept []string
		for _, c := range o.all() {
			kept = append(kept, c.ID)
		}
		if want := []string{"closed4", "closed3", "open"}; !slices.Equal(kept, want) {
			t.Errorf("by %s, it keeps %v", name, kept)
		}
	}
}

func TestCaseSaysWhichListsAreCut(t *testing.T) {
	o := newOffice(t, Limits{Keep: time.Hour, Count: 10, Bytes: 1 << 30})
	var sources []string
	for i := range 8000 {
		sources = append(sources, fmt.Sprintf("%01000d", i))
	}
	o.file(querysock.SurgeOpened, "large", sources...)
	for range maxTimeline {
		o.clerk.dossiers["large"].note(querysock.CaseEvent{})
	}
	o.file(querysock.SurgeClosed, "large")

	c, err := o.Case(querysock.CaseQuery{ID: "large", Listing: querysock.Listing{Limit: 1, EdgeList: true}})
	storetest.Must(t, err)
	first, last := c.Timeline[0].Kind, c.Timeline[len(c.Timeline)-1].Kind
	if !slices.Equal(c.Cut, []string{"members", "edges", "timeline"}) || c.Targets.Size != 1 || c.Surge.Sources.Size != 8000 ||
		c.Sources.Size > 4000 || len(c.EdgeList) != c.Edges || c.Edges >= 8000 || first != "surge_opened" || last != "surge_closed" {
		t.Errorf("cut %v, with %d sources and %d edges, from %s to %s", c.Cut, c.Sources.Size, c.Edges, first, last)
	}
}
