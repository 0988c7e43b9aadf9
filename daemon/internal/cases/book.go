package cases

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"maps"
	"slices"
	"sync"

	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

// A Book answers from the cases and verdicts that are durable. It is safe for concurrent use.
type Book struct {
	store stored.Reader
	// Relabelled is given every label, true for fraud, whenever one changes. Set it before the first commit.
	Relabelled func(map[string]bool)

	mu       sync.RWMutex
	cards    map[int64]*card
	numbers  map[string]int64
	verdicts map[int64]*verdict
	labels   map[string]*verdict
	changed  chan struct{} // closed and replaced when a case does
}

// A card is the little that stays in memory of each case. It never changes.
type card struct {
	querysock.CaseSummary // with no sets
	number                int64
	members               []uint64 // their IDs' hashes, sorted
	recordBytes, bytes    int      // without its edges, and with
}

var seed = maphash.MakeSeed()

func (c *card) has(id string) bool {
	_, found := slices.BinarySearch(c.members, maphash.String(seed, id))
	return found
}

// Open returns the book of a store.
func Open(store stored.Reader) (*Book, error) {
	b := &Book{store: store, cards: map[int64]*card{}, numbers: map[string]int64{}, verdicts: map[int64]*verdict{}, changed: make(chan struct{})}
	for _, log := range []snapshot.Log{snapshot.Cases, snapshot.Verdicts} {
		for entry, err := range stored.All(store, log) {
			if err == nil {
				err = b.take(entry)
			}
			if err != nil {
				return nil, err
			}
		}
	}
	b.relabel()
	return b, nil
}

// Notice takes in a checkpoint that has become durable.
func (b *Book) Notice(c *snapshot.Checkpoint) error {
	judged := false
	for _, entry := range c.Entries {
		if err := b.take(entry); err != nil {
			return err
		}
		judged = judged || entry.Log == snapshot.Verdicts
	}
	if judged {
		b.relabel()
		b.Relabelled(b.Fraud())
	}
	return nil
}

func (b *Book) take(entry snapshot.Entry) error {
	switch entry.Log {
	case snapshot.Cases:
		return b.takeCase(entry)
	case snapshot.Verdicts:
		return b.takeVerdict(entry)
	}
	return nil
}

func (b *Book) takeCase(entry snapshot.Entry) error {
	var c *card
	if entry.Value != nil {
		r, err := decodeRecord(entry)
		if err != nil {
			return err
		}
		c = &card{CaseSummary: r.summary(), number: entry.At, recordBytes: len(entry.Value), bytes: len(entry.Value) + r.EdgeBytes}
		for _, m := range r.Members {
			c.members = append(c.members, maphash.String(seed, m.ID))
		}
		slices.Sort(c.members)
	}

	b.mu.Lock()
	defer b.mu.Unlock()
	if old := b.cards[entry.At]; old != nil {
		delete(b.numbers, old.ID)
		delete(b.cards, entry.At)
	}
	if c != nil {
		b.cards[entry.At], b.numbers[c.ID] = c, entry.At
	}
	close(b.changed)
	b.changed = make(chan struct{})
	return nil
}

func decodeRecord(entry snapshot.Entry) (r record, err error) {
	what := fmt.Sprint("case ", entry.At)
	err = stored.Decode(what, entry.Value, &r)
	if err == nil && r.Peak.id() == "" {
		err = fmt.Errorf("the store's %s is damaged: it has no evidence; restore a backup", what)
	}
	return r, err
}

// all returns every card, newest first.
func (b *Book) all() []*card {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return slices.SortedFunc(maps.Values(b.cards), func(x, y *card) int { return cmp.Compare(y.number, x.number) })
}

func (b *Book) numberOf(id string) (number int64, found bool) {
	b.mu.RLock()
	defer b.mu.RUnlock()
	number, found = b.numbers[id]
	return number, found
}

// Awaiting returns the cases that want a verdict, without their sets, and a channel that is closed once any case changes.
func (b *Book) Awaiting() (awaiting []querysock.CaseSummary, changed <-chan struct{}) {
	b.mu.RLock()
	defer b.mu.RUnlock()
	for _, c := range b.cards {
		if c.Priority > 0 {
			awaiting = append(awaiting, c.CaseSummary)
		}
	}
	return awaiting, b.changed
}

// read returns nil for a case that has been dropped.
func (b *Book) read(number int64) (*record, error) {
	for entry, err := range b.store.Entries(snapshot.Cases, number, number) {
		if err != nil {
			return nil, err
		}
		r, err := decodeRecord(entry)
		return &r, err
	}
	return nil, nil
}

func (b *Book) readEdges(number int64) ([]querysock.Edge, error) {
	var edges []querysock.Edge
	for entry, err := range b.store.Entries(snapshot.CaseEdges, number, number) {
		if err == nil {
			err = stored.Decode(fmt.Sprint("edges of case ", number), entry.Value, &edges)
		}
		if err != nil {
			return nil, err
		}
	}
	return append([]querysock.Edge{}, edges...), nil
}

// Check decodes the records that [Open] does not.
func (b *Book) Check() error {
	for _, c := range b.all() {
		if _, err := b.readEdges(c.number); err != nil {
			return err
		}
	}
	return nil
}
