package cases

import (
	"fmt"
	"maps"
	"slices"

	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

// A verdict is the latest on a case or an account. It lists whom it labels, and so outlasts its case.
// Its JSON is part of the store's format.
type verdict struct {
	Case     string   `json:"case,omitempty"` // empty for an account's own
	Accounts []string `json:"accounts"`
	querysock.Judgement
}

// subject is the same for two verdicts if one replaces the other.
func (v *verdict) subject() [2]string {
	if v.Case != "" || len(v.Accounts) == 0 {
		return [2]string{v.Case}
	}
	return [2]string{"", v.Accounts[0]}
}

func (b *Book) takeVerdict(entry snapshot.Entry) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if entry.Value == nil {
		delete(b.verdicts, entry.At)
		return nil
	}
	b.verdicts[entry.At] = new(verdict)
	return stored.Decode(fmt.Sprint("verdict ", entry.At), entry.Value, b.verdicts[entry.At])
}

// relabel goes through the verdicts in the order that they were given.
func (b *Book) relabel() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.labels = make(map[string]*verdict, len(b.labels))
	for _, number := range slices.Sorted(maps.Keys(b.verdicts)) {
		v := b.verdicts[number]
		for _, id := range v.Accounts {
			switch holds := b.labels[id]; {
			case v.Verdict == querysock.None:
				delete(b.labels, id)
			case v.Case == "" || holds == nil || holds.Case != "":
				b.labels[id] = v
			}
		}
	}
}

// Fraud returns every label, true for fraud.
func (b *Book) Fraud() map[string]bool {
	b.mu.RLock()
	defer b.mu.RUnlock()
	fraud := make(map[string]bool, len(b.labels))
	for id, v := range b.labels {
		fraud[id] = v.Verdict == querysock.Fraud
	}
	return fraud
}

// Labels implements [querysock.Options.Labels].
func (b *Book) Labels(q querysock.LabelsQuery) (answer querysock.Labels) {
	b.mu.RLock()
	labels := b.labels // it is replaced, and never changed
	b.mu.RUnlock()
	ids := []string{q.Vertex}
	if q.Vertex == "" {
		ids = slices.Sorted(maps.Keys(labels))
	}
	for _, id := range ids {
		v := labels[id]
		if v == nil || id <= q.After {
			continue
		}
		if len(answer.Labels) == q.Count {
			answer.Next = answer.Labels[q.Count-1].Vertex
			break
		}
		answer.Labels = append(answer.Labels, querysock.Label{Vertex: id, Case: v.Case, Judgement: v.Judgement})
	}
	return answer
}
