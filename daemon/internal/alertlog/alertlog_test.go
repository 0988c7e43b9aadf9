package alertlog

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/daemon/internal/outbox"
	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/daemon/internal/storetest"
	"github.com/thicket-graph/thicket/querysock"
)

func open(t *testing.T, store *storetest.Store) *Log {
	log, err := Open(store)
	storetest.Must(t, err)
	log.Announce = func(int64, querysock.Alert) {}
	store.Outbox.Subscribe(log.Notice)
	return log
}

func TestOldAlertsAreTrimmedOnceDelivered(t *testing.T) {
	store, needed := storetest.New(t), int64(5)
	log := open(t, store)
	appender := log.Appender(func() int64 { return needed })
	oldestAfter := func(more int) int64 {
		store.Outbox.Add(func(c *outbox.Checkpoint) {
			for i := range more {
				appender.Append(c, querysock.Alert{ID: fmt.Sprint(i), Kind: querysock.DensityAbove})
			}
		})
		store.Flush()
		oldest, _, err := log.After(0)
		storetest.Must(t, err)
		return oldest
	}
	if oldest := oldestAfter(kept + 200); oldest != needed {
		t.Errorf("the oldest is %d, though a receiver needs %d", oldest, needed)
	}
	needed = math.MaxInt64
	oldest := oldestAfter(stored.TrimEvery)
	if last, _ := log.Last(); last-oldest+1 < kept || last-oldest+1 >= kept+stored.TrimEvery {
		t.Errorf("alerts %d to %d are kept", oldest, last)
	}
	if tally := open(t, store).Tallies()[querysock.DensityAbove]; tally.Count != kept+200+stored.TrimEvery || tally.Last.IsZero() {
		t.Errorf("after a restart the tally is %+v", tally)
	}
}

func TestLargeAlertIsCutToFitARecord(t *testing.T) {
	ids := slices.Repeat([]string{strings.Repeat("x", 1000)}, 5000)
	set := querysock.Set{Size: len(ids), IDs: ids}
	alert := querysock.Alert{Ring: &querysock.Ring{Sources: set}, Surge: &querysock.Surge{Sources: set}, Joined: &set}
	c := outbox.NewCheckpoint()
	put(c, 1, alert)
	got, err := Decode(c.Entries[0])
	storetest.Must(t, err)
	if size, cut := len(c.Entries[0].Value), got.Ring.Sources; size > timeSize+maxBytes || cut.Size != len(ids) || len(cut.IDs) < 100 {
		t.Errorf("%d bytes, with %d of %d IDs", size, len(cut.IDs), cut.Size)
	}
	if len(alert.Ring.Sources.IDs) != len(ids) || len(alert.Joined.IDs) != len(ids) {
		t.Error("the caller's own alert was cut")
	}
}
