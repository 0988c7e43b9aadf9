package alertlog

import (
	"reflect"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

// Forget erases an account from the durable alerts, and counts those that had it.
func (l *Log) Forget(next *outbox.Checkpoint, id string) (had int, err error) {
	for entry, err := range stored.Mentioning(l.store, snapshot.Alerts, id) {
		if err != nil {
			return 0, err
		}
		alert, err := Decode(entry)
		if err != nil {
			return 0, err
		}
		rest := withSets(alert, func(set querysock.Set) querysock.Set { return stored.SetWithout(set, id) })
		rest.Surge = stored.SurgeWithout(rest.Surge, id)
		if !reflect.DeepEqual(rest, alert) {
			put(next, entry.At, rest)
			had++
		}
	}
	return had, nil
}
