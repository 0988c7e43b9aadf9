package alertlog

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/querysock"
	"github.com/thicket-graph/thicket/snapshot"
)

const (
	// maxBytes keeps an alert within a broker's default limit on a record.
	maxBytes = 512 << 10
	// timeSize is the length of the time that comes before a stored alert's JSON.
	timeSize = 8
)

// put cuts an alert's lists until it fits, and stores it under a number.
func put(c *outbox.Checkpoint, number int64, alert querysock.Alert) {
	for limit := stored.MaxListed; ; limit /= 2 {
		alert = withSets(alert, func(set querysock.Set) querysock.Set { return stored.Cut(set, limit) })
		if alert.Ring != nil {
			alert.Ring = new(alert.Ring.Cut(limit))
		}
		if alert.Surge != nil {
			alert.Surge = new(alert.Surge.Cut(limit))
		}
		encoded, err := json.Marshal(alert)
		if err != nil || len(encoded) <= maxBytes || limit == 1 {
			value := append(binary.BigEndian.AppendUint64(nil, uint64(alert.Time.UnixNano())), encoded...)
			c.Entries = append(c.Entries, snapshot.Entry{Log: snapshot.Alerts, At: number, Value: value})
			c.Err = errors.Join(c.Err, err)
			return
		}
	}
}

// withSets returns a copy of an alert in which each set of accounts has been through change.
func withSets(alert querysock.Alert, change func(querysock.Set) querysock.Set) querysock.Alert {
	if alert.Ring != nil {
		alert.Ring = new(*alert.Ring)
		alert.Ring.Sources, alert.Ring.Targets = change(alert.Ring.Sources), change(alert.Ring.Targets)
	}
	if alert.Surge != nil {
		alert.Surge = new(*alert.Surge)
		alert.Surge.Sources = change(alert.Surge.Sources)
	}
	if alert.Joined != nil {
		alert.Joined = new(change(*alert.Joined))
	}
	if alert.Left != nil {
		alert.Left = new(change(*alert.Left))
	}
	return alert
}

// Decode returns the alert in an entry of the log.
func Decode(entry snapshot.Entry) (alert querysock.Alert, err error) {
	err = stored.Decode(fmt.Sprint("alert ", entry.At), entry.Value[min(timeSize, len(entry.Value)):], &alert)
	return alert, err
}

func timeOf(entry snapshot.Entry) (nanos int64, whole bool) {
	if len(entry.Value) < timeSize {
		return 0, false
	}
	return int64(binary.BigEndian.Uint64(entry.Value)), true
}
