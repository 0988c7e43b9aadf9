package replay

import (
	"slices"
	"sync"
	"time"

	"github.com/thicket-graph/thicket/querysock"
)

// maxRemembered bounds the alerts, and the snapshots of the densest core, that can be asked for.
const maxRemembered = 10_000

// memory stands in for a daemon's store.
type memory struct {
	mu      sync.Mutex
	alerts  []querysock.Alert
	history []querysock.Core
}

func (m *memory) add(s *Snapshot) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.alerts = lastOf(append(m.alerts, s.Alerts...), maxRemembered)
	if s.Densest != nil && s.Time != nil {
		m.history = lastOf(append(m.history, querysock.Core{Moment: s.Moment, Block: *s.Densest}), maxRemembered)
	}
}

func (m *memory) listAlerts(span querysock.Span) ([]querysock.Alert, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return within(m.alerts, span, func(a querysock.Alert) time.Time { return a.Time }), nil
}

func (m *memory) listHistory(span querysock.Span, _ querysock.Limit) ([]querysock.Core, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return within(m.history, span, func(c querysock.Core) time.Time { return *c.Time }), nil
}

func within[T any](list []T, span querysock.Span, timeOf func(T) time.Time) []T {
	return lastOf(slices.DeleteFunc(slices.Clone(list), func(item T) bool {
		at := timeOf(item)
		return at.Before(span.From) || !span.Until.IsZero() && at.After(span.Until)
	}), span.Count)
}

func lastOf[T any](list []T, count int) []T { return list[max(0, len(list)-count):] }
