package querysock

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/thicket-graph/thicket/ingest"
	"github.com/thicket-graph/thicket/maintain"
)

// A generated client serializes a value of the described schema as JSON.
func TestTheDescribedBodyOfUpdatesIsOneThatIsTaken(t *testing.T) {
	described := describedBy(t, NewHandler(nil, Options{})).Paths.Value("/v1/updates").Post.RequestBody.Value.Content.Get(jsonType)
	check(t, described.Schema.Value.VisitJSON(described.Example))
	body, err := json.Marshal(described.Example)
	check(t, err)
	updates, err := ingest.Decode(body, time.Now(), nil)
	check(t, err)
	if want := (maintain.Update{Src: "ann", Dst: "bob", Time: 17e17, Weight: 1}); len(updates) != 1 || updates[0] != want {
		t.Errorf("%s gives %+v", body, updates)
	}
}
