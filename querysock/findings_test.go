package querysock

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/thicket-graph/thicket/detect"
)

func TestAnAlertFitsAKafkaRecord(t *testing.T) {
	ids := slices.Repeat([]string{strings.Repeat("<", 1000)}, 2000)
	for _, a := range []detect.Alert{
		{Kind: "ring_grew", Ring: &detect.Ring{Sources: ids, Targets: ids, Expected: 1}, Joined: ids, Left: ids},
		{Kind: "surge_grew", Surge: &detect.Surge{Sources: ids}, Joined: ids, Left: ids},
	} {
		alert := AlertOf(a)
		if text, err := json.Marshal(alert); err != nil || len(text) > 1e6 || alert.Joined.Size != len(ids) || len(alert.Joined.IDs) == 0 {
			t.Errorf("%s: %d bytes, %d joined, %v", a.Kind, len(text), alert.Joined.Size, err)
		}
	}
}

func TestARingsRatios(t *testing.T) {
	r := RingOf(detect.Ring{
		Sources: []string{"a", "b", "c", "d"}, Targets: []string{"x"}, Edges: 4, Expected: 0.5,
		Members: []detect.Member{{ID: "a", Inside: 1, Degree: 4}},
	})
	if r.Lift != 8 || r.Density != 2 || r.Members[0].Share != 0.25 {
		t.Errorf("got %+v", r)
	}
}
