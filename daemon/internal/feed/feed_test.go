package feed

import (
	"errors"
	"fmt"
	"testing"

	"github.com/thicket-graph/thicket/daemon/internal/stored"
	"github.com/thicket-graph/thicket/querysock"
)

func TestSlowWatcherGetsEveryAlertAndTheCountOfWhatItMissed(t *testing.T) {
	const alerts, changesPerAlert = 10, maxEvents / 4
	alertOf := func(number int64) querysock.Alert { return querysock.Alert{ID: fmt.Sprint(number)} }
	f := New(0, func(number int64) (int64, querysock.Alert, error) { return number + 1, alertOf(number + 1), nil })
	events, err := f.Watch(t.Context(), "")
	if err != nil {
		t.Fatal(err)
	}
	for number := range int64(alerts) { // nothing reads meanwhile
		for range changesPerAlert {
			f.AddChange(querysock.Moment{}, new(querysock.CoreChange))
		}
		f.AddAlert(number+1, alertOf(number+1))
	}

	var seen int64
	var changes, missed uint64
	for seen < alerts {
		switch event := <-events; event.Kind {
		case querysock.EventAlert:
			seen++
			if event.Alert.ID != alertOf(seen).ID {
				t.Fatalf("alert %s came in place %d", event.Alert.ID, seen)
			}
		case querysock.EventDensest:
			changes++
		case querysock.EventMissed:
			missed += event.Missed
		}
	}
	if missed == 0 || changes+missed != alerts*changesPerAlert {
		t.Errorf("%d changes seen and %d missed, of %d", changes, missed, alerts*changesPerAlert)
	}
}

func TestFeedIsBoundedByItsIDs(t *testing.T) {
	f, change := New(0, nil), &querysock.CoreChange{SourcesJoined: querysock.Set{IDs: make([]string, stored.MaxListed)}}
	for range 100 {
		f.AddChange(querysock.Moment{}, change)
	}
	if len(f.events) != maxEventIDs/stored.MaxListed {
		t.Errorf("%d events are kept", len(f.events))
	}
}

func TestWatchRefusesWhatIsNoID(t *testing.T) {
	f := New(0, nil)
	for _, after := range []string{"7", "x-1-1", "00000001-1-1 ", "00000001-1--1", cursor{run: f.end.run, event: 1}.String()} {
		_, err := f.Watch(t.Context(), after)
		if refusal, ok := errors.AsType[*querysock.Error](err); !ok || refusal.Code != querysock.CodeBadRequest {
			t.Errorf("after %q: error = %v", after, err)
		}
	}
}
